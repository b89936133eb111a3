"""Baffles, fans and porous jumps."""
import numpy as np
import pytest
from pytest import approx

from harness.blocks import Block, bent, box, split_duct, write_blocks

SLIP = {"type": "slip"}
OUTLET = {"type": "outlet"}
CELLS = {
    "quadrilateral": [5, 5], "triangle": [5, 5], "hexahedron": [3, 3, 3], "tetrahedron": [3, 3, 3]}


def duct(desk, middle, shape="quadrilateral", inner=("mid",), inlet=None, **sections):
    split_duct(desk.folder / "a.msh", shape, [CELLS[shape]], inner, 0.15)
    return desk.case(mesh={"file": "a.msh"}, boundaries={
        "xmin": {"type": "inlet", **(inlet or {"speed": 3})}, "xmax": OUTLET, "*": SLIP,
        **({"mid": middle} if middle else {})}, **sections)


@pytest.mark.parametrize("shape", CELLS)
@pytest.mark.parametrize("darcy", [10, 1e9])
def test_a_porous_jump_is_exact_in_uniform_flow(desk, shape, darcy):
    jump = {"type": "porous-jump", "darcy": darcy, "forchheimer": 4, "thickness": 0.5}
    run = desk.run(duct(desk, jump, shape), threads=2)
    drop = (0.1 * darcy + 2 * 3 * 4 / 2) * 3 * 0.5
    assert run.cells["pressure"] == approx(drop * (run.cells.centres[:, 0] < 1), abs=1e-4 * drop)
    assert np.abs(run.cells["velocity"] - [3, 0, 0]).max() < 1e-3
    mid = run.summary["boundaries"]["mid"]
    assert [mid["force"][0], -mid["pressure_rise"], mid["mass_flow"]] == approx([drop, drop, 6],
                                                                                rel=1e-5)
    assert run.iterations <= 50


def test_a_porous_jump_turns_its_work_into_heat(desk):
    run = desk.run(
        duct(desk, {"type": "porous-jump", "darcy": 100, "thickness": 1},
             inlet={"speed": 1, "temperature": 0},
             heat={"conductivity": 1e-4, "specific_heat": 5, "viscous_heating": True}))
    assert run.summary["boundaries"]["xmax"]["bulk_temperature"] == approx(10 / (2 * 5), rel=1e-3)


def test_a_named_surface_reports_its_flow_and_no_glob_closes_it(desk):
    run = desk.run(duct(desk, None, "tetrahedron"), threads=3)
    assert run.summary["boundaries"]["mid"]["mass_flow"] == approx(6, rel=1e-6)
    assert run.summary["boundaries"]["mid"]["area"] == approx(1)
    assert not run.summary["warnings"]


@pytest.mark.parametrize("shape", ["triangle", "hexahedron"])
@pytest.mark.parametrize("inner", [["mid"], ["mid", "behind"]], ids=str)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_fan_blows_its_jet(desk, shape, inner, sign):
    """From rest to rest its rise is rho u^2 / 2, so that 8 - 2 u = u^2 at u = 2."""
    fan = {"type": "fan", "direction": [sign, 0.2, 0], "pressure_rise": "8 - 2*flow"}
    run = desk.run(
        duct(desk, {**fan, "partner": "behind"} if inner[1:] else fan, shape, inner,
             {"total_pressure": 0}), threads=2)
    assert np.abs(run.cells["velocity"] - [2 * sign, 0, 0]).max() < 1e-3
    mid = run.summary["boundaries"]["mid"]
    assert [mid["mass_flow"], mid["pressure_rise"], mid["force"][0]] == approx([4, 4, -4 * sign],
                                                                               rel=1e-4)


def test_a_steep_curve_from_a_table_holds_the_flow(desk):
    (desk.folder / "fan.csv").write_text("flow,dp\n0,5000\n1,4000\n2,1\n2.1,-4000\n")
    fan = {
        "type": "fan", "direction": [1, 0], "pressure_rise": {"table": "fan.csv", "column": "dp"}}
    run = desk.run(duct(desk, fan, inlet={"total_pressure": 0}))
    assert run.summary["boundaries"]["mid"]["mass_flow"] == approx(4, rel=1e-3)
    assert run.iterations <= 40


def test_two_fans_drive_a_closed_ring(desk):
    """Their 2 x (3 - Q) meet a filter's 0.1 x 40 Q, with frictionless walls."""
    write_blocks(desk.folder / "a.msh", [
        Block(bent(box([50, angle], [51, angle + 120], [3, 60])), "quadrilateral", "fluid",
              {"ymin": name, "ymax": None})
        for angle, name in ((0, "fan1"), (120, "fan2"), (240, "filter"))])
    fan = {"type": "fan", "pressure_rise": "3 - flow"}
    run = desk.run(desk.case(mesh={"file": "a.msh"}, boundaries={
        "fan1": {**fan, "direction": [0, 1]}, "fan2": {**fan, "direction": [-1, -1]},
        "filter": {"type": "porous-jump", "darcy": 40, "thickness": 1}, "*": SLIP}))
    assert run.summary["boundaries"]["fan2"]["mass_flow"] == approx(2, rel=0.01)


def test_a_baffle_parts_two_rooms(desk):
    run = desk.run(duct(desk, {"type": "wall"}, "tetrahedron", inlet={"pressure": 7}), threads=2)
    assert np.abs(run.cells["velocity"]).max() < 1e-6
    assert run.summary["boundaries"]["mid"]["force"] == approx([7, 0, 0], abs=1e-5)
    assert run.summary["boundaries"]["mid"]["area"] == approx(2)


@pytest.mark.parametrize("key, entry, words", [
    ("mid", OUTLET, "lies inside the mesh"),
    ("mid", {"type": "fan", "direction": [0, 1], "pressure_rise": 1}, "not through it"),
    ("mid", {"type": "fan", "direction": [1, 0], "pressure_rise": "x"}, "formula in flow and t"),
    ("mid", {"type": "porous-jump", "thickness": 1}, "'darcy', 'forchheimer' or both"),
    ("ymin", {"type": "fan", "direction": [0, 1], "pressure_rise": 1}, "as 'partner'"),
    ("ymin", {"type": "porous-jump", "darcy": 1, "thickness": 1, "partner": "ymax"
              }, "back to back")], ids=str)
def test_a_wrong_interior_condition_is_refused(desk, key, entry, words):
    result = desk.call("check", duct(desk, None), "--set", f"boundaries.{key}={entry}")
    assert result.returncode == 2 and words in result.stderr
