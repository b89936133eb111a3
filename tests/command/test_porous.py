"""Porous zones, against the exact solutions of Darcy, Forchheimer and Brinkman."""
import math

import numpy as np
import pytest
from pytest import approx

from harness.meshes import unit_grid, write_grid

GRADED = {"box": {"max": [2, 1], "cells": [24, 4], "stretch": 6}}
DUCT = {"xmin": {"type": "inlet", "velocity": [1, 0, 0]}, "xmax": {"type": "outlet"},
        "*": {"type": "slip"}}
WHERE = "x > 0.6 && x < 1.3"


def plug(desk, porous, where=WHERE, **sections):
    """Density 2, viscosity 0.1."""
    return desk.case(**{"mesh": GRADED, "boundaries": DUCT, **sections},
                     zones={"plug": {"where": where, "porous": porous}})


def check_plug(run, gradient, low=0.6, high=1.3, error=1e-4):
    """The pressure is exact in every cell, so it has no wiggle."""
    x = run.cells.centres[:, 0]
    is_inside = (x > low) & (x < high)
    length = run.cells.sizes[is_inside].sum()
    end = np.average(x[is_inside], weights=run.cells.sizes[is_inside]) + length / 2
    assert run.cells["pressure"] == approx(gradient * np.clip(end - x, 0, length),
                                           abs=1e-4 * max(gradient, 0.1))
    assert np.abs(run.cells["velocity"] - [1, 0, 0]).max() < error


@pytest.mark.parametrize("darcy", [1, 1e4, 1e8, 1e12])
@pytest.mark.parametrize("method", ["coupled", "simple", "simplec", "simpler"])
def test_a_plug_has_the_exact_pressure(desk, darcy, method):
    run = desk.run(plug(desk, {"darcy": darcy}), {"solver.method": method})
    check_plug(run, 0.1 * darcy, error=1e-3 if darcy == 1e12 else 1e-4)
    assert run.iterations <= (60 if method == "coupled" else 1500)


@pytest.mark.parametrize("shape", ["triangle", "tetrahedron", "prism"])
def test_a_plug_is_exact_on_other_cells_and_threads(desk, shape):
    cells, size = ([8, 4], [2, 1]) if shape == "triangle" else ([8, 3, 3], [2, 1, 1])
    write_grid(desk.folder / "a.msh", unit_grid(cells) * size, shape)
    run = desk.run(plug(desk, {"darcy": 1e7, "forchheimer": 1e6}, "x > 0.5 && x < 1.25",
                        mesh={"file": "a.msh"}), threads=3)
    check_plug(run, 0.1 * 1e7 + 2 * 1e6 / 2, 0.5, 1.25)


@pytest.mark.parametrize("model", ["k-epsilon", "realizable-k-epsilon", "k-omega-sst",
                                   "spalart-allmaras"])
def test_a_plug_with_each_turbulence_model(desk, model):
    check_plug(desk.run(plug(desk, {"forchheimer": 300}, turbulence=model)), 300)


def test_a_given_pressure_drives_forchheimers_speed(desk):
    """1000 Pa = (0.1 * 500 u + 2 * 40 u^2 / 2) * 2 m + u^2."""
    run = desk.run(plug(desk, {"darcy": 500, "forchheimer": 40}, "1", boundaries={
        **DUCT, "xmin": {"type": "inlet", "total_pressure": 1000}}))
    assert run.cells["velocity"][:, 0] == approx((math.sqrt(1e4 + 4 * 81e3) - 100) / 162, rel=1e-4)


def periodic_box(desk, porous, **sections):
    return plug(desk, porous, "1", mesh={"box": {"cells": [3, 3]}}, body_force=[1, 0], boundaries={
        "xmin": {"type": "periodic", "partner": "xmax"},
        "ymin": {"type": "periodic", "partner": "ymax"}}, **sections)


@pytest.mark.parametrize("method", ["coupled", "simplec"])
def test_the_flow_follows_the_axis_of_least_resistance(desk, method):
    """u = sum_k e_k (e_k . f) / (viscosity d_k)."""
    run = desk.run(periodic_box(desk, {"darcy": [10, 1000], "axes": [[1, 1], [0, 1]]}),
                   {"solver.method": method})
    assert np.abs(run.cells["velocity"] - [0.505, 0.495, 0]).max() < 1e-5


def test_a_force_brings_the_fluid_to_darcys_speed_in_time(desk):
    """u = (1 - exp(-t)) / 2, with density du/dt = 1 - 2 u."""
    run = desk.run(periodic_box(desk, {"darcy": 20}, time={"step": 0.01, "end": 1}))
    assert run.cells["velocity"][:, 0] == approx((1 - math.exp(-1)) / 2, rel=2e-4)


def test_a_layer_beside_a_stream_has_brinkmans_profile_at_second_order(desk):
    """u'' = 100 u below y = 1/2 and 0 above, with u(0) = 0 and u(1) = 1."""
    def error(n):
        run = desk.run(plug(desk, {"darcy": 100}, "y < 0.5", mesh={"box": {"cells": [2, n]}},
                            solver={"tolerance": 1e-9}, boundaries={
            "xmin": {"type": "periodic", "partner": "xmax"}, "ymin": {"type": "wall"},
            "ymax": {"type": "wall", "velocity": [1, 0]}}))
        y = run.cells.centres[:, 1]
        exact = np.where(y < 0.5, np.sinh(10 * y), math.sinh(5) + 10 * math.cosh(5) * (y - 0.5))
        return np.abs(run.cells["velocity"][:, 0] - exact / (math.sinh(5) + 5 * math.cosh(5))).max()

    assert math.log2(error(32) / error(64)) == approx(2, abs=0.2)


@pytest.mark.parametrize("shape, jitter", [("quadrilateral", 0), ("triangle", 0.2)])
def test_a_dense_block_lets_nothing_through(desk, shape, jitter):
    write_grid(desk.folder / "a.msh", unit_grid([20, 12], jitter=jitter) * [2, 1], shape)
    run = desk.run(plug(desk, {"darcy": 1e12}, WHERE + " && y < 0.5", mesh={"file": "a.msh"},
                        output={"probes": {"inside": [0.95, 0.45]}}), ranks=2)
    assert np.abs(run.summary["probes"]["inside"]["velocity"]).max() < 1e-8
    x, y, _ = run.cells.centres.T
    is_inside = (x > 0.6) & (x < 1.3) & (y < 0.5)
    assert np.abs(run.cells["velocity"][is_inside]).max() < 1e-8
    assert np.abs(run.cells["pressure"]).max() < 100
    assert run.iterations <= 40


def test_a_turning_medium_carries_its_fluid_round(desk):
    write_grid(desk.folder / "a.msh", 2 * unit_grid([32, 32], jitter=0.2) - 1, "triangle")
    run = desk.run(desk.case(
        mesh={"file": "a.msh"},
        boundaries={"*": {"type": "inlet", "velocity": ["-2*y", "2*x"]}},
        zones={"all": {"where": 1, "rotation": {"rad_per_s": 2}},
               "block": {"where": "abs(x) < 0.5 && y > 0", "porous": {"darcy": 1e10}}}))
    x, y, _ = run.cells.centres.T
    assert run.cells["velocity"][:, :2] == approx(np.transpose([-2 * y, 2 * x]), abs=0.01)
    assert np.ptp(run.cells["pressure"]) < 10


def test_a_turning_zone_with_a_ragged_edge_is_warned_of(desk):
    case = desk.case(zones={"disc": {"where": "(x-1)^2 + (y-0.5)^2 < 0.1",
                                     "rotation": {"rpm": 1, "origin": [1, 0.5]}}})
    assert any("not round" in text for text in desk.run(case).summary["warnings"])


def test_two_cells_on_four_threads_enter_the_same_collectives(desk):
    case = plug(desk, {"darcy": 1}, "x > 0.5", mesh={"box": {"cells": [2, 1]}}, body_force=[1, 0],
                turbulence="spalart-allmaras")
    assert desk.run(case, threads=4).cells["velocity"][:, 0] == approx(1, rel=1e-4)


@pytest.mark.parametrize("settings, words", [
    (["zones.plug.where=x > 5"], "holds at no cell's centre"),
    (["zones.plug.where=x > t"], "use only x, y and z"),
    (["zones.plug.where=null"], "has no cell zone 'plug'"),
    (["zones.plug.porous=null"], "give at least one of rotation, solid"),
    (["zones.plug.porous={}"], "give 'darcy', 'forchheimer' or both"),
    (["zones.plug.porous.darcy=[1, -1000]"], ">= 0"),
    (["zones.plug.porous.axes=[[1, 0], [2, 0]]"], "must not be parallel"),
    (["zones.plug.porous.axes=[[0, 0], [2, 0]]"], "need a length"),
    (["zones.plug.porous.axes=[1, 0]"], "expected two directions"),
    (["zones.plug.porous.axes=[[1, 0, 1], [0, 1, 0]]"], "the mesh is 2D"),
    (["zones.plug.porous.darcy=[1, 2]", "mesh.box={cells: [4, 2, 2]}"], "give three components"),
    (["fluid.viscosity=1 + x"], "needs a constant viscosity"),
], ids=str)
def test_bad_zones_are_refused(desk, settings, words):
    done = desk.call("run", plug(desk, {"darcy": 1}), *(f"--set={text}" for text in settings))
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
