"""Openings, interior faces, solids, axisymmetry and joints: known answers, and all of them with
every method, model and number of ranks."""
import numpy as np
import pytest
from pytest import approx

from harness.blocks import Block, box, write_blocks
from harness.validation import axisymmetric, everyday
from harness.validation.study import Study
from harness.validation.walls import MODELS

WALL = {"type": "wall"}


@pytest.mark.parametrize("check", everyday.CHECKS, ids=lambda f: f.__name__)
def test_a_known_answer(tmp_path, check):
    study = Study("", tmp_path, 2)
    check(study)
    assert study.rows and study.passed, study.table()


def test_axisymmetric_flows_are_of_second_order(tmp_path):
    study = Study("", tmp_path, 1)
    axisymmetric.check_orders(study, 32)
    assert study.rows and study.passed, study.table()


def all_at_once(desk, kind, **sections):
    """A fan, a filter and a loose joint in a duct with a heated solid and two outlets."""
    is_3d = kind == "3D"
    shape = "hexahedron" if is_3d else "quadrilateral"

    def block(x, cells, zone, **names):
        return Block(
            box([x, 0, 0][:2 + is_3d], [x + 1, 1, 1][:2 + is_3d], [cells, cells, 3][:2 + is_3d]),
            shape, zone, names)

    write_blocks(desk.folder / "a.msh", [
        block(0, 10, "front", xmax="fan"),
        block(1, 10, "front", xmin=None, xmax="filter"),
        block(2, 10, "front", xmin=None, xmax="left"),
        block(3, 13, "back", xmin="right", xmax=None),
        block(4, 13, "back", xmin=None, ymax="bleed")], joins=False)
    return desk.case(
        **{
            "mesh": {"file": "a.msh", "axisymmetric": kind == "axisymmetric"}, "fluid": {
                "density": 1, "viscosity": 0.05}, "heat": {
                    "conductivity": 0.05, "specific_heat": 2}, "zones": {
                        "chip": {
                            "where": "y > 0.7 && x > 1.4 && x < 3.4", "heat_source": 3, "solid": {
                                "conductivity": 50, "density": 2, "specific_heat": 1}}, "pushed": {
                                    "where": "abs(x - 3.7) < 0.2", "body_force": [
                                        0.1, 0, 0.05 * (kind != "2D")]}},
            "boundaries": {
                "xmin": {"type": "inlet", "pressure": 0, "temperature": 300}, "xmax": {
                    "type": "outlet"}, "bleed": {"type": "outlet", "mass_flow": 0.2},
                "ymin": {"type": "axis"} if kind == "axisymmetric" else WALL, "fan": {
                    "type": "fan", "direction": [1, 0, 0], "pressure_rise": "12 - flow^2"
                }, "filter": {
                    "type": "porous-jump", "darcy": 100, "forchheimer": 20, "thickness": 0.1
                }, "left": {"type": "interface", "partner": "right"}, "*": WALL}, **sections})


def answers_of(run):
    totals = run.summary["boundaries"]
    return [
        totals["fan"]["mass_flow"], totals["filter"]["pressure_rise"],
        totals["bleed"]["mean_pressure"], totals["chip"]["force"][0],
        run.summary["zones"]["chip"]["max_temperature"] - 300]


def check_balances(run):
    totals = run.summary["boundaries"]
    assert totals["bleed"]["mass_flow"] == approx(0.2, rel=1e-5)
    assert totals["fan"]["pressure_rise"] == approx(12 - totals["fan"]["mass_flow"]**2, abs=1e-4)
    assert totals["left"]["mass_flow"] == approx(-totals["right"]["mass_flow"], rel=1e-14)
    assert totals["chip"]["heat_flow"] == approx(-3 * run.summary["zones"]["chip"]["volume"],
                                                 rel=1e-4)


@pytest.mark.parametrize("kind", ["2D", "axisymmetric", "3D"])
def test_every_method_and_partition_gives_one_answer(desk, kind):
    case = all_at_once(desk, kind)
    run = desk.run(case)
    check_balances(run)
    expected = answers_of(run)
    assert run.iterations <= 60
    for settings, options in (({}, {"threads": 5}), ({"solver.preconditioner": "msimpler"},
                                                     {"ranks": 2}),
                              *(({"solver.method": name}, {})
                                for name in ("simple", "simplec", "simpler"))):
        assert answers_of(desk.run(case, settings, **options)) == approx(expected,
                                                                         rel=2e-4), settings


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["2D", "axisymmetric", "3D"])
def test_every_turbulence_model_converges(desk, kind, model):
    run = desk.run(all_at_once(desk, kind, turbulence=model),
                   {"fluid.viscosity": 2e-5, "heat.conductivity": 5e-5}, threads=2)
    check_balances(run)
    assert run.iterations <= (250 if kind == "3D" else 100)
    assert run.summary["boundaries"]["chip"]["y_plus"]["min"] > 1


@pytest.mark.parametrize("kind, method", [("2D", "coupled"), ("axisymmetric", "simplec"),
                                          ("3D", "coupled")])
def test_a_restart_goes_on_as_if_unbroken(desk, kind, method):
    case = all_at_once(desk, kind, time={"step": 0.05, "end": 0.4}, solver={"method": method})
    ramp = {"boundaries.bleed.mass_flow": "0.5*t"}
    expected = desk.run(case, ramp, threads=2).cells
    for threads, tolerance in ((2, 0), (3, 1e-4)):
        desk.run(case, {**ramp, "time.end": 0.2}, threads=2)
        run = desk.run(case, ramp, threads=threads, options=["--restart"])
        assert run.summary["boundaries"]["bleed"]["mass_flow"] == approx(0.2, rel=1e-4)
        for name in ("velocity", "temperature"):
            assert np.abs(run.cells[name] - expected[name]).max() <= tolerance


def test_a_steady_restart_has_nothing_left_to_do(desk):
    case = all_at_once(desk, "2D", solver={"tolerance": 1e-8})
    first = desk.run(case).iterations
    assert desk.run(case, {"solver.tolerance": 1e-6}, threads=2,
                    options=["--restart"]).iterations == first
