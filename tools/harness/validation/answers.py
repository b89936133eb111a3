"""Ordinary cases with known answers, of the kinds on which solvers mislead their users."""
import os
from pathlib import Path
from typing import Any, Callable

import numpy as np

from harness import thalweg
from harness.process import execute
from harness.validation.real_cases import outside_cases
from harness.validation.study import Study, zeros

FOLDER = Path(__file__).with_name("answers")


def solve(study: Study, name: str, settings: thalweg.Settings | None = None) -> thalweg.Run:
    return study.run(FOLDER / f"{name}.yaml", settings)


def warns(run: thalweg.Run, words: str) -> bool:
    return any(words in warning for warning in run.summary["warnings"])


def heat_flow(run: thalweg.Run, *boundaries: str) -> float:
    return sum(float(run.summary["boundaries"][name]["heat_flow"]) for name in boundaries)


def pressure_drop(study: Study, name: str, law: str, expected: float, share: float) -> None:
    probes = solve(study, name).summary["probes"]
    study.near(f"`{name}`: pressure drop against {law}, Pa",
               probes["a"]["pressure"] - probes["b"]["pressure"], expected, share)


def prism_pipe(study: Study) -> None:
    pressure_drop(study, "prism-pipe", "Colebrook", 72, 0.08)


def triangle_channel(study: Study) -> None:
    pressure_drop(study, "triangle-channel", "Dean", 82, 0.1)


def tetrahedral_pipe(study: Study) -> None:
    pressure_drop(study, "tetrahedral-pipe", "Colebrook", 72, 0.15)


def tee_mixer(study: Study) -> None:
    run = solve(study, "tee-mixer")
    dye, n_iterations = run.cells["dye"], run.iterations
    study.at_most("`tee-mixer`: the dye's excess over its bounds",
                  max(-dye.min(), dye.max() - 1, 0), 0.001)
    study.near("Its mixed value at the outlet",
               run.summary["boundaries"]["east"]["bulk_scalars"]["dye"], 0.5, 1e-4)
    smeared = solve(study, "tee-mixer", {"schemes.scalars": "upwind"}).cells["dye"]
    study.at_most("Its false mixing over that of upwind",
                  float(np.mean(dye * (1 - dye)) / np.mean(smeared * (1 - smeared))), 0.5)
    free = solve(study, "tee-mixer", {"schemes.scalars": "linear-upwind",
                                      "schemes.temperature": "linear-upwind"})
    study.at_most("Iterations over those without bounds", n_iterations / free.iterations, 1.5)


def heated_step(study: Study) -> None:
    for model in ("k-epsilon", "k-omega-sst"):
        run = solve(study, "heated-step", {"turbulence": model})
        x, stanton = run.along("floor", "heat_flux")
        peak = x[np.argmax(stanton)] / zeros(*run.wall_shear("floor"))[-1]
        study.between(f"`heated-step`, {model}: place of the peak over that of reattachment",
                      peak, 0.7, 1.2)
        if model == "k-epsilon":
            study.near("Its Stanton number against OpenFOAM's", stanton.max(), 0.004, 0.1)
            study.near("The floor's heat against OpenFOAM's, W", -heat_flow(run, "floor"), 0.0709,
                       0.1)


def viscous_heating(study: Study) -> None:
    for cells, stretch in ((20, 1), (100, 1), (120, 600)):
        run = solve(study, "viscous-heating", {"mesh.box.cells": [2, cells],
                                               "mesh.box.stretch": [1, stretch]})
        totals = run.summary["boundaries"]
        study.near(
            f"`viscous-heating`: heat over work at y+ {totals['ymin']['y_plus']['mean']:.0f}",
            heat_flow(run, "ymin", "ymax") / totals["xmax"]["mass_flow"], 1, 0.001)


def wall_temperature(study: Study) -> None:
    probe = solve(study, "wall-temperature").summary["probes"]["on_wall"]
    study.near("`wall-temperature`: a probe on the wall, K", probe["temperature"], 350, 1e-9)


def stratified_channel(study: Study) -> None:
    for model in ("k-omega-sst", "k-epsilon", "spalart-allmaras"):
        neutral, unstable, stable = (heat_flow(
            solve(
                study, "stratified-channel",
                {"turbulence": model, "heat.gravity": [0, gravity], "solver.max_iterations": 500}),
            "ymin") for gravity in (0, 9.81, -9.81))
        study.at_most(f"`stratified-channel`, {model}: stable heat flow over neutral",
                      stable / neutral, 0.5)
        study.at_least("Unstable over neutral", unstable / neutral, 1.3)


def free_level(study: Study) -> None:
    for method in ("coupled", "simplec"):
        run = solve(study, "flux-only", {"solver.method": method})
        study.near(f"`flux-only`, {method}: mean temperature, K", run.cells["temperature"].mean(),
                   300, 1e-6)
    study.holds("It warns that the level is free", warns(run, "level is free"))
    words = thalweg.command_line("run", FOLDER / "flux-unbalanced.yaml", study.folder / "results")
    study.holds("`flux-unbalanced` is refused, naming its 10 W",
                "10 W more enter" in execute(words, study.folder / "log", (2,)).log)


def suction(study: Study) -> None:
    given = solve(study, "suction").cells["temperature"]
    without = solve(study, "suction", {"boundaries.north.temperature": None}).cells["temperature"]
    study.at_most("`suction`: effect of a temperature where fluid leaves, K",
                  np.abs(given - without).max(), 1e-9)


def benard(study: Study) -> None:
    study.near("`benard`: Nusselt number at Ra 5000",
               heat_flow(solve(study, "benard"), "ymax") / 6, 2.05, 0.03)
    run = solve(study, "benard", {"heat.gravity": [0, -0.71 * 1500]})
    study.near("At Ra 1500, below the critical 1708", heat_flow(run, "ymax") / 6, 1, 1e-4)
    study.holds("It warns that the fluid is at rest", warns(run, "at rest"))


def square_in_frame(study: Study) -> None:
    study.holds("`square-in-frame` warns that the wall must be round",
                warns(solve(study, "square-in-frame"), "not round"))


def stratified_outlet(study: Study) -> None:
    study.holds("`stratified-outlet` warns of its layers",
                warns(solve(study, "stratified-outlet"), "hydrostatic"))
    run = solve(study, "stratified-outlet", {"boundaries.xmax.hydrostatic": True})
    study.at_most("With `hydrostatic`: largest departure from 8 m/s",
                  np.abs(run.cells["velocity"] - [8, 0, 0]).max(), 0.01)


CHECKS: list[Callable[[Study], Any]] = [
    prism_pipe, triangle_channel, tetrahedral_pipe, tee_mixer, heated_step, viscous_heating,
    wall_temperature, stratified_channel, free_level, suction, benard, square_in_frame,
    stratified_outlet]


def answers(study: Study) -> None:
    for check in CHECKS:
        check(study)
    if "THALWEG_CASE_MESHES" not in os.environ:
        print("THALWEG_CASE_MESHES is not set: skipping the mixing elbow.")
        return
    elbow = outside_cases(Path(os.environ["THALWEG_CASE_MESHES"]))[-1]
    temperature = study.run(elbow.write(study.folder.with_name("meshes") /
                                        elbow.name)).cells["temperature"]
    for word, value in (("least", temperature.min()), ("largest", temperature.max())):
        study.between(f"Fluent's mixing elbow: {word} temperature, K", round(value, 3), 293.15,
                      313.15)
