"""Friction and heat transfer of developed flow in ducts, on every shape of cell."""
import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness import thalweg
from harness.ducts import DUCTS
from harness.pages import markdown_table
from harness.validation.study import Study

MODELS = ("k-epsilon", "realizable-k-epsilon", "k-omega-sst", "spalart-allmaras")
REYNOLDS = 1e5  # On the pipe's diameter, and on the channel's height.
Y_PLUS = (1, 5, 11, 30, 100, 200)
# Finer cells without layers would be too many.
LEAST_Y_PLUS = {("channel", "cut cells"): 5, ("pipe", "prisms along it"): 5,
                ("pipe", "cut cells"): 11, ("pipe", "polyhedra"): 30, ("pipe", "tetrahedra"): 30}


def colebrook(reynolds: float, roughness: float = 0) -> float:
    """Darcy's friction factor, with the roughness over the diameter."""
    factor = 0.02
    for _ in range(30):
        factor = (2 * math.log10(roughness / 3.7 + 2.51 / (reynolds * math.sqrt(factor))))**-2
    return factor


def friction_factor(duct: str, reynolds: float) -> float:
    """A channel's is by Dean (1978)."""
    return colebrook(reynolds) if duct == "pipe" else float(4 * 0.073 * reynolds**-0.25)


def gnielinski(factor: float, reynolds: float, prandtl: float) -> float:
    """The Nusselt number, on the hydraulic diameter like this Reynolds number."""
    return float(factor / 8 * (reynolds - 1000) * prandtl / (1 + 12.7 * math.sqrt(factor / 8) *
                                                             (prandtl**(2 / 3) - 1)))


@dataclass
class Duct:
    """What a run gives, on its own bulk velocity and hydraulic diameter."""
    reynolds: float
    factor: float
    nusselt: dict[float, float]  # By Prandtl number.
    is_warned: bool

    def errors(self, duct: str) -> list[float]:
        """Of the friction, then of each Nusselt number."""
        factor = friction_factor(duct, self.reynolds / (1 if duct == "pipe" else 2))
        return [self.factor / factor - 1, *(nusselt / gnielinski(factor, self.reynolds, prandtl) - 1
                                            for prandtl, nusselt in self.nusselt.items())]


def make_mesh(folder: Path, duct: str, shape: str, y_plus: float) -> Path:
    return DUCTS[duct,
                 shape](folder,
                        y_plus / (REYNOLDS / 2 * math.sqrt(friction_factor(duct, REYNOLDS) / 8)))


def solve_duct(mesh: Path, duct: str, model: str, wall: dict[str, Any] | None = None,
               threads: int = 1) -> Duct:
    """Air's heat and a scalar with water's Prandtl number each have a source in proportion to the
    speed, as under a uniform flux from the wall."""
    viscosity = 2 / REYNOLDS
    across = "sqrt(y^2 + z^2)" if duct == "pipe" else "abs(y)"
    source = f"1e-3 * max(1 - {across}, 0)^(1/7)"
    case = mesh.parent / f"{model}.yaml"
    case.write_text(
        json.dumps({
            "mesh": {"file": mesh.name}, "fluid": {"density": 1,
                                                   "viscosity": viscosity}, "turbulence": model,
            "heat": {"conductivity": viscosity / 0.7, "specific_heat": 1,
                     "source": source}, "scalars": {
                         "water": {
                             "diffusivity": viscosity / 7, "source": source,
                             "turbulent_schmidt": 0.85}},
            "boundaries": {
                "xmin": {
                    "type": "periodic", "partner": "xmax",
                    "mass_flow": math.pi if duct == "pipe" else 2},
                "wall": {"type": "wall", "temperature": 0, "scalars": {"water": 0}, **(wall or {})},
                "*": {"type": "symmetry"}}, "solver": {"tolerance": 1e-4, "max_iterations": 400}}))
    run = thalweg.run(case, mesh.parent / model, threads=threads)
    totals, sizes = run.summary["boundaries"], np.abs(run.cells.sizes)
    wall_area, inlet = totals["wall"]["area"], totals["xmin"]
    speed = float(np.average(run.cells["velocity"][:, 0], weights=sizes))
    diameter = 4 * sizes.sum() / wall_area
    flux = totals["wall"]["heat_flow"] / wall_area
    bulk = {0.7: inlet["bulk_temperature"], 7.0: inlet["bulk_scalars"]["water"]}
    return Duct(
        speed * diameter / viscosity, 8 * totals["wall"]["force"][0] / wall_area / speed**2,
        {prandtl: flux / value * diameter * prandtl / viscosity for prandtl, value in bulk.items()},
        bool(run.summary["warnings"]))


def is_accurate(errors: list[float], shape: str) -> bool:
    most = 0.15 if shape in ("triangles", "tetrahedra") else 0.08
    return abs(errors[0]) <= most and all(abs(error) <= 0.15 for error in errors[1:])


def walls(study: Study) -> None:
    rows: list[list[str]] = []
    n_runs, n_warned, n_silent = 0, 0, 0
    for duct, shape in DUCTS:
        entries = {model: [duct, shape, model] for model in MODELS}
        for y_plus in Y_PLUS:
            if y_plus < LEAST_Y_PLUS.get((duct, shape), 1):
                for entry in entries.values():
                    entry.append("")
                continue
            mesh = make_mesh(study.folder, duct, shape, y_plus)
            with ThreadPoolExecutor(2) as pool:
                results = list(pool.map(lambda model: solve_duct(mesh, duct, model), MODELS))
            for model, result in zip(MODELS, results):
                errors = result.errors(duct)
                text = " ".join(f"{round(100 * error):+d}" for error in errors)
                is_met = is_accurate(errors, shape)
                entries[model].append(text if is_met else f"**{text}**" + " w" * result.is_warned)
                n_runs += 1
                n_warned += not is_met and result.is_warned
                n_silent += not is_met and not result.is_warned
        rows += entries.values()
    study.record(f"Runs of {n_runs} within their limits", n_runs - n_warned - n_silent)
    study.record("Beyond them, with a warning", n_warned)
    study.at_most("Beyond them, without one", n_silent, 0)
    study.details = "\n" + markdown_table(["Duct", "Cells", "Model", *(f"y+ {y}"
                                                                       for y in Y_PLUS)], rows)


def rough_walls(study: Study) -> None:
    """Dipprey and Sabersky (1963) measured the Stanton number on sand-grain roughness."""
    height = 0.05  # The diameter is 2.
    factor = colebrook(REYNOLDS, height / 2)
    root = math.sqrt(factor / 8)
    expected = factor / 8 / (1 + root * (5.19 *
                                         (REYNOLDS * root * height / 2)**0.2 * 0.7**0.44 - 8.48))
    for model in MODELS:
        runs = [
            solve_duct(DUCTS["pipe", "hexahedra"](study.folder / "rough", share * height), "pipe",
                       model, {"roughness": height}) for share in (0.05, 0.2, 0.7, 2)]
        for prandtl in (0.7, 7):
            numbers = [run.nusselt[prandtl] / (run.reynolds * prandtl) for run in runs]
            study.at_most(f"{model}, Pr {prandtl}: largest Stanton number over least",
                          max(numbers) / min(numbers), 1.2)
        study.near("Stanton number at Pr 0.7, on cells as high as the roughness",
                   runs[2].nusselt[0.7] / (0.7 * runs[2].reynolds), expected, 0.2)
        study.near("Friction factor there, against Colebrook", runs[2].factor, factor, 0.1)
