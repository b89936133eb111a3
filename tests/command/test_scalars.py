"""Temperature and passive scalars: exact solutions, bounds, and cases that are ill-posed."""
import math

import numpy as np
import pytest
from pytest import approx

from harness import exact
from harness.meshes import unit_grid, write_grid

WALL = exact.WALL
HEAT = {"conductivity": 2, "specific_heat": 50}
SHAPES = ["quadrilateral", "triangle", "hexahedron", "prism", "tetrahedron", "polyhedron"]


@pytest.mark.parametrize("shape, n, schemes, order", [
    ("quadrilateral", 24, {}, 2), ("triangle", 24, {}, 2), ("tetrahedron", 7, {}, 2),
    ("polyhedron", 4, {}, 2), ("triangle", 24, {"scalars": "linear-upwind"}, 2),
    ("quadrilateral", 24, {"scalars": "limited"}, 2),
    ("quadrilateral", 24, {"scalars": "upwind"}, 1),
    ("quadrilateral", 24, {"convection": "upwind", "scalars": "linear-upwind"}, 2)], ids=str)
def test_the_order_of_convection(tmp_path, shape, n, schemes, order):
    assert exact.scalar_order(tmp_path, shape, n, **schemes) == approx(1.1 * order, rel=0.2)


def front(desk, shape, **sections):
    """A stream carries a step through the mesh."""
    dimension = 2 if shape in SHAPES[:2] else 3
    mesh = exact.distorted_mesh(desk.folder, shape, dimension, 24 if dimension == 2 else 7)
    stream = {"type": "farfield", "velocity": [1, 0.4, 0.2][:dimension],
              "temperature": "y > 0.3 ? 350 : 300", "scalars": {"dye": "y > 0.3 ? 0 : 1"}}
    return desk.case(**{"mesh": {"file": mesh.name}, "boundaries": {"*": stream},
                        "heat": {"conductivity": 1e-3, "specific_heat": 1},
                        "scalars": {"dye": {"diffusivity": 1e-9}}, **sections})


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method, threads", [("coupled", 1), ("simplec", 2)])
def test_a_front_stays_within_its_bounds(desk, shape, method, threads):
    run = desk.run(front(desk, shape), {"solver.method": method}, threads=threads)
    assert np.abs(run.cells["dye"] - 0.5).max() < 0.5001
    assert np.abs(run.cells["temperature"] - 325).max() < 25.005
    assert run.iterations <= 60


def test_a_source_lifts_one_bound_only(desk):
    run = desk.run(front(desk, "triangle"), {"scalars.dye.source": 0.01})
    assert -1e-4 < run.cells["dye"].min() and run.cells["dye"].max() < 1.02


@pytest.mark.parametrize("step", [0.01, 0.1])
def test_a_blob_keeps_its_bounds_and_its_mass_in_time(desk, step):
    blob = "abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 ? 1 : 0"
    run = desk.run(
        desk.case(mesh={"box": {"cells": [32, 32]}}, scalars={"dye": {"diffusivity": 1e-9}},
                  boundaries={**exact.ALONG_X, "ymin": {"type": "periodic", "partner": "ymax"}},
                  initial={"velocity": [1, 0.5],
                           "scalars": {"dye": blob}}, time={"step": step, "end": 0.4}), threads=2)
    assert np.abs(run.cells["dye"] - 0.5).max() < 0.501
    assert run.cells["dye"].mean() == approx(0.25, rel=1e-5)


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
def test_conduction_from_a_flux_to_surroundings(desk, shape):
    """100 W/m^2 cross 1 m at 2 W/(m K), and then a film of 5 W/(m^2 K) to 280 K."""
    write_grid(desk.folder / "a.msh", unit_grid([8, 8], 0.15 * (shape == "triangle")), shape)
    run = desk.run(desk.case(mesh={"file": "a.msh"}, heat=HEAT, boundaries={
        "xmin": {**WALL, "heat_flux": 100}, "*": WALL,
        "xmax": {**WALL, "convection": {"coefficient": 5, "ambient": 280}}},
        output={"probes": {"hot": [0, 0.3]}}))
    assert run.cells["temperature"] == approx(350 - 50 * run.cells.centres[:, 0], abs=1e-3)
    assert run.summary["probes"]["hot"]["temperature"] == approx(350, abs=1e-3)
    for name, temperature, flux in (("xmin", 350, 100), ("xmax", 300, -100), ("ymin", 325, 0)):
        assert run.summary["boundaries"][name]["mean_temperature"] == approx(temperature, abs=1e-3)
        assert run.summary["boundaries"][name]["mean_heat_flux"] == approx(flux, abs=1e-3)
    x, temperature = run.along("ymin", "temperature")
    assert temperature == approx(350 - 50 * x, abs=1e-3)
    assert run.along("xmax", "heat_flux")[1] == approx(-100, rel=1e-5)
    assert run.summary["boundaries"]["ymin"]["max_temperature"] == approx(temperature.max())


def test_a_uniform_flux_gives_the_developed_nusselt_number(desk):
    """It is 8.235 on the hydraulic diameter of 2, and the bulk gains 2 q / (m c_p) = 0.05 K/m."""
    run = desk.run(
        desk.case(
            mesh={"box": {"max": [20, 1], "cells": [60, 32]}},
            heat={"conductivity": 2, "specific_heat": 100}, boundaries={
                "xmin": {"type": "inlet", "velocity": ["6*y*(1-y)", 0], "temperature": 300},
                "xmax": {"type": "outlet"}, "*": {**WALL, "heat_flux": 5}}))
    x, wall = run.along("ymin", "temperature")
    assert 5 * 2 / 2 / (np.interp(15, x, wall) - 300.75) == approx(8.235, rel=0.01)
    assert run.summary["boundaries"]["xmax"]["bulk_temperature"] == approx(301, abs=0.005)


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
def test_friction_warms_couette_flow(desk, shape):
    """T = mu U^2 y (1 - y) / (2 k)"""
    write_grid(desk.folder / "a.msh", unit_grid([24, 24], 0.15), shape)
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh"}, heat={**HEAT, "viscous_heating": True}, boundaries={
                **exact.ALONG_X, "ymin": {**WALL, "temperature": 0},
                "ymax": {**WALL, "temperature": 0, "velocity": [2, 0]}}))
    y = run.cells.centres[:, 1]
    assert run.cells["temperature"] == approx(0.1 * y * (1 - y), abs=2e-4)


def test_a_filter_turns_its_work_into_heat(desk):
    """Darcy's 0.1 x 500 x 1 x 1 = 50 Pa warm the fluid by that over rho c_p."""
    run = desk.run(desk.case(
        heat={"conductivity": 1e-3, "specific_heat": 5, "viscous_heating": True},
        zones={"mat": {"where": "abs(x - 1) < 0.5", "porous": {"darcy": 500}}},
        boundaries={"xmin": {"type": "inlet", "velocity": [1, 0], "temperature": 0},
                    "xmax": {"type": "outlet"}, "*": {"type": "slip"}}))
    assert run.summary["boundaries"]["xmax"]["bulk_temperature"] == approx(5, rel=1e-3)


def test_a_wave_decays_by_diffusion(desk):
    run = desk.run(desk.case(
        mesh={"box": {"cells": [48, 2]}}, heat=HEAT, boundaries={"*": WALL},
        initial={"temperature": "300 + cos(pi*x)"}, time={"step": 0.1, "end": 5}))
    expected = np.cos(np.pi * run.cells.centres[:, 0]) * math.exp(-0.02 * np.pi**2 * 5)
    assert run.cells["temperature"] - 300 == approx(expected, abs=5e-4)


@pytest.mark.parametrize("sections, words", [
    ({"heat": {**HEAT, "source": 3}}, "6 W more enter"),
    ({"heat": {**HEAT, "viscous_heating": True}}, "friction has no way out"),
    ({"scalars": {"dye": {"diffusivity": 1, "source": -1}}}, "4 kg/s more leave"),
    ({
        "heat": HEAT, "boundaries": {
            "xmin": {"type": "inlet", "mass_flow": 1}, "xmax": {"type": "outlet"}, "*": WALL}
    }, "give the 'temperature'")], ids=str)
def test_an_ill_posed_case_is_refused_before_the_solve(desk, sections, words):
    case = desk.case(
        **{"boundaries": {"ymax": {**WALL, "velocity": [1, 0]}, "*": WALL}, **sections})
    result = desk.call("check", case)
    assert result.returncode == 2 and words in result.stderr and "case.yaml:" in result.stderr


def test_a_free_level_keeps_its_mean_on_any_number_of_threads(desk):
    run = desk.run(desk.case(
        scalars={"dye": {"diffusivity": 0.1, "source": "x - 1"}}, initial={"scalars": {"dye": 7}},
        boundaries={"ymax": {**WALL, "velocity": [1, 0]}, "*": WALL}), threads=3)
    assert run.cells["dye"].mean() == approx(7, rel=1e-6)
    assert "level is free" in run.summary["warnings"][0]


@pytest.mark.parametrize("key, value", [
    ("boundaries.*.roughness", 0.01), ("boundaries.xmin.turbulence", {"intensity": 0.1}),
    ("initial.k", 1), ("schemes.scalars", "upwind"), ("boundaries.xmax.hydrostatic", True),
    ("output.average_from", 1), ("solver.relaxation.pressure", 0.3),
    ("boundaries.*.velocity", [0, 1])])
def test_a_setting_without_effect_is_named(desk, key, value):
    warnings = desk.run(desk.case(), {key: value}).summary["warnings"]
    assert warnings and all("no effect" in warning for warning in warnings)
