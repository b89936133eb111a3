"""Seeded, varied steady cases, each solved with the defaults and with SIMPLEC."""
import itertools
import json
import random
from pathlib import Path
from typing import Any, Callable

import numpy as np

from harness import thalweg
from harness.meshes import unit_grid, write_grid
from harness.pages import markdown_table
from harness.results import Floats
from harness.validation.study import Study

CELLS = {"quadrilateral": (96, 48), "triangle": (72, 36), "hexahedron": (36, 18, 12),
         "prism": (32, 16, 8), "tetrahedron": (20, 12, 7)}
WALL, OUTLET = {"type": "wall"}, {"type": "outlet"}
# From a point of the unit square: x, y, and the case without its mesh and fluid. Speeds are near 1.
Flow = Callable[[Floats, Floats], tuple[Floats, Floats, dict[str, Any]]]


def cavity(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    return s + 0.5 * t, t, {"ymax": {**WALL, "velocity": [1, 0, 0]}}


def diffuser(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    return 8 * s, t * (1.25 + 0.25 * np.tanh(8 * s - 3)), {
        "xmin": {"type": "inlet", "velocity": [1, 0, 0]}, "xmax": OUTLET}


def bend(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    return (3 + t) * np.sin(2 * s), (3 + t) * np.cos(2 * s), {
        "xmin": {"type": "inlet", "mass_flow": 1}, "xmax": {**OUTLET, "pressure": 101325}}


def nozzle(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    return 4 * s, t * (1.5 - 0.5 * np.tanh(6 * s - 3)), {
        "xmin": {"type": "inlet", "total_pressure": 0.6}, "xmax": OUTLET,
        "ymin": {"type": "symmetry"}}


def hill(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    stream = {"type": "farfield", "velocity": [1, 0, 0]}
    return 6 * s, 2 * t + 0.3 * (1 - t) * np.exp(-(9 * s - 3)**2), {
        "x*": stream, "ymax": {"type": "slip"}}


def waves(s: Floats, t: Floats) -> tuple[Floats, Floats, dict[str, Any]]:
    return 3 * s, t + 0.08 * (1 - t) * np.cos(2 * np.pi * s), {
        "xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 1}}


def write_case(folder: Path, flow: Flow, shape: str, model: str, chance: random.Random) -> str:
    """Returns the drawn parameters as text."""
    reynolds = 10**(chance.uniform(0, 2.7) if model == "laminar" else chance.uniform(4.3, 5.5))
    jitter, clustering = chance.choice((0, 0.1, 0.2)), chance.uniform(0.2, 1.5)
    points = unit_grid(CELLS[shape], jitter, chance.randrange(1000))
    t = 0.5 + 0.5 * np.tanh(clustering * (2 * points[..., 1] - 1)) / np.tanh(clustering)
    points[..., 0], points[..., 1], boundaries = flow(points[..., 0].copy(), t)
    write_grid(folder / "mesh.msh", points, shape)
    (folder / "case.yaml").write_text(json.dumps({
        "mesh": {"file": "mesh.msh"}, "fluid": {"density": 1, "viscosity": 1 / reynolds},
        "turbulence": model, "boundaries": {**boundaries, "*": WALL},
        "solver": {"max_seconds": 10}}))
    return f"Re {reynolds:.2g}, jitter {jitter}"


def outcome(method: dict[str, Any]) -> str:
    note = "" if method["status"] == "converged" else f" ({method['status']})"
    return f"{method['iterations']} in {method['seconds']:.2f} s{note}"


def sweep(study: Study) -> None:
    chance = random.Random(2016)
    pairs = list(itertools.product((cavity, diffuser, bend, nozzle, hill, waves), CELLS))
    plan = [(*pair, "laminar") for pair in pairs]
    for model in ("k-epsilon", "k-omega-sst"):
        plan += [(*pair, model) for pair in chance.sample(pairs, 9)]
    rows, speed_ups, n_failed = [], [], 0
    for flow, shape, model in plan:
        folder = study.folder / f"{flow.__name__}-{shape}-{model}"
        drawn = write_case(folder, flow, shape, model, chance)
        coupled, simplec = thalweg.compare(folder / "case.yaml", folder, ["coupled", "simplec"])
        n_failed += coupled["status"] != "converged"
        if coupled["status"] == simplec["status"] == "converged":
            speed_ups.append(simplec["seconds"] / coupled["seconds"])
        rows.append([flow.__name__, shape, model, drawn, outcome(coupled), outcome(simplec)])
    study.at_most(f"Cases of {len(plan)} in which the default does not converge", n_failed, 0)
    study.at_least("Smallest speed-up over SIMPLEC, where both converge", min(speed_ups), 1)
    study.record("Median speed-up", float(np.median(speed_ups)))
    table = markdown_table(["Flow", "Cells", "Model", "Drawn", "Default", "SIMPLEC"], rows)
    study.fold("Iterations and time of each case", table)
