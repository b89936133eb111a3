"""A polar of NACA 0012 as one sweep, and as separate runs, on one core."""
import csv
import json
import os
import statistics
from pathlib import Path

from harness import thalweg
from harness.pages import markdown_table
from harness.process import execute
from harness.validation.closures import SA, STREAM
from harness.validation.real_cases import aerofoil

ANGLES = list(range(16))
COS, SIN = "cos(alpha*pi/180)", "sin(alpha*pi/180)"


def write_case(file: Path, mesh: Path, model: str) -> None:
    case = aerofoil(0, 6e6, 0.00052)
    case["boundaries"]["farfield"]["velocity"] = [COS, SIN]
    if model == SA:
        case["boundaries"]["farfield"]["turbulence"] = STREAM
    wing = {"boundaries": "airfoil", "speed": 1, "area": 1, "drag": [COS, SIN],
            "lift": [f"-{SIN}", COS]}
    file.write_text(json.dumps({**case, "parameters": {"alpha": 0}, "mesh": {"file": str(mesh)},
                                "turbulence": model, "output": {"coefficients": {"wing": wing}}}))


def polar_row(case: Path, repeats: int) -> list[str]:
    folder = case.parent
    words = [*thalweg.command_line("sweep", case, folder / "sweep"),
             "--vary", f"parameters.alpha={ANGLES}"]
    apart, together = [], []
    for _ in range(repeats):
        runs = [thalweg.run(case, folder / str(angle), {"parameters.alpha": angle})
                for angle in ANGLES]
        apart.append(sum(run.process.seconds for run in runs))
        together.append(execute(words, folder / "log").seconds)
    rows = list(csv.DictReader((folder / "sweep" / "sweep.csv").read_text().splitlines()))
    gap = max(abs(float(row[f"wing.{name}"]) - run.summary["coefficients"]["wing"][name])
              for row, run in zip(rows, runs) for name in ("drag", "lift"))
    separate, swept = statistics.median(apart), statistics.median(together)
    return [f"{separate:.3g} s ({sum(run.iterations for run in runs)})",
            f"{swept:.3g} s ({sum(int(row['iteration']) for row in rows)})",
            f"**{swept / separate:.2f}**", f"{gap:.0e}"]


def polar_table(folder: Path, repeats: int) -> str:
    if "THALWEG_CASE_MESHES" not in os.environ:
        raise SystemExit("THALWEG_CASE_MESHES must name a folder with naca0012-225x65.su2.gz")
    mesh = Path(os.environ["THALWEG_CASE_MESHES"]).resolve() / "naca0012-225x65.su2.gz"
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for model in ("k-omega-sst", SA):
        write_case(folder / "case.yaml", mesh, model)
        rows.append([model, *polar_row(folder / "case.yaml", repeats)])
    return markdown_table(["Model", "Separate runs", "Sweep", "Share", "Coefficients differ by"],
                          rows)
