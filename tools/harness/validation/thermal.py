"""Heat, buoyancy, and viscosity that varies."""
from typing import Any

from harness import thalweg
from harness.pages import markdown_table
from harness.validation.real_cases import tutorial_cases
from harness.validation.study import Study, reference

# Rayleigh number: mean Nusselt number (de Vahl Davis 1983, Table V).
NUSSELT = {1e3: 1.118, 1e4: 2.243, 1e5: 4.519, 1e6: 8.800}


def heated_cavity(study: Study) -> None:
    imbalances = []
    for rayleigh, nusselt in NUSSELT.items():
        run = study.run("heated-cavity", {"heat.gravity": [0, -0.71 * rayleigh]})
        hot, cold = (run.summary["boundaries"][wall]["heat_flow"] for wall in ("xmin", "xmax"))
        study.near(f"Nusselt number at Ra {rayleigh:.0e}", cold, nusselt, 0.01)
        study.at_most("Its iterations", run.iterations, 100)
        imbalances.append(abs(hot / cold + 1))
    study.at_most("Largest imbalance of heat", max(imbalances), 1e-5)


def tall_cavity(study: Study) -> None:
    """At mid-height, Betts and Bokhari (2000) measured speeds of 0.135 and 0.14 m/s."""
    cavity = next(case for case in tutorial_cases() if case.name == "buoyantCavity")
    line = {"from": [0, 1.09, 0], "to": [0.076, 1.09, 0], "points": 153}
    file = cavity.write(study.folder.with_name("meshes") / cavity.name)
    measured = reference("betts")
    plane: dict[str, Any] = {
        "mesh": {"box": {"max": [0.076, 2.18], "cells": [80, 150], "stretch": [15, 1]}},
        "boundaries.hot": None, "boundaries.cold": None,
        "boundaries.xmax": {"type": "wall", "temperature": 307.75},
        "boundaries.xmin": {"type": "wall", "temperature": 288.15}}
    variants: dict[str, dict[str, Any]] = {
        "SST, the tutorial's 3D mesh": {}, "SST, 2D with y+ 0.2": plane,
        "Spalart-Allmaras, likewise": {**plane, "turbulence": "spalart-allmaras"},
        "k-epsilon, likewise": {**plane, "turbulence": "k-epsilon"}}
    with study.plot("x, mm", "upward velocity at mid-height, m/s") as axes:
        for label, settings in variants.items():
            profile = study.run(file, {**settings, "output.lines.middle": line}).table("middle")
            peak = profile["velocity_y"].max()
            if label.startswith("SST"):
                study.near(f"Peak speed, m/s: {label}", peak, 0.14, 0.15)
            else:
                study.record(f"Peak speed, m/s: {label}", peak)
            axes.plot(1000 * profile["x"], profile["velocity_y"], label=label)
        axes.plot(measured["x_mm"], measured["v"], "k.", label="Betts and Bokhari")


def extrusion_die(study: Study) -> None:
    names = ["coupled", "coupled:simple", "coupled:msimpler", "coupled:lsc", "coupled:lsc-d"]
    rows, counts = [], []
    for refinement in (0.5, 1, 2, 4):
        methods = thalweg.compare(
            thalweg.CASES / "extrusion-die.yaml", study.folder, names,
            {"mesh.parameters.refinement": refinement, "solver.max_seconds": 10}, study.threads)
        counts.append(methods[0]["iterations"] if methods[0]["status"] == "converged" else 1e9)
        rows.append([f"{round(2304 * refinement**2):,}"] + [
            f"{m['iterations']} ({m['linear_iterations']})" if m["status"] == "converged"
            else m["status"] for m in methods])
    study.at_most("Growth of the default's iterations", max(counts) / counts[0], 1.5)
    header = ["Cells", "Default", "SIMPLE", "MSIMPLER", "LSC", "LSC_D"]
    study.details = "\n" + markdown_table(header, rows)
