"""Runs that do not converge: their ends, their means, and what they tell."""
import numpy as np
import pytest
from pytest import approx

from harness.exact import WALL

LID = {"boundaries": "ymax", "speed": 1, "area": 1, "drag": [-1, 0], "lift": [0, 1]}
# A cavity far beyond the Reynolds number at which its flow is steady.
RESTLESS = {
    "mesh": {"box": {"cells": [32, 32], "stretch": 8}}, "fluid": {"density": 1, "viscosity": 2e-6},
    "boundaries": {"ymax": {**WALL, "velocity": [1, 0]}, "*": WALL},
    "schemes": {"convection": "linear"},
    "output": {"coefficients": {"lid": LID}, "probes": {"middle": [0.5, 0.5]}}}


@pytest.mark.parametrize("ranks", [1, 2])
def test_by_default_a_settled_run_stops_with_its_means(desk, ranks):
    run = desk.run(desk.case(**RESTLESS), ranks=ranks, allowed=(3,))
    settled = run.summary["settled"]
    assert run.summary["status"] == "stopped" and run.iterations < 1000
    assert {"lid.drag", "xmin.force_x", "middle.velocity_x"} <= set(settled["columns"])
    for name, column in settled["columns"].items():
        values = run.history[name][-settled["window"]:]
        assert column == approx({"mean": values.mean(), "spread": values.std()}, abs=1e-12)
    assert "has settled" in run.process.log
    assert "has settled" in (desk.output / "report.html").read_text()


def test_the_users_own_criterion_is_status_0_and_holds(desk):
    run = desk.run(desk.case(**RESTLESS), {"solver.settle": 0.05})
    half = run.summary["settled"]["window"] // 2
    lift, drag = (run.history[f"lid.{name}"] for name in ("lift", "drag"))
    assert run.summary["status"] == "settled"
    assert lift[-half:].mean() == approx(lift[-2 * half:-half].mean(),
                                         abs=0.06 * np.hypot(lift[-1], drag[-1]))


@pytest.mark.parametrize("solver", [{"max_iterations": 1200}, {"tolerance": 1e-6}], ids=str)
def test_a_case_with_its_own_limits_goes_on_to_them(desk, solver):
    run = desk.run(desk.case(**RESTLESS, solver=solver), allowed=(3,))
    assert run.iterations == solver.get("max_iterations", 2000)


def test_a_run_that_converges_is_not_called_settled(desk):
    run = desk.run(desk.case(solver={"settle": 0.5}))
    assert run.summary["status"] == "converged"
    assert not {"settled", "diagnosis"} & set(run.summary)
    assert not run.cells.data.GetCellData().HasArray("momentum_residual")


def test_slow_change_is_not_settled(desk):
    solver = {"method": "simple", "settle": 0.01, "max_iterations": 1500,
              "relaxation": {"velocity": 1e-4, "pressure": 1e-4}}
    assert "settled" not in desk.run(desk.case(solver=solver), allowed=(3,)).summary


def test_coefficients_of_couette_flow(desk):
    """The shear stress is 0.1 Pa, on walls 2 m long and 1 m apart."""
    common = {"speed": 2, "area": 0.5, "drag": [3, 0], "lift": [0, 1], "length": 4}
    run = desk.run(desk.case(
        boundaries={"xmin": {"type": "periodic", "partner": "xmax"}, "ymin": WALL,
                    "ymax": {**WALL, "velocity": [1, 0]}},
        output={"coefficients": {"floor": {"boundaries": ["ymin"], "centre": [0, -1], **common},
                                 "both": {"boundaries": ["y*", "ymax"], **common}}}))
    assert run.summary["coefficients"] == {
        "floor": approx({"drag": 0.1, "lift": 0, "moment": 0.025}, abs=1e-5),
        "both": approx({"drag": 0, "lift": 0, "moment": -0.025}, abs=1e-5)}
    assert run.history["floor.drag"][-1] == run.summary["coefficients"]["floor"]["drag"]


@pytest.mark.parametrize("sections, message", [
    ({"output": {"coefficients": {"a": {**LID, "boundaries": "wing*"}}}}, "fits no boundary"),
    ({"output": {"coefficients": {"a": {**LID, "lift": [2, 0]}}}}, "are parallel"),
    ({"output": {"coefficients": {"a": {**LID, "drag": [0, 0]}}}}, "cannot be zero"),
    ({"solver": {"settle": 0.01}, "time": {"step": 1, "end": 1}}, "for steady runs"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_settings_are_refused(desk, sections, message):
    done = desk.call("run", desk.case(**sections))
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("settings", [{"output.diagnostics": True}, {"solver.max_iterations": 3}],
                         ids=str)
def test_the_cells_residuals_add_up_to_the_equations(desk, settings):
    case = desk.case(turbulence="k-omega-sst", fluid={"density": 1, "viscosity": 1e-4})
    run = desk.run(case, settings, threads=2, allowed=(0, 3))
    for name, value in run.summary["residuals"].items():
        assert run.cells[f"{name}_residual"].sum() == approx(value, rel=1e-5)
    assert run.cells["aspect_ratio"] == approx(2)
    assert run.cells["non_orthogonality"] == approx(0, abs=1e-6)


def test_a_run_that_stops_says_where_its_residual_sits(desk):
    run = desk.run(desk.case(solver={"max_iterations": 2}), threads=2, allowed=(3,))
    found = run.summary["diagnosis"]
    worst = np.argmax(run.cells[found["equation"] + "_residual"])
    assert run.summary["residuals"][found["equation"]] == max(run.summary["residuals"].values())
    assert found["position"] == approx(run.cells.centres[worst])
    assert "more iterations" in found["advice"] and found["advice"] in run.process.log


def test_the_history_shows_the_steps_and_those_taken_back(desk):
    good = desk.run(desk.case()).history
    assert good["step_size"][-1] < 1e-3 * good["step_size"][0] and not good["rejected_steps"].any()
    solver = {"method": "simple", "relaxation": {"velocity": 1, "pressure": 1}}
    bad = desk.run(desk.case(solver=solver), allowed=(4,)).history
    was_rejected = np.diff(bad["rejected_steps"], prepend=0) == 1
    assert was_rejected.any() and (was_rejected == (bad["step_size"] == 0)).all()


@pytest.mark.parametrize("method", ["coupled", "simplec"])
def test_slow_growth_without_end_is_a_divergence(desk, method):
    """Nothing holds back a fluid that is pushed between walls which slip."""
    case = desk.case(body_force=[1, 0], boundaries={
        "xmin": {"type": "periodic", "partner": "xmax"}, "y*": {"type": "slip"}})
    run = desk.run(case, {"solver.method": method}, allowed=(4,))
    assert run.summary["divergence"].startswith("velocity grows without bound")
