"""The shipped cases and the manual's examples are true to the program."""
import json
import re
import shlex
import subprocess
import sys

import jsonschema
import pytest
import yaml

from harness.thalweg import CASES, ROOT

SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/case.schema.json").read_text()))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Gmsh takes longer over these meshes than the test should.
COARSER = {"cylinder-2d": {"size": 0.02, "cylinder_size": 0.003},
           "cylinder-3d": {"size": 0.1, "cylinder_size": 0.03},
           "intake-port": {"size": 9, "valve_size": 3.5}}


def load(text):
    """PyYAML takes 1e-3 for text, where YAML 1.2 has a number."""
    return yaml.safe_load(re.sub(r"(?<![\w.])(\d+)(\.\d*)?e([-+]?\d+)",
                                 lambda m: f"{float(m[0]):.17e}", text))


@pytest.mark.parametrize("case", sorted(CASES.glob("*.yaml")), ids=lambda case: case.stem)
def test_a_shipped_case_fits_the_schema_and_runs(desk, case):
    SCHEMA.validate(load(case.read_text()))
    time = load(case.read_text()).get("time")
    settings = {"time.end": 2 * time["step"]} if time else {"solver.max_iterations": 3}
    if case.stem in COARSER:
        settings["mesh.parameters"] = COARSER[case.stem]
    run = desk.run(case, settings, allowed=(0, 3))
    assert run.iterations >= 1


@pytest.mark.parametrize("block", [
    pytest.param(block, id=f"{page.stem}-{i}") for page in PAGES if page.exists()
    for i, block in enumerate(re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL))])
def test_a_block_of_the_manual_is_parsed(desk, block):
    """A block may be a part of a case. Its mesh is not at hand, so only parsing must succeed."""
    case = desk.case(**load(block))
    SCHEMA.validate(json.loads(case.read_text()))
    for name in re.findall(r"(?:file|table|from): ([\w./-]+)", block):
        (desk.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (desk.folder / name).write_text("y,u\n0,0\n1,1\n")
    # This mesh is refused only after the whole case has been read.
    done = desk.call("check", case, "--set", "mesh={box: {cells: [1e9, 1e9]}}")
    assert "GB of memory" in done.stderr


@pytest.mark.parametrize("sections", [
    {"solver": {"metod": "simple"}},
    {"solver": {"tolerance": 0}},
    {"fluid": {"density": 1}},
    {"fluid": {"density": 1, "viscosity": 1, "kinematic_viscosity": 1}},
    {"boundaries": {"*": {"type": "inlet"}}},
    {"boundaries": {"*": {"type": "wall", "pressure": 0}}},
    {"boundaries": {"*": {"type": "outlet", "turbulence": {"omega": 1, "epsilon": 1, "k": 1}}}},
    {"body_force": [1, 2, 3, 4]},
], ids=str)
def test_schema_and_parser_refuse_alike(desk, sections):
    case = desk.case(**sections)
    assert not SCHEMA.is_valid(json.loads(case.read_text()))
    assert desk.call("check", case).returncode == 2


def test_the_tutorial_reaches_the_published_drag(desk):
    page = (ROOT / "docs/tutorial.md").read_text()
    for language in ("geo", "yaml"):
        text = re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]
        (desk.folder / f"cylinder.{language}").write_text(text)
    for command in re.findall(r"```sh\nthalweg (.*)", page):
        done = desk.call(*shlex.split(command))
        assert done.returncode == 0, done.stderr
    results = desk.folder / "results"
    body = json.loads((results / "cylinder/summary.json").read_text())["coefficients"]["body"]
    assert body["drag"] == pytest.approx(5.5795, rel=0.01)
    study = re.search("body: drag coefficient</td>(.*)", (results / "mesh/report.html").read_text())
    finest, _, extrapolated, index, _ = re.findall("<td>(.*?)%?</td>", study[1])
    assert abs(float(extrapolated) - 5.5795) < abs(float(finest) - 5.5795) < 0.055795 * float(index)
    assert len((results / "drag/sweep.csv").read_text().splitlines()) == 7


@pytest.mark.parametrize("block", [
    pytest.param(block, id=f"{page.stem}-{i}") for page in PAGES
    for i, block in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))])
def test_a_script_of_the_manual_runs(block):
    subprocess.run([sys.executable, "-W", "error", "-c", block], cwd=ROOT, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
