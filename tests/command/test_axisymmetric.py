"""Axisymmetric flow, beside what harness.validation.axisymmetric checks."""
import math

import numpy as np
import pytest
from pytest import approx

from harness.blocks import Block, bent, box, write_blocks
from harness.validation import walls

WALL = {"type": "wall"}
AXIS = {"type": "axis"}
ALONG_X = {"xmin": {"type": "periodic", "partner": "xmax"}}


def section(**box_keys):
    return {"box": box_keys, "axisymmetric": True}


@pytest.mark.parametrize("model", walls.MODELS)
def test_a_turbulent_pipe_follows_colebrook(desk, model):
    run = desk.run(desk.case(
        mesh=section(cells=[2, 30]), fluid={"density": 1, "viscosity": 2e-5}, turbulence=model,
        boundaries={"xmin": {**ALONG_X["xmin"], "mass_flow": math.pi}, "ymin": AXIS, "ymax": WALL}))
    assert 4 * run.summary["boundaries"]["xmin"]["pressure_drop"] == approx(
        walls.colebrook(1e5), rel=0.08)


@pytest.mark.parametrize("viscosity", [0.1, "0.1 + x*y"])
@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
def test_a_rigid_rotation_has_no_stress(desk, viscosity, shape):
    write_blocks(desk.folder / "a.msh", [Block(box([0, 0], [1, 1], [16, 16], 0.15), shape)])
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh", "axisymmetric": True},
            fluid={"density": 2, "viscosity": viscosity}, boundaries={
                "ymin": AXIS, "xmin": {**WALL, "rotation": {"rad_per_s": 3}},
                "*": {"type": "slip"}}))
    y = run.cells.centres[:, 1]
    assert run.cells["velocity"] == approx(np.outer(3 * y, [0, 0, 1]), abs=0.02)
    assert np.ptp(run.cells["pressure"] - 9 * y**2) < 9 * 4 / 16**2
    assert abs(run.summary["boundaries"]["xmin"]["torque"]) < 4 / 16**2


def test_stokes_drag_on_a_sphere_in_a_sphere(desk):
    """For radii 1 and 4, Happel and Brenner's factor on 6 pi mu a U."""
    points = box([0, 0], [math.log(4), 180], [32, 64])
    points[..., 0] = np.exp(points[..., 0])
    write_blocks(desk.folder / "a.msh",
                 [Block(bent(points), "triangle", names={"ymin": "axis", "ymax": "axis"})])
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh", "axisymmetric": True}, equations="stokes",
            boundaries={"axis": AXIS, "xmin": WALL, "xmax": {"type": "inlet", "velocity": [1, 0]}}))
    s = 1 / 4
    factor = (1 - s**5) / (1 - 9 / 4 * s + 5 / 2 * s**3 - 9 / 4 * s**5 + s**6)
    assert run.summary["boundaries"]["xmin"]["force"] == approx([0.6 * math.pi * factor, 0, 0],
                                                                rel=0.01)


def test_a_turning_lid_breaks_its_vortex_down(desk):
    """Escudier (1984) saw a bubble on the axis at Re 1492 and none at 1002, with H / R = 1.5."""
    for reynolds, has_bubble in ((1002, False), (1492, True)):
        run = desk.run(
            desk.case(
                mesh=section(max=[1.5, 1], cells=[90, 60], stretch=2),
                fluid={"density": 1, "viscosity": 1 / reynolds}, boundaries={
                    "ymin": AXIS, "xmax": {**WALL, "rotation": {"rad_per_s": 1}}, "*": WALL}))
        assert (run.along("ymin", "velocity")[1][:, 0].min() < -2e-3) == has_bubble
        torques = [
            run.summary["boundaries"][name]["moment"][0] for name in ("xmax", "xmin", "ymax")]
        assert abs(sum(torques)) < 0.01 * abs(torques[0]) and run.iterations <= 80


def test_friction_turns_the_torque_into_heat(desk):
    run = desk.run(
        desk.case(
            mesh=section(min=[0, 1], max=[1, 2], cells=[2, 48]),
            heat={"conductivity": 1, "specific_heat": 1, "viscous_heating": True}, boundaries={
                **ALONG_X, "ymin": {**WALL, "rotation": {"rad_per_s": 2}},
                "ymax": {**WALL, "temperature": 0}}))
    totals = run.summary["boundaries"]
    assert totals["ymax"]["heat_flow"] == approx(totals["ymin"]["power"], rel=2e-3)


def test_init_proposes_it_for_a_wedge(desk):
    """The wedge's axis is z, and its inner faces have no area."""
    write_blocks(desk.folder / "a.msh", [
        Block(bent(box([0, -2.5, 0], [1, 2.5, 8], [20, 1, 40])), "hexahedron", names={
            "xmin": None, "zmin": "inlet", "zmax": "outlet"})])
    starter = desk.call("init", "a.msh").stdout
    assert "axisymmetric: true" in starter and "{type: axis}" in starter and "ymin" not in starter
    (desk.folder / "case.yaml").write_text(starter)
    run = desk.run(desk.folder / "case.yaml", {"fluid.viscosity": 0.2})
    assert run.summary["boundaries"]["inlet"]["area"] == approx(math.pi)
    assert run.cells["velocity"][:, 0].max() == approx(2, rel=0.01)


@pytest.mark.parametrize("setting, words", [
    ("boundaries.ymin={type: wall}", "give it 'type: axis'"),
    ("boundaries.ymax={type: axis}", "the axis is y = 0"),
    ("mesh.box.min=[0, -1]", "y is the radius"), ("mesh.box={cells: [2, 2, 2]}", "needs a 2D mesh"),
    ("mesh.axisymmetric=false", "needs 'axisymmetric: true'"),
    ("zones.a={where: 1, rotation: {rpm: 1}}", "to the walls that turn"),
    ("boundaries.ymax={type: wall, rotation: {rpm: 1, axis: [0, 0, 1]}}", "about the x axis")])
def test_what_is_not_axisymmetric_is_refused(desk, setting, words):
    case = desk.case(mesh=section(cells=[4, 4]), boundaries={"ymin": AXIS, "*": WALL})
    result = desk.call("check", case, "--set", setting)
    assert result.returncode == 2 and words in result.stderr
