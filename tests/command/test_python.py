"""The Python package."""
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from pytest import approx

import thalweg
from conftest import CHANNEL, WALL
from harness.process import launcher
from harness.results import Results
from harness.thalweg import ROOT

# Plane Couette flow, with heat conducted across it.
COUETTE = {
    "parameters": {"u": 1, "hot": 1},
    "mesh": {"box": {"cells": [2, 32]}},
    "fluid": {"density": 1, "viscosity": 1},
    "heat": {"conductivity": 1, "specific_heat": 1},
    "boundaries": {"xmin": {"type": "periodic", "partner": "xmax"},
                   "ymin": {**WALL, "temperature": 0},
                   "ymax": {**WALL, "velocity": ["u", 0], "temperature": "hot"}},
    "initial": {"temperature": 0},
}
ENDLESS = {"solver": {"method": "simple", "tolerance": 1e-300, "max_iterations": 10**9,
                      "relaxation": {"velocity": 1e-4, "pressure": 1e-4}}}


def script(desk, text, ranks=1):
    (desk.folder / "script.py").write_text(f"CHANNEL = {CHANNEL}\nENDLESS = {ENDLESS}\n{text}")
    return subprocess.run([*launcher(ranks), sys.executable, "script.py"], cwd=desk.folder,
                          capture_output=True, text=True, timeout=120)


def test_a_run_gives_what_the_command_writes(desk):
    written = desk.run(desk.case(), {"fluid.density": 3}, threads=2)
    result = thalweg.run(desk.case(), {"fluid.density": np.float32(3)}, threads=2)
    assert result.summary["boundaries"] == written.summary["boundaries"]
    assert list(result.history) == list(written.history)
    assert np.array_equal(result.history["momentum"], written.history["momentum"])
    assert np.array_equal(result.fields["cell_id"], np.arange(256))
    y = result.fields["centre"][:, 1]
    assert result.fields["velocity"] == approx(np.outer(6 * y * (1 - y), [1, 0, 0]), abs=0.01)
    assert result.fields["pressure"].shape == (256,) and result.fields["volume"].sum() == approx(2)


def test_files_are_written_only_into_an_output_folder(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    thalweg.run(CHANNEL, {"mesh.box.cells": np.array([4, 4]), "solver": None})
    assert list(desk.folder.iterdir()) == []
    first = thalweg.Solver(CHANNEL, output=desk.output)
    first.run()
    assert thalweg.run(CHANNEL, output=desk.output).summary == Results(desk.output).summary


def test_an_error_carries_the_commands_message(desk):
    case = desk.case(fluid={"density": 1, "viscosty": 1})
    with pytest.raises(thalweg.InputError) as caught:
        thalweg.run(case)
    assert str(caught.value) == desk.call("run", case).stderr.strip()
    with pytest.raises(ValueError, match="^<dict>: fluid.density: expected a finite number"):
        thalweg.run({**CHANNEL, "fluid": {"density": float("nan"), "viscosity": 1}})
    with pytest.raises(thalweg.InputError, match="a case holds"):
        thalweg.run(CHANNEL, {"fluid.density": object()})
    with pytest.raises(thalweg.Error, match="cannot write there") as caught:
        thalweg.run(CHANNEL, output=case / "below")
    assert not isinstance(caught.value, thalweg.InputError)


def test_a_run_without_an_answer_warns():
    with pytest.warns(thalweg.RunWarning, match="stopped after 2 iterations") as told:
        assert thalweg.run(CHANNEL, {"solver.max_iterations": 2}).summary["status"] == "stopped"
    assert told[0].filename == __file__


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("settings", [{}, {"time": {"step": 0.1, "end": 0.5}}], ids=["steady", "t"])
def test_steps_add_up_to_a_run(settings, threads):
    solver = thalweg.Solver(CHANNEL, settings, threads=threads)
    other = thalweg.Solver(COUETTE, threads=threads)
    while solver.step():
        assert solver.summary["status"] == "running"
        other.step()
    whole = thalweg.run(CHANNEL, settings, threads=threads)
    assert np.array_equal(solver.fields["velocity"], whole.fields["velocity"])
    assert np.array_equal(solver.history["momentum"], whole.history["momentum"])
    assert not solver.step() and solver.summary["status"] == whole.summary["status"]


@pytest.mark.parametrize("method", ["coupled", "simplec"])
def test_a_steady_run_follows_each_change_with_a_limit_of_its_own(method):
    limit = 30 if method == "coupled" else 400
    solver = thalweg.Solver(CHANNEL, {"solver": {"method": method, "max_iterations": limit}},
                            threads=2)
    for mean, outlet in [(1, 0), (2, 0), (3, 101325), (0, 5), (0.5, 5), (1, 0)]:
        solver.set("boundaries.xmin.velocity", [f"{6 * mean}*y*(1-y)", 0])
        solver.set("boundaries.xmax.pressure", outlet)
        summary = solver.run().summary
        assert summary["status"] == "converged"
        assert summary["boundaries"]["xmin"]["mean_pressure"] - outlet == \
            approx(2.4 * mean, rel=0.02, abs=1e-9)
    assert np.array_equal(solver.history["iteration"], np.arange(summary["iterations"]) + 1)


def started_at(start, time, y):
    """The profile between plates, one of which took the value 1 at `start`."""
    n = np.arange(1, 200)[:, None]
    modes = (-1.0) ** n / n * np.sin(n * np.pi * y) * np.exp(-(n * np.pi) ** 2 * (time - start))
    return y + 2 / np.pi * modes.sum(axis=0)


@pytest.mark.parametrize("later", [3, 0])
def test_a_transient_run_follows_a_change_from_its_time_on(desk, later):
    solver = thalweg.Solver(COUETTE, {"time": {"step": 0.001, "end": 0.2},
                                      "output.interval": 0.05}, desk.output)
    for _ in range(100):
        solver.step()
    solver.set("parameters.u", later)
    solver.set("parameters.hot", -1)
    result = solver.run()
    y = result.fields["centre"][:, 1]
    first, second = started_at(0, 0.2, y), started_at(0.1, 0.2, y)
    assert result.fields["velocity"][:, 0] == approx(first + (later - 1) * second, abs=0.005)
    assert result.fields["temperature"] == approx(first - 2 * second, abs=0.005)
    assert Results(desk.output).history["time"] == approx(0.001 * np.arange(1, 201))
    assert len(list((desk.output / "series").iterdir())) == 5


def test_turbulence_in_time_feels_a_change_as_it_does_a_formula():
    case = {**CHANNEL, "turbulence": "k-omega-sst", "time": {"step": 0.1, "end": 1},
            "fluid": {"density": 1, "viscosity": 1e-4}, "solver": {"tolerance": 1e-8},
            "initial": {"velocity": [1, 0], "k": 0.01, "omega": 5}}
    solver = thalweg.Solver(case, {"boundaries.xmin.velocity": [1, 0]})
    for _ in range(5):
        solver.step()
    solver.set("boundaries.xmin.velocity", [2, 0])
    expected = thalweg.run(case, {"boundaries.xmin.velocity": ["t > 0.55 ? 2 : 1", 0]}).fields
    for name in ("velocity", "pressure", "k"):
        assert solver.run().fields[name] == approx(expected[name], rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("key, value, cause", [
    ("mesh.box.cells", [4, 4], "changes the mesh"),
    ("turbulence", "k-epsilon", "the fields that are solved for"),
    ("time", {"step": 1, "end": 1}, "whether the run is steady"),
    ("boundaries.xmax", WALL, "flow"),
    ("boundaries.xmim", WALL, "no boundary 'xmim'"),
    ("boundaries.xmin.velocity", ["sqrt(y - 0.5)", 0], "undefined"),
    ("parameters.speed", 2, "no value of the case names"),
])
def test_a_refused_change_leaves_the_run_as_it_was(key, value, cause):
    solver = thalweg.Solver(CHANNEL, threads=2)
    solver.step()
    with pytest.raises(thalweg.InputError, match=cause):
        solver.set(key, value)
    assert np.array_equal(solver.run().fields["pressure"],
                          thalweg.run(CHANNEL, threads=2).fields["pressure"])


def test_a_solver_keeps_its_folder_only_while_it_is_used(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    failing = thalweg.Solver(CHANNEL, {"time": {"step": 0.1, "end": 1}}, "results/case")
    failing.set("boundaries.xmin.velocity", ["sqrt(0.35 - t)", 0])
    with pytest.raises(thalweg.InputError, match="undefined"):
        failing.run()
    assert desk.call("run", desk.case()).returncode == 0
    first = thalweg.Solver(CHANNEL, {"fluid.viscosity": 0.2}, "results/case")
    first.step()
    thalweg.run(CHANNEL, output=desk.output)
    monkeypatch.chdir("results")
    assert first.run().summary == Results(desk.output).summary


def test_what_a_solver_gives_out_is_a_copy():
    solver = thalweg.Solver(CHANNEL)
    result = solver.run()
    solver.fields["velocity"][:] = 0
    solver.summary.clear()
    assert result.fields["velocity"].max() == solver.fields["velocity"].max() > 1
    assert result.summary == solver.summary != {}


@pytest.mark.filterwarnings("ignore::thalweg.RunWarning")
def test_a_stop_leaves_the_limit_as_it_was():
    solver = thalweg.Solver(CHANNEL, {"solver.max_iterations": 3})
    solver.run()
    solver.set("fluid.viscosity", 0.2)
    solver.step()
    solver.stop()
    assert solver.run().summary["iterations"] == 6


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_leaves_results_and_a_solver_that_goes_on(desk, threads):
    solver = thalweg.Solver(CHANNEL, ENDLESS, desk.output, threads=threads)
    # The timer runs only if the solver has let go of the interpreter.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.run()
    stopped = Results(desk.output).summary
    assert stopped["status"] == "stopped" and stopped == solver.summary
    assert solver.step() and solver.summary["iterations"] == stopped["iterations"] + 1


@pytest.mark.parametrize("before, after", [
    ("", ""), ("from mpi4py import MPI", "MPI.COMM_WORLD.barrier()"),
    ("", "from mpi4py import MPI; MPI.COMM_WORLD.barrier()")], ids=["alone", "first", "last"])
def test_every_process_gets_the_whole_result(desk, before, after):
    done = script(desk, f"""
{before}
import numpy as np, thalweg
solver = thalweg.Solver(CHANNEL, threads=2)
solver.step()
if thalweg.rank() == 1:
    assert len(solver.fields["pressure"]) == 256 and len(solver.history["time"]) == 1
solver.set("fluid.viscosity", 0.2)
result = solver.run()
x = result.fields["centre"][:, 0]
assert np.allclose(result.fields["pressure"], 2.4 * (2 - x), atol=0.1)
own = thalweg.run(CHANNEL, gather=False).fields["cell_id"]
try:
    thalweg.run(CHANNEL, {{"boundaries.xmin.velocity": ["sqrt(0.9 - y)", 0]}})
except thalweg.InputError:
    open(f"{{thalweg.rank()}}.txt", "w").write(f"{{result.summary['ranks']}} {{len(own)}}")
{after}
""", ranks=2)
    assert done.returncode == 0, done.stderr
    found = np.array([np.loadtxt(desk.folder / f"{rank}.txt") for rank in (0, 1)])
    assert found.sum(axis=0).tolist() == [4, 256]


def test_messages_of_the_script_and_of_the_solver_do_not_meet(desk):
    done = script(desk, """
from mpi4py import MPI
import thalweg
world = MPI.COMM_WORLD
sent = [world.isend(tag, 1 - world.rank, tag) for tag in range(3)]
assert thalweg.run(CHANNEL).summary["status"] == "converged"
assert [world.recv(tag=tag) for tag in range(3)] == [0, 1, 2]
""", ranks=2)
    assert done.returncode == 0, done.stderr


def test_one_process_ends_all_by_a_signal_or_an_exception(desk):
    done = script(desk, """
import os, signal, threading, thalweg
solver = thalweg.Solver(CHANNEL, ENDLESS)
if thalweg.rank() == 1:
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    solver.run()
except KeyboardInterrupt:
    if thalweg.rank() == 0:
        raise LookupError("mine")
solver.run()
""", ranks=2)
    assert done.returncode != 0 and "LookupError: mine" in done.stderr


def test_the_example_fits_the_exact_viscosity():
    printed = subprocess.check_output([sys.executable, ROOT / "docs/example/fit_viscosity.py"])
    assert float(printed.split()[1]) == approx(6 / 48, rel=0.005)
