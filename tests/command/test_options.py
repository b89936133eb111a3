"""Options of the case that no other test solves with, each against an exact solution."""
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from harness import exact
from harness.meshes import unit_grid, write_grid
from harness.thalweg import CASES

WALL = exact.WALL
SLIP = {"type": "slip"}


@pytest.mark.parametrize("shape, schemes, order", [
    ("quadrilateral", {"convection": "limited"}, 2), ("triangle", {"convection": "limited"}, 2),
    ("quadrilateral", {"convection": "linear"}, 2), ("quadrilateral", {"convection": "upwind"}, 1),
    ("quadrilateral", {"gradient": "gauss"}, 2), ("triangle", {"gradient": "gauss"}, 2)], ids=str)
def test_the_order_of_each_scheme(tmp_path, shape, schemes, order):
    assert exact.spatial_order(tmp_path, shape, 24, **schemes) == approx(order, rel=0.25)


PLASTIC = {"model": "herschel-bulkley", "consistency": 0.5, "yield_stress": 0.3}


@pytest.mark.parametrize("law, stress", [
    ({"model": "carreau-yasuda", "zero_shear": 2, "infinite_shear": 0.1, "relaxation_time": 5,
      "index": 0.4, "transition": 1.5},
     lambda rate: rate * (0.1 + 1.9 * (1 + (5 * rate)**1.5)**-0.4)),
    ({**PLASTIC, "index": 0.8, "regularization": 1000}, lambda rate: 0.3 + 0.5 * rate**0.8),
    ({**PLASTIC, "index": 1, "regularization": 3},
     lambda rate: -0.3 * math.expm1(-3 * rate) + 0.5 * rate),
    ({"model": "power-law", "consistency": 1, "index": 0.5, "min_shear_rate": 0.3},
     lambda rate: rate * math.hypot(rate, 0.3)**-0.5),
], ids=["carreau", "plastic", "regularized", "floor"])
def test_a_viscosity_law_gives_its_flow_rate(desk, law, stress):
    """Under a unit force the stress is y, so that half the flow is the integral of y rate(y)."""
    def rate_at(y):
        return brentq(lambda rate: stress(rate) - y, 0, 100) if y > stress(0) else 0

    run = desk.run(desk.case(
        mesh={"box": {"min": [0, -1], "max": [1, 1], "cells": [1, 100]}}, body_force=[1, 0],
        fluid={"density": 1, "viscosity": law}, boundaries={**exact.ALONG_X, "y*": WALL}))
    assert run.summary["boundaries"]["xmax"]["mass_flow"] == approx(
        2 * quad(lambda y: y * rate_at(y), 0, 1)[0], rel=0.005)


def test_stokes_flow_meets_an_outlet_without_traction(desk):
    """With u = (x, -y) the pressure is uniform, and exceeds the given one by 2 mu du/dx."""
    run = desk.run(
        desk.case(
            equations="stokes", boundaries={
                "*": {"type": "inlet", "velocity": ["x", "-y"]},
                "xmax": {"type": "outlet", "pressure": 5, "traction_free": True}}),
        {"mesh.box.cells": [64, 32]})
    inner = run.cells.centres[:, 0] < 1
    assert run.cells["pressure"][inner] == approx(5.2, abs=0.02)


def test_a_far_field_passes_an_oblique_stream(desk):
    run = desk.run(desk.case(initial={"velocity": [0, 0]}, boundaries={
        "*": {"type": "farfield", "velocity": [2, -1], "pressure": 30}}))
    assert np.abs(run.cells["velocity"] - [2, -1, 0]).max() < 1e-3
    assert run.cells["pressure"] == approx(30, abs=1e-2)


@pytest.mark.parametrize("kind", ["outlet", "farfield"])
def test_a_hydrostatic_opening_bears_the_fluids_weight(desk, kind):
    write_grid(desk.folder / "a.msh", unit_grid([5, 5, 5], 0.15), "tetrahedron")
    opening = {
        "type": kind, "pressure": 100, "hydrostatic": True,
        **({"velocity": [1, 0, 0]} if kind == "farfield" else {})}
    run = desk.run(desk.case(mesh={"file": "a.msh"}, body_force=[0, 0, -20], boundaries={
        "xmin": {"type": "inlet", "velocity": [1, 0, 0]}, "xmax": opening, "*": SLIP}), threads=2)
    assert np.abs(run.cells["velocity"] - [1, 0, 0]).max() < 1e-3
    assert run.cells["pressure"] == approx(110 - 20 * run.cells.centres[:, 2], abs=1e-2)
    assert not run.summary["warnings"]


def test_a_wall_turns_about_any_axis(desk):
    """Couette's torque between radii 1 and 2 is 16 pi mu omega / 3 for each metre."""
    x, r, turn = np.moveaxis(unit_grid([1, 24, 16]), -1, 0)
    write_grid(desk.folder / "a.msh", np.stack(
        [x, 3 + (1 + r) * np.cos(turn / 2), (1 + r) * np.sin(turn / 2)], axis=-1), "hexahedron")
    rotation = {"origin": [0, 3, 0], "axis": [2, 0, 0], "rpm": 30 / math.pi}
    run = desk.run(desk.case(mesh={"file": "a.msh"}, boundaries={
        "ymin": {**WALL, "rotation": rotation}, "ymax": WALL, "x*": SLIP,
        "zmin": {"type": "periodic", "partner": "zmax"}}))
    assert run.summary["boundaries"]["ymin"]["torque"] == approx(-0.1 * 4 / 3, rel=0.01)


def test_a_sliding_pair_passes_couettes_torque(desk):
    run = desk.run(CASES / "taylor-couette.yaml", {"time": {"step": 0.1, "end": 2.5}})
    assert run.summary["zones"]["rotor"]["torque"] == approx(-0.5 * 16 * math.pi / 3, rel=0.02)


def stream_of(desk, model, inflow, **sections):
    return desk.case(
        mesh={"box": {"max": [4, 2], "cells": [200, 40]}}, turbulence=model,
        fluid={"density": 1, "viscosity": 1e-7}, boundaries={
            "xmin": {"type": "inlet", "velocity": [1, 0], **inflow}, "xmax": {"type": "outlet"},
            "*": SLIP}, **sections)


@pytest.mark.parametrize("scheme, share", [("upwind", 0.01), ("limited", 0.004)])
@pytest.mark.parametrize("inflow", [
    {"k": 1.5e-4, "epsilon": 1.5e-4}, {"k": 1.5e-4, "omega": 1 / 0.09},
    {"intensity": 0.01, "length_scale": 0.09**0.75 * 1.5e-4**0.5}], ids=str)
def test_turbulence_decays_behind_a_grid(desk, inflow, scheme, share):
    """k = k_0 (1 + (C_2 - 1) t epsilon_0 / k_0)^(-1 / (C_2 - 1))"""
    run = desk.run(
        stream_of(desk, "k-epsilon", {"turbulence": inflow}, schemes={"turbulence": scheme}),
        {"mesh.box.cells": [200, 2]})
    assert run.cells["k"] == approx(1.5e-4 * (1 + 0.92 * run.cells.centres[:, 0])**(-1 / 0.92),
                                    rel=share)


def test_eddies_spread_heat_and_scalars_by_their_own_numbers(desk):
    """Without walls nu_t stays, and a wave decays as exp(-nu_t pi^2 x / Pr_t)."""
    wave = "cos(pi*y)"
    run = desk.run(
        stream_of(desk, "spalart-allmaras", {
            "turbulence": {"viscosity_ratio": 5e4}, "temperature": wave, "scalars": {"dye": wave}},
                  heat={"conductivity": 1e-7, "specific_heat": 1, "turbulent_prandtl": 0.5},
                  scalars={"dye": {"diffusivity": 1e-7, "turbulent_schmidt": 2}}))
    x, y, _ = run.cells.centres.T
    for name, number in (("temperature", 0.5), ("dye", 2)):
        assert run.cells[name] == approx(
            np.cos(np.pi * y) * np.exp(-5e-3 * np.pi**2 * x / number), abs=3e-3)


@pytest.mark.parametrize("gradient", [1, -1])
def test_layers_damp_or_feed_homogeneous_turbulence(desk, gradient):
    """G = -nu_t N^2 / Pr_t, of which only a gain acts on epsilon (Rodi 1980)."""
    def rates(_, values):
        k, epsilon = values
        gain = -0.09 * k * k / epsilon * gradient / 0.85
        return [gain - epsilon, epsilon / k * (1.44 * max(gain, 0) - 1.92 * epsilon)]

    run = desk.run(
        desk.case(
            mesh={"box": {"max": [1, 10], "cells": [1, 21]}}, turbulence="k-epsilon",
            fluid={"density": 1, "viscosity": 1e-7}, heat={
                "conductivity": 1e-7, "specific_heat": 1, "gravity": [0, -10], "expansion": 0.1,
                "reference_temperature": 0}, boundaries={"*": SLIP},
            initial={"k": 1e-3, "epsilon": 3e-4, "temperature": f"{gradient}*y"},
            time={"step": 0.05, "end": 3}, output={"probes": {"middle": [0.5, 5]}}))
    middle = run.summary["probes"]["middle"]
    expected = solve_ivp(rates, (0, 3), [1e-3, 3e-4], rtol=1e-8, atol=1e-12).y[:, -1]
    assert [middle["k"], middle["epsilon"]] == approx(list(expected), rel=0.01)
