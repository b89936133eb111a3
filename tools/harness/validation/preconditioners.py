"""Every preconditioner of the coupled method on finite volume flows."""
from typing import Any

from harness import thalweg
from harness.pages import markdown_table
from harness.validation.study import Study

NAMES = ["amg", "amg-unknown", "amg-variable", "block-lu", "ilu0", "ilud", "silu", "simple",
         "simpler", "hsimpler", "msimpler", "lsc", "lsc-d", "pcd", "al", "mal", "grad-div",
         "direct"]
LIMITS = {"solver.tolerance": 1e-7, "solver.max_iterations": 100,
          "solver.linear.max_iterations": 100}
FASTEST = ["amg", "ilu0", "block-lu", "amg-unknown"]
Flow = tuple[str, dict[str, Any]]  # A case and its settings.


def cavity(n: int, dimension: int, stretch: int) -> Flow:
    return "cavity" if dimension == 2 else "cavity-3d", {
        "mesh.box.cells": [n] * dimension, "mesh.box.stretch": stretch, "fluid.viscosity": 1 / 400}


def step(dimension: int) -> Flow:
    settings = {"fluid.viscosity": 1 / 200, "output": None}
    if dimension == 2:
        return "step-laminar", {**settings, "mesh.box.max": [10, 0.5], "mesh.box.cells": [96, 24]}
    return "step-laminar", {
        **settings, "mesh.box": {"min": [0, -0.5, 0], "max": [6, 0.5, 1], "cells": [24, 10, 8]},
        "boundaries.xmin.velocity": ["y > 0 ? 24*y*(0.5-y) : 0", 0, 0],
        "boundaries.z*": {"type": "wall"}}


def entry_text(entry: dict[str, Any]) -> str:
    if entry["status"] != "converged":
        return f"**{entry['status']}**"
    return f"{entry['iterations']} / {entry['linear_iterations']} / {entry['seconds']:.2f}"


def tabulate(study: Study, title: str, names: list[str], flows: dict[str, Flow]) -> float:
    """Adds a table to the study. Returns the largest distance between converged fields."""
    columns = [thalweg.compare(thalweg.CASES / f"{case}.yaml", study.folder,
                               [f"coupled:{name}" for name in names], {**settings, **LIMITS})
               for case, settings in flows.values()]
    study.details += "\n" + markdown_table(
        [title, *flows],
        [[name, *(entry_text(column[k]) for column in columns)] for k, name in enumerate(names)])
    return float(max(entry["difference"] or 0 for column in columns for entry in column
                     if entry["status"] == "converged"))


def preconditioners(study: Study) -> None:
    distances = [
        tabulate(study, f"{dimension}D", NAMES, {
            **{f"Cavity, stretch {stretch}": cavity(n, dimension, stretch)
               for stretch in (1, 8, 32, 128)}, "Step": step(dimension)})
        for n, dimension in ((48, 2), (12, 3))]
    distances.append(tabulate(study, "Finer cavities", FASTEST, {
        f"{n}{power}, stretch {stretch}": cavity(n, dimension, stretch)
        for n, power, dimension in ((192, "²", 2), (32, "³", 3)) for stretch in (1, 128)}))
    study.at_most("Largest distance between converged fields", max(distances), 1e-5)
    for n, dimension in ((64, 2), (32, 3)):
        counts = [study.run(*cavity(n, dimension, 2**k)).iterations for k in range(8)]
        study.record(f"The default's most iterations at Re 400, stretch 1 to 128, {dimension}D",
                     max(counts), "converges")
