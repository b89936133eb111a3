"""Time series, checkpoints, and runs that go on from them."""
import random
import re
import shutil
import signal
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import thalweg
from harness.meshes import unit_grid, write_grid
from harness.results import Cells, relative_distance

PULSING = {
    "mesh": {"box": {"max": [2, 1], "cells": [12, 8]}},
    "boundaries": {"xmin": {"type": "inlet", "velocity": ["(1 + sin(t))*6*y*(1-y)", 0]},
                   "xmax": {"type": "outlet"}, "*": {"type": "wall"}},
    "time": {"step": 0.1, "end": 2},
    "output": {"interval": 0.5, "average_from": 0.5},
}
RESTART = {"options": ["--restart"]}


def series(folder):
    return [(float(entry.get("timestep")), folder / entry.get("file"))
            for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet")]


def test_the_series_starts_at_the_initial_state_and_follows_the_inlet(desk):
    plug = {"xmin": {"type": "inlet", "velocity": ["sin(t)", 0]}, "xmax": {"type": "outlet"},
            "*": {"type": "slip"}}
    run = desk.run(desk.case(**{**PULSING, "boundaries": plug}), {"time.step": 0.02})
    assert (run.summary["status"], run.summary["steps"]) == ("finished", 100)
    assert run.history["time"] == approx(0.02 * np.arange(1, 101))
    assert [time for time, _ in series(desk.output)] == [0, 0.5, 1, 1.5, 2]
    for time, file in series(desk.output):
        assert Cells(file)["velocity"][:, 0] == approx(np.sin(time), abs=1e-3)
    assert run.cells["velocity_mean"][:, 0] == approx((np.cos(0.5) - np.cos(2)) / 1.5, rel=0.01)


def test_the_step_follows_the_courant_number(desk):
    plug = {"xmin": {"type": "inlet", "velocity": [2, 0]}, "xmax": {"type": "outlet"},
            "*": {"type": "slip"}}
    run = desk.run(desk.case(boundaries=plug, initial={"velocity": [2, 0]},
                             time={"step": 1, "end": 1, "courant": 0.5}))
    assert np.median(np.diff(run.history["time"])) == approx(0.5 * 0.125 / 2, rel=0.05)


def test_the_series_holds_the_chosen_fields(desk):
    desk.run(desk.case(**PULSING), {"output.fields": ["pressure"]})
    arrays = Cells(series(desk.output)[-1][1]).data.GetCellData()
    assert {arrays.GetArrayName(i) for i in range(arrays.GetNumberOfArrays())} == \
        {"pressure", "cell_id"}


@pytest.mark.parametrize("settings", [
    {}, {"solver.method": "simplec"},
    {"turbulence": "k-omega-sst", "fluid.viscosity": 1e-4},
    {"turbulence": "spalart-allmaras", "fluid.viscosity": 1e-4},
    {"zones": {"mat": {"where": "x > 1", "porous": {"darcy": 10, "forchheimer": 3}}}}], ids=str)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_restart_repeats_the_unbroken_run_bit_for_bit(desk, settings, threads):
    case = desk.case(**PULSING)
    whole = thalweg.run(case, desk.folder / "whole", settings, threads=threads)
    desk.run(case, {**settings, "time.end": 1}, threads=threads)
    rest = desk.run(case, settings, threads=threads, **RESTART)
    assert list(rest.history["iteration"]) == list(whole.history["iteration"])
    for name in ("velocity", "pressure", "velocity_mean"):
        assert np.array_equal(rest.cells[name], whole.cells[name])


@pytest.mark.parametrize("settings", [
    {}, {"solver.linearization": "stokes-picard-newton"},
    {"turbulence": "k-epsilon", "fluid.viscosity": 1e-4},
    {"scalars": {"dye": {"diffusivity": 0.1, "source": "sin(t)"}},
     "boundaries.xmin.scalars.dye": 0}], ids=str)
def test_steps_share_a_matrix_and_a_restart_among_them_is_exact(desk, settings):
    case = desk.case(**{**PULSING, "time": {"step": 0.01, "end": 0.4}, "output": {}})
    whole = thalweg.run(case, desk.folder / "whole", settings, threads=2, options=["--timings"])
    n_matrices = re.findall(r"^ +assembly .* (\d+)$", whole.process.log, re.MULTILINE)[-1]
    assert int(n_matrices) < whole.summary["steps"] / 2
    for step in (2, 21, 22):
        desk.run(case, {**settings, "time.end": whole.history["time"][step - 1] + 1e-12}, threads=2)
        rest = desk.run(case, settings, threads=2, **RESTART)
        assert np.array_equal(rest.cells["velocity"], whole.cells["velocity"])


HEATED = {
    "heat": {
        "conductivity": 0.1, "specific_heat": 1, "viscous_heating": True, "gravity": [0, -1],
        "expansion": 0.1, "reference_temperature": 0},
    "boundaries.xmin.temperature": "y > 0.5 ? 1 : 0", "boundaries.xmax.hydrostatic": True}
FEATURES = {
    "periodic flow": {
        "boundaries.xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 1},
        "boundaries.xmax": None},
    "heat": HEATED,
    "turbulent heat": {**HEATED, "turbulence": "realizable-k-epsilon", "fluid.viscosity": 1e-4},
    "triangles": {
        "mesh": {"file": "triangles.msh"}, "turbulence": "k-omega-sst", "fluid.viscosity": 1e-4,
        "boundaries.*.roughness": 0.01},
    "scalars": {"scalars.dye.diffusivity": 1e-6, "boundaries.xmin.scalars.dye": "t < 0.15 ? 1 : 0"},
    "viscosity law": {"fluid.viscosity": {"model": "power-law", "consistency": 0.1, "index": 0.7}},
    "porous zone": {"zones.mat": {"where": "x > 1", "porous": {"darcy": 10}}},
    "courant": {"time.courant": 20},
    "outputs": {
        "output.probes.p": [1, 0], "output.coefficients.c": {
            "boundaries": "y*", "speed": 1, "area": 1, "drag": [1, 0], "lift": [0, 1]}},
    "sliding": {
        "mesh": {"file": str(thalweg.CASES / "taylor-couette.geo")},
        "zones.rotor.rotation.rad_per_s": 1, "boundaries": {
            "rotor_side": {"type": "sliding", "partner": "stator_side"}, "*": {"type": "wall"}}}, }


def leaves(tree, path=""):
    if isinstance(tree, list):
        tree = dict(enumerate(tree))
    if not isinstance(tree, dict):
        return {path: tree}
    return {name: leaf for key, branch in tree.items() if key not in ("seconds", "warnings")
            for name, leaf in leaves(branch, f"{path}.{key}").items()}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("is_steady", [False, True])
def test_a_restart_keeps_every_column_and_field_of_the_summary(desk, feature, is_steady):
    write_grid(desk.folder / "triangles.msh", unit_grid([12, 8], 0.1), "triangle")
    case = desk.case(**{**PULSING, "time": {"step": 0.1, "end": 0.4}, "output": {}},
                     solver={"tolerance": 1e-8, "max_iterations": 300})
    settings = {**FEATURES[feature], **({"time": None} if is_steady else {})}
    whole = thalweg.run(case, desk.folder / "whole", settings)
    desk.run(case,
             {**settings, **({"solver.max_iterations": 3} if is_steady else {"time.end": 0.2})},
             allowed=(0, 3))
    for _ in range(2):  # The second has nothing left to do.
        rest = desk.run(case, settings, **RESTART)
        assert list(rest.history) == list(whole.history)
        assert np.isfinite(list(rest.history.values())).all()
        found, expected = leaves(rest.summary), leaves(whole.summary)
        assert list(found) == list(expected)
        for name in found:
            if "iterations" not in name and "residuals" not in name:
                assert found[name] == approx(expected[name], rel=1e-4, abs=1e-4), name


def test_a_restart_on_other_ranks_agrees_to_the_tolerance(desk):
    case = desk.case(**PULSING, solver={"tolerance": 1e-9})
    whole = thalweg.run(case, desk.folder / "whole").cells
    desk.run(case, {"time.end": 1}, ranks=3)
    rest = desk.run(case, threads=2, **RESTART).cells
    assert relative_distance(rest["velocity"], whole["velocity"], whole.sizes) < 1e-7


def test_a_steady_run_goes_on_and_a_converged_one_stays(desk):
    case = desk.case()
    whole = thalweg.run(case, desk.folder / "whole").cells
    desk.run(case, {"solver.max_iterations": 3}, allowed=(3,))
    rest = desk.run(case, **RESTART)
    assert list(rest.history["iteration"]) == list(range(1, rest.iterations + 1))
    assert relative_distance(rest.cells["velocity"], whole["velocity"], whole.sizes) < 1e-4
    again = desk.run(case, {"output.probes.new": [1, 0.5]}, **RESTART)
    assert again.iterations == len(again.history["new.pressure"]) == rest.iterations


def test_the_wall_time_limit_leaves_a_checkpoint(desk):
    case = desk.case(**PULSING)
    stopped = desk.run(case, {"solver.max_seconds": 1e-9}, allowed=(3,))
    assert "solver.max_seconds" in stopped.process.log
    assert desk.run(case, **RESTART).summary["steps"] == 20


def test_fifty_kills_end_at_the_unbroken_result(desk):
    """Each kill comes after a seeded number of looks at the folder, many of them during a write."""
    case = desk.case(**{**PULSING, "time": {"step": 0.1, "end": 60},
                        "output": {"interval": 0.3, "checkpoint": {"every": 1}}})
    whole = thalweg.run(case, desk.folder / "whole", {"output.checkpoint": None})
    checkpoint, chance = desk.output / "checkpoint.h5", random.Random(5)

    def stamp():
        return checkpoint.stat().st_mtime_ns if checkpoint.exists() else None

    for kill in range(50):
        before = stamp()
        child = desk.start("run", case, *["--restart"] * (kill > 0))
        while stamp() == before and child.poll() is None:
            pass
        for _ in range(chance.randrange(1000)):
            stamp()
        child.kill()
        assert child.wait() in (0, -signal.SIGKILL), child.stderr.read()
    rest = desk.run(case, **RESTART)
    assert np.array_equal(rest.cells["velocity"], whole.cells["velocity"])
    assert np.array_equal(rest.history["ymax.force_x"], whole.history["ymax.force_x"])
    assert [time for time, _ in series(desk.output)] == [time for time, _ in series(whole.folder)]
    for (_, file), (_, unbroken) in zip(series(desk.output), series(whole.folder)):
        assert file.read_bytes() == unbroken.read_bytes()


def test_a_checkpoint_that_does_not_fit_is_refused_and_left_alone(desk):
    case = desk.case()
    assert "no checkpoint" in desk.call("run", case, "--restart").stderr
    desk.run(case)
    before = desk.files()
    other = desk.call("run", case, "--restart", "--set", "mesh.box.stretch=2", ranks=2)
    assert other.returncode == 2 and other.stderr.count("another mesh") == 1
    assert desk.files() == before
    before["checkpoint.h5"] = before["checkpoint.h5"][:-100]
    (desk.output / "checkpoint.h5").write_bytes(before["checkpoint.h5"])
    damaged = desk.call("run", case, "--restart")
    assert damaged.returncode == 2 and "damaged" in damaged.stderr
    assert desk.files() == before


def test_a_checkpoint_of_format_1_goes_on(desk):
    """The file is the state of this case at time 1."""
    case = desk.case(**PULSING, solver={"tolerance": 1e-9})
    whole = thalweg.run(case, desk.folder / "whole").cells
    desk.output.mkdir(parents=True)
    shutil.copy(Path(__file__).parent / "data/checkpoint-1.h5", desk.output / "checkpoint.h5")
    rest = desk.run(case, **RESTART)
    assert len(rest.history["time"]) == 20
    assert relative_distance(rest.cells["velocity"], whole["velocity"], whole.sizes) < 1e-3


def test_a_run_starts_from_the_result_on_a_coarser_mesh(desk):
    case = desk.case()
    thalweg.run(case, desk.folder / "coarse")
    start = desk.run(case, {"initial.from": "coarse", "mesh.box.cells": [25, 25],
                            "solver.max_iterations": 0}, ranks=2, allowed=(3,)).cells
    y = start.centres[:, 1]
    inner = np.abs(y - 0.5) < 0.45
    assert start["velocity"][inner, 0] == approx((6 * y * (1 - y))[inner], abs=0.03)


def test_scalars_may_be_called_like_columns_and_saved_arrays(desk):
    case = desk.case(scalars={name: {"diffusivity": 0.1} for name in ("time", "flow")},
                     initial={"scalars": {"time": "x", "flow": "y"}},
                     boundaries={"*": {"type": "wall"}},
                     time={"step": 0.1, "end": 0.4})
    unbroken = desk.run(case).cells["flow"]
    desk.run(case, {"time.end": 0.2})
    run = desk.run(case, options=["--restart"])
    assert list(run.cells["flow"]) == list(unbroken)
    assert run.history["time"][-1] == approx(0.4)
    assert run.history["time.residual"][-1] < 1e-6


def test_a_transient_restart_with_another_rate_is_refused(desk):
    case = desk.case(**PULSING, turbulence="k-epsilon")
    desk.run(case, {"time.end": 0.2})
    done = desk.call("run", case, "--restart", "--set", "turbulence=k-omega-sst")
    assert (done.returncode, "holds no 'omega'" in done.stderr) == (2, True)
