"""The linear solvers, in linsolve and in the coupled method. SciPy gives the expected solutions."""
import json

import numpy as np
import pytest
from scipy import io
from scipy.sparse.linalg import spsolve

from harness.taylor_hood import Flow
from harness.thalweg import compare

ANY_SYSTEM = ["ilu0", "ilud", "silu", "simple", "simpler", "hsimpler", "msimpler", "lsc", "lsc-d",
              "pcd", "al", "mal", "grad-div", "direct"]
COLOCATED = ["amg", "amg-unknown", "amg-variable", "block-lu", *ANY_SYSTEM]
CAVITY = {"mesh": {"box": {"max": [1, 1], "cells": [12, 12], "stretch": 3}},
          "boundaries": {"ymax": {"type": "wall", "velocity": [1, 0]}, "*": {"type": "wall"}}}


def read(folder, name):
    part = io.mmread(folder / f"{name}.mtx")
    return part.ravel() if isinstance(part, np.ndarray) else part.tocsc()


def solve(desk, folder, *options, system=None, ranks=1):
    """Returns the report, once the solution has been checked."""
    done = desk.call("linsolve", system or folder, "--json", "--tolerance", "1e-11", "--output",
                     "x.mtx", "--set", "linear.restart=300", *options, ranks=ranks)
    assert done.returncode == 0, done.stdout + done.stderr
    exact = spsolve(read(folder, "matrix"), read(folder, "rhs"))
    assert np.linalg.norm(read(desk.folder, "x") - exact) < 1e-6 * np.linalg.norm(exact)
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    folder = tmp_path_factory.mktemp("step")
    flow = Flow("step", 4, viscosity=0.1)
    flow.advance()
    flow.write(folder)
    return folder


@pytest.mark.parametrize("full_stress", [False, True])
def test_the_elements_are_exact_for_a_quadratic_flow(full_stress):
    """u = (y^2, x^2) and p = 2 (x + y) solve the Stokes equations."""
    flow = Flow("cavity", 4, stretch=3, full_stress=full_stress)
    flow.state = np.r_[flow.u.y**2, flow.u.x**2, 2 * (flow.p.x + flow.p.y)]
    assert abs(flow.system()[1]).max() < 1e-12


@pytest.mark.parametrize("preconditioner", [*ANY_SYSTEM, "penalty"])
def test_a_system_with_a_zero_pressure_block(desk, step, preconditioner):
    solve(desk, step, "--preconditioner", preconditioner, "--threads", "3")


@pytest.mark.parametrize("krylov", ["gcr", "gmresr", "bicgstab", "bicgstab-l", "idr"])
def test_every_krylov_method_on_two_processes(desk, step, krylov):
    report = solve(desk, step, "--krylov", krylov, "--preconditioner", "lsc", ranks=2)
    assert (report["krylov"], report["preconditioner"], report["ranks"]) == (krylov, "lsc", 2)


def test_single_files_with_a_split_and_inner_tolerances(desk, step):
    sizes = np.bincount(io.mmread(step / "fields.mtx")[:, 0].astype(int))
    options = ["--rhs", step / "rhs.mtx", "--split", ",".join(map(str, sizes))]
    assert solve(desk, step, *options, system=step / "matrix.mtx")["zero_pivots"] == 0
    report = solve(desk, step, *options, "--preconditioner", "msimpler", "--velocity-mass",
                   step / "velocity_mass.mtx", "--set", "linear.pressure.tolerance=1e-3",
                   "--set", "linear.pressure.solver=ilu0",
                   "--set", "linear.continuity_scale=10", system=step / "matrix.mtx")
    assert report["pressure_iterations"] > 2 * report["velocity_iterations"]


def test_a_closed_cavity_needs_no_exact_pressure_solves(desk):
    """Its pressure's matrix is singular. Loose solves must do nearly as well as exact ones."""
    Flow("cavity", 32).write(desk.folder)

    def count(*settings):
        done = desk.call("linsolve", desk.folder, "--json", "--preconditioner", "lsc",
                         *(f"--set=linear.pressure.{setting}" for setting in settings))
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)["iterations"]

    exact = count("solver=direct")
    assert count("solver=ilu0", "tolerance=0.01") <= 1.2 * exact
    assert abs(count("solver=ilu0", "tolerance=1e-12") - exact) <= 1


@pytest.mark.parametrize("options, message", [
    ("--krylov idr --preconditioner hsimpler", "needs a fixed preconditioner"),
    ("--krylov bicgstab --set linear.velocity.tolerance=0.1", "use gmres, gcr or gmresr"),
    ("--preconditioner amg", "all unknowns at every node"),
    ("--preconditioner block-lu", "here it is zero"),
    ("--preconditioner lcs", "expected one of"),
    ("--split 5,5", "add up to"),
    ("--set tolerance=1e-3", "linear_tolerance"),
    ("--velocity-mass rhs.mtx", "the system and its split need")])
def test_a_refusal_says_why(desk, step, options, message):
    (desk.folder / "rhs.mtx").write_bytes((step / "rhs.mtx").read_bytes())
    done = desk.call("linsolve", step, "--threads", "2", *options.split())
    assert (done.returncode, done.stderr.count(message)) == (2, 1), done.stderr


def test_a_solve_that_stops_early_says_so(desk, step):
    done = desk.call("linsolve", step, "--set", "linear.max_iterations=2")
    assert done.returncode == 3 and "iteration limit" in done.stdout


def test_an_exported_system_is_solved_by_every_preconditioner(desk):
    settings = {"solver.max_iterations": 2, "output.linear_system": "matrix-market"}
    desk.run(desk.case(), settings, threads=2, allowed=(3,))
    for preconditioner in COLOCATED:
        solve(desk, desk.output, "--preconditioner", preconditioner, "--threads", "2")


@pytest.mark.parametrize("dimension", [2, 3])
def test_all_preconditioners_reach_one_field(desk, dimension):
    settings = {"solver.tolerance": 1e-9}
    if dimension == 3:
        settings |= {"mesh.box": {"max": [1, 1, 1], "cells": [5, 5, 5]},
                     "boundaries.ymax.velocity": [1, 0, 0]}
    entries = compare(desk.case(**CAVITY), desk.output, [f"coupled:{name}" for name in COLOCATED],
                      settings, threads=2)
    assert [entry["name"] for entry in entries
            if entry["status"] != "converged" or entry["difference"] > 1e-6] == []


@pytest.mark.parametrize("setting", [
    *({"solver.krylov": name} for name in ("gcr", "gmresr", "bicgstab", "bicgstab-l", "idr")),
    {"solver.linearization": "stokes-picard-newton"}, {"solver.linear.continuity_scale": 5}],
    ids=str)
def test_other_choices_reach_the_same_field(desk, setting):
    case = desk.case(**CAVITY, solver={"tolerance": 1e-9})
    force = desk.run(case).summary["boundaries"]["ymax"]["force"][0]
    other = desk.run(case, setting, threads=2).summary["boundaries"]["ymax"]["force"][0]
    assert other == pytest.approx(force, rel=1e-6)


@pytest.mark.parametrize("method", ["coupled", "simplec"])
def test_stokes_flow_is_symmetric_and_knows_no_density(desk, method):
    case = desk.case(**CAVITY, equations="stokes", solver={"method": method, "tolerance": 1e-9},
                     output={"probes": {"left": [0.3, 0.7], "right": [0.7, 0.7]}})
    light, heavy = (desk.run(case, {"fluid.density": density}).summary["probes"]
                    for density in (1e-3, 1e3))
    u, v, _ = heavy["left"]["velocity"]
    assert abs(v) > 0.1
    assert heavy["right"]["velocity"] == pytest.approx([u, -v, 0], abs=1e-6)
    assert light["left"]["velocity"] == pytest.approx([u, v, 0], abs=1e-6)


def test_the_first_step_of_stokes_picard_newton_is_one_of_stokes_flow(desk):
    """It starts from a field whose convection is not zero."""
    case = desk.case(**CAVITY, initial={"velocity": ["0.3*y", "0.3*x*y"]},
                     solver={"max_iterations": 1, "preconditioner": "direct"})
    first, stokes = (desk.run(case, setting, allowed=(3,)).cells["velocity"] for setting in (
        {"solver.linearization": "stokes-picard-newton"}, {"equations": "stokes"}))
    assert first == pytest.approx(stokes, abs=1e-4)
