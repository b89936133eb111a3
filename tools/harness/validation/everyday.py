"""Openings, interior faces, solids and periodic ducts, against exact and published values."""
import math
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy.optimize import brentq

from harness.blocks import Block, bent, box, split_duct, write_blocks
from harness.results import relative_distance
from harness.validation.answers import FOLDER
from harness.validation.real_cases import pipe_cyclic
from harness.validation.study import Study

WALL = {"type": "wall"}
OUTLET = {"type": "outlet"}
UNIT_FLUID = {"density": 1, "viscosity": 0.1}
# By Grashof number and the wall's conductivity over the air's (Kaminski and Prakash 1986).
CONJUGATE_NUSSELT = {(1e3, 1): 0.87, (1e3, 5): 1.02, (1e5, 1): 2.08, (1e5, 5): 3.42,
                     (1e5, 10): 3.72, (1e6, 1): 2.87, (1e6, 5): 5.89, (1e6, 10): 6.81}


def two_pressures(study: Study) -> None:
    totals = study.run(FOLDER / "two-pressures.yaml").summary["boundaries"]
    study.near("`two-pressures`: mass flow, kg/s", totals["xmax"]["mass_flow"], 0.04, 0.01)


def baffle(study: Study) -> None:
    probes = study.run(FOLDER / "baffle.yaml").summary["probes"]
    study.near("`baffle`: pressure drop, Pa", probes["a"]["pressure"] - probes["b"]["pressure"],
               38.4, 0.03)


def periodic_heat(study: Study) -> None:
    totals = study.run(FOLDER / "periodic-heat.yaml").summary["boundaries"]
    bulk = (totals["xmin"]["bulk_temperature"] + totals["xmax"]["bulk_temperature"]) / 2
    study.near("`periodic-heat`: Nusselt number",
               1000 * 0.02 / 0.6 / (totals["ymin"]["mean_temperature"] - bulk), 8.235, 0.005)
    study.near("Its pressure drop, Pa", totals["xmin"]["pressure_drop"], 0.024, 0.005)
    totals = study.run(FOLDER / "periodic-heat.yaml", {
        "boundaries.y*": {**WALL, "temperature": 350}, "initial": None,
        "boundaries.xmin.bulk_temperature": 300}).summary["boundaries"]
    ratio = (350 - totals["xmin"]["bulk_temperature"]) / (350 - totals["xmax"]["bulk_temperature"])
    study.near("With walls of one temperature", math.log(ratio) * 0.1 * 4180 / 1.2, 7.541, 0.005)


def fan_in_duct(study: Study) -> None:
    """A plane channel 2 long loses 12 mu Q L / h^3 = 2.4 Q."""
    mesh = split_duct(study.folder / "duct.msh", "quadrilateral", [[16, 40]], ["fan"])
    flow = brentq(lambda q: 6 - q * q - 2.4 * q, 0, 3)
    totals = study.solve(mesh={"file": mesh.name}, fluid=UNIT_FLUID, boundaries={
        "xmin": {"type": "inlet", "pressure": 0}, "xmax": OUTLET, "y*": WALL,
        "fan": {"type": "fan", "direction": [1, 0], "pressure_rise": "6 - flow^2"},
    }).summary["boundaries"]
    study.near("Fan in a duct: flow, m³/s", totals["fan"]["mass_flow"], flow, 0.002)
    study.near("Its rise, Pa", totals["fan"]["pressure_rise"], 2.4 * flow, 0.002)


def layers(study: Study) -> None:
    """Still fluid of k = 1 between two solids, each layer 1 m thick."""
    for shape, cells in (("quadrilateral", [6, 6]), ("triangle", [6, 6]), ("tetrahedron", [3] * 3)):
        more = len(cells) - 1
        mesh = write_blocks(study.folder / "layers.msh", [
            Block(box([k] + [0] * more, [k + 1] + [1] * more, cells, 0.15 * (shape[0] == "t")),
                  shape, zone, {"xmin": None if k else "hot", "xmax": "cold" if k == 3 else None})
            for k, zone in enumerate(("metal", "foam", "gap", "plate"))])
        resistances = np.array([1e-2, 1e2, 1, 1e-4])
        run = study.solve(
            mesh={"file": mesh.name}, fluid=UNIT_FLUID,
            heat={"conductivity": 1, "specific_heat": 7}, zones={
                zone: {"solid": {"conductivity": 1 / resistances[k]}}
                for k, zone in ((0, "metal"), (1, "foam"), (3, "plate"))}, boundaries={
                    "hot": {**WALL, "temperature": 400}, "cold": {**WALL, "temperature": 300},
                    "*": WALL})
        flux = 100 / resistances.sum()
        study.near(f"Layers that conduct 0.01 to 1e4, by {shape}: heat flow, W",
                   run.summary["boundaries"]["cold"]["heat_flow"], flux, 1e-4)
        exact = np.interp(run.cells.centres[:, 0], range(5),
                          400 - flux * np.cumsum([0, *resistances]))
        study.at_most("Its largest error, K", np.abs(run.cells["temperature"] - exact).max(), 1e-3)


def conjugate_cavity(study: Study) -> None:
    """Air in a square, behind a wall a fifth as thick that is hot outside."""
    for (grashof, ratio), nusselt in CONJUGATE_NUSSELT.items():
        points = box([0, 0], [1, 1], [48, 48])
        points -= 0.7 * np.sin(2 * np.pi * points) / (2 * np.pi)
        wall = points[:7] * [0, 1] + box([-0.2, 0], [0, 0], [6, 48])
        mesh = write_blocks(study.folder / "cavity.msh", [
            Block(wall, "quadrilateral", "slab", {"xmax": None}),
            Block(points, "quadrilateral", "air", {"xmin": None})])
        run = study.solve(
            mesh={"file": mesh.name}, fluid={"density": 1, "viscosity": 1},
            heat={"conductivity": 1, "specific_heat": 0.7, "gravity": [0, -grashof], "expansion": 1,
                  "reference_temperature": 0.5}, zones={"slab": {"solid": {"conductivity": ratio}}},
            boundaries={"xmin": {**WALL, "temperature": 1}, "xmax": {**WALL, "temperature": 0},
                        "*": WALL})
        study.near(
            f"Cavity with a conducting wall, Gr {grashof:.0e}, ratio {ratio}: Nusselt number",
            run.summary["boundaries"]["xmax"]["heat_flow"], nusselt, 0.015)


def rotor_and_stator(file: Path, n_passages: int, shape: str = "quadrilateral") -> Path:
    """Of six, each with a blade of no thickness inside the gap at radius 1.5 and one outside."""
    blocks = []
    depth = ([0], [0.3], [2]) if shape == "hexahedron" else ([], [], [])
    for zone, low, around in (("rotor", 1.0, 10), ("stator", 1.5, 13)):
        for k, half in np.ndindex(2 * n_passages, 2):
            has_blade = half == (zone == "stator") and k % 2 == 0
            is_cut = n_passages < 6
            names = {"xmin": None if half else "hub" if zone == "rotor" else "outer",
                     "xmax": None if not half else "inner" if zone == "rotor" else "rim",
                     "ymin": f"{zone}_a" if k == 0 and is_cut else None,
                     "ymax": f"{zone}_blades" if has_blade else
                     f"{zone}_b" if k == 2 * n_passages - 1 and is_cut else None}
            radius = low + half / 4
            blocks.append(
                Block(
                    bent(
                        box([radius, 30 * k, *depth[0]], [radius + 0.25, 30 * k + 30, *depth[1]],
                            [5, around, *depth[2]])), shape, zone, names))
    return write_blocks(file, blocks, joins=False)


def sector_case(mesh: Path, is_sector: bool, **sections: Any) -> dict[str, Any]:
    sides = {f"{zone}_a": {"type": "periodic", "partner": f"{zone}_b"}
             for zone in ("rotor", "stator") if is_sector}
    return {"mesh": {"file": mesh.name}, "fluid": {"density": 1, "viscosity": 0.02},
            "zones": {"rotor": {"rotation": {"rad_per_s": 1}}},
            "boundaries": {**sides, "inner": {"type": "sliding", "partner": "outer"},
                           "hub": {"type": "inlet", "speed": 0.3}, "rim": OUTLET,
                           "rotor_blades": WALL, "stator_blades": WALL, "*": WALL}, **sections}


def sector(study: Study) -> None:
    torques = []
    for n in (6, 1):
        mesh = rotor_and_stator(study.folder / "pump.msh", n)
        run = study.solve(**sector_case(mesh, n < 6, time={"step": 0.05, "end": 1.5}))
        torques.append(run.history["rotor.torque"])
    study.at_most("One sliding passage against the ring of six: difference of the torque in time",
                  relative_distance(6 * torques[1], torques[0], np.ones(len(torques[0]))), 1e-4)
    totals = run.summary["boundaries"]
    study.at_most("Mass lost in its gap, over the flow",
                  abs(totals["inner"]["mass_flow"] / totals["outer"]["mass_flow"] + 1), 1e-13)


CHECKS: list[Callable[[Study], None]] = [
    two_pressures, baffle, periodic_heat, fan_in_duct, layers, conjugate_cavity, sector]


def everyday(study: Study) -> None:
    for check in CHECKS:
        check(study)
    run = study.run(pipe_cyclic().write(study.folder.with_name("meshes") / "pipeCyclic"))
    study.at_most("OpenFOAM's pipeCyclic, whose periodic sides do not match: iterations",
                  run.iterations, 150)
