"""Exit statuses, and what is left on the disk when things go wrong."""
import os
import resource
import signal
import subprocess
import time

import numpy as np
import pytest

from harness import thalweg
from harness.results import Results


@pytest.mark.parametrize("words, message", [
    ([], "Usage"),
    (["solve"], "--help"),
    (["run", "absent.yaml"], "absent.yaml: cannot read"),
    (["run", "."], "cannot read"),
    (["run", "case.yaml", "--threads", "0"], "--threads"),
    (["run", "case.yaml", "--set", "solver.metod=simple"], "did you mean 'method'?"),
    (["run", "case.yaml", "--set", "mesh={file: case.yaml}"], "case.yaml"),
    (["run", "case.yaml", "--set", "output.probes.far=[9, 9]"], "far: lies outside the mesh"),
    (["run", "case.yaml", "--set", "boundaries.xmax.type=wall"], "xmin"),
    (["run", "case.yaml", "--set", "mesh.box.cells=[1e6, 1e6]"], "GB of memory"),
    (["compare", "case.yaml", "--methods", "coupled:amgg"], "did you mean 'amg'?"),
    (["check", "case.yaml", "--set", "boundaries.*=null"], "no condition for ymin, ymax"),
])
def test_bad_input_is_status_2_and_writes_nothing(desk, words, message):
    desk.case()
    done = desk.call(*words)
    assert done.returncode == 2
    assert message in done.stderr
    assert not (desk.folder / "results").exists()


@pytest.mark.parametrize("words, status, message", [
    (["--set", "fluid.density=-1"], 2, "fluid.density: expected"),
    (["--set", "body_force=['x > 1.9 && y > 0.9 ? sqrt(-1) : 0', 0]"], 2, "is undefined at"),
    (["--output", "case.yaml/results"], 1, "cannot write there"),
])
def test_a_fault_on_any_rank_is_told_once_and_ends_all(desk, words, status, message):
    done = desk.call("run", desk.case(), "--threads", "2", *words, ranks=2)
    assert done.returncode == status
    assert done.stderr.count(message) == 1


def test_the_iteration_limit_is_status_3_with_results(desk):
    run = desk.run(desk.case(solver={"max_iterations": 2}), allowed=(3,))
    assert (run.summary["status"], run.iterations, len(run.cells.sizes)) == ("stopped", 2, 256)
    assert "solver.max_iterations" in run.process.log


@pytest.mark.parametrize("ranks", [1, 2])
def test_divergence_is_status_4_with_the_last_good_state(desk, ranks):
    solver = {"method": "simple", "relaxation": {"velocity": 1, "pressure": 1}}
    run = desk.run(desk.case(solver=solver), ranks=ranks, allowed=(4,))
    assert run.summary["status"] == "diverged"
    assert run.process.log.count(run.summary["divergence"]) == 1
    assert np.isfinite(run.cells["velocity"]).all()
    assert 'class="ring"' in (desk.output / "report.html").read_text()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_status_3_with_results(desk, number):
    child = desk.start_endless()
    child.send_signal(number)
    assert child.wait() == 3
    results = Results(desk.output)
    assert results.summary["status"] == "stopped"
    assert results.history["iteration"][-1] == results.iterations


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_second_signal_ends_a_run_that_is_stuck(desk, number):
    # Its log fills a pipe that nobody reads.
    reader, writer = os.pipe()
    child = desk.start_endless(stdout=writer)
    filler = os.open(f"/proc/self/fd/{writer}", os.O_WRONLY | os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(filler, b".")
    child.send_signal(number)
    time.sleep(0.3)
    assert child.poll() is None
    child.send_signal(number)
    assert child.wait() == -number
    for end in (reader, writer, filler):
        os.close(end)


def two_processes(desk, first, second):
    """Each is a line for the shell, in which $0 is the program."""
    words = [["-n", "1", "sh", "-c", line, thalweg.PROGRAM] for line in (first, second)]
    return subprocess.run(["mpirun", *words[0], ":", *words[1]], cwd=desk.folder,
                          capture_output=True, text=True)


def test_processes_that_start_apart_pass_their_first_report_together(desk):
    desk.case(solver={"method": "simple", "tolerance": 1e-300, "max_iterations": 10**9,
                      "max_seconds": 7}, output={"checkpoint": {"seconds": 0.5}})
    done = two_processes(desk, "exec $0 run case.yaml", "sleep 0.4; exec $0 run case.yaml")
    assert done.returncode == 3 and "solver.max_seconds" in done.stderr


def test_processes_with_different_cases_are_refused(desk):
    desk.case()
    done = two_processes(desk, "exec $0 run case.yaml",
                         "exec $0 run case.yaml --set solver.tolerance=0.1")
    assert done.returncode == 2 and done.stderr.count("different cases") == 1


def test_a_second_run_into_one_folder_is_refused_and_a_kill_destroys_nothing(desk):
    desk.run(desk.case())
    before = desk.files()
    child = desk.start_endless()
    second = desk.call("run", "case.yaml")
    assert second.returncode == 2 and "another run is writing there" in second.stderr
    child.kill()
    child.wait()
    after = desk.files()
    del before["report.html"], after["report.html"]  # A long run refreshes it.
    assert after == before
    assert desk.call("run", desk.case()).returncode == 0
    assert not list(desk.output.glob("*.part"))


@pytest.mark.parametrize("limit, file", [(100_000, "checkpoint.h5"), (330_000, "solution.vtu")])
def test_a_failed_write_is_status_1_and_keeps_earlier_results(desk, limit, file):
    desk.run(desk.case())
    before = desk.files()
    done = desk.call("run", "case.yaml", "--set", "mesh.box.cells=[64, 64]", preexec_fn=lambda:
                     resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert done.returncode == 1 and file in done.stderr and "cannot write" in done.stderr
    assert desk.files() == before
    assert not list(desk.output.glob("*.part"))


def test_the_launcher_of_another_mpi_is_refused(desk):
    done = desk.call("run", desk.case(), env={**os.environ, "PMI_SIZE": "2", "PMI_RANK": "0"})
    assert done.returncode == 2 and "mpirun" in done.stderr
    assert not desk.output.exists()


@pytest.mark.parametrize("text, message", [
    ("#" * 2_000_000, "larger than the limit"),
    ("[" * 1_000_000, "nested more than"),
    ("a: [" + "0," * 500_000 + "]", "values"),
    ("{mesh: {box: {cells: [200, 200, 200]}}, fluid: {density: 1, viscosity: 1}, boundaries: {}}",
     "GB of memory"),
], ids=["size", "depth", "values", "cells"])
def test_input_past_a_limit_is_refused_within_1_gb(desk, text, message):
    (desk.folder / "case.yaml").write_text(text)
    done = desk.call("run", "case.yaml", preexec_fn=lambda:
                     resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)))
    assert done.returncode == 2 and message in done.stderr
