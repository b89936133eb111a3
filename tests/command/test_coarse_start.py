"""The start from coarser cells, which a given initial flow turns off."""
import pytest
from pytest import approx

from harness import exact
from harness.blocks import split_duct

WALL = {"type": "wall"}
INLET = {"type": "inlet", "velocity": [1, 0]}
OUTLET = {"type": "outlet"}
DUCT = {"box": {"max": [4, 1], "cells": [128, 40]}}
AIR = {"density": 1, "viscosity": 1e-5}
OPEN = {"xmin": INLET, "xmax": OUTLET, "*": WALL}
BLOCK = "abs(x - 1.5) < 0.5 && y < 0.4"
# The sections of each case, and the ceiling on its iterations.
CASES = {
    "k-epsilon in 3D": ({
        "mesh": {"box": {"max": [4, 1, 1], "cells": [48, 16, 16]}}, "fluid": AIR,
        "turbulence": "k-epsilon",
        "boundaries": {**OPEN, "xmin": {**INLET, "velocity": [1, "0.5 - z", "y - 0.5"]}}}, 30),
    "SST": ({"fluid": AIR, "turbulence": "k-omega-sst"}, 32),
    "Spalart-Allmaras": ({"fluid": AIR, "turbulence": "spalart-allmaras"}, 32),
    "porous zone": ({"zones": {"plug": {"where": BLOCK, "porous": {"darcy": 1e4}}}}, 18),
    "solid": ({
        "heat": {"conductivity": 0.02, "specific_heat": 1},
        "zones": {"chip": {"where": BLOCK, "solid": {"conductivity": 5}, "heat_source": 1}},
        "boundaries": {**OPEN, "xmin": {**INLET, "temperature": 0}}}, 22),
    "buoyancy": ({
        "mesh": {"box": {"cells": [72, 72], "stretch": 4}},
        "fluid": {"density": 1, "viscosity": 0.71},
        "heat": {"conductivity": 1, "specific_heat": 1, "gravity": [0, -7.1e4], "expansion": 1,
                 "reference_temperature": 0.5},
        "boundaries": {"xmin": {**WALL, "temperature": 1}, "xmax": {**WALL, "temperature": 0},
                       "*": WALL}}, 22),
    "periodic pair": ({
        "fluid": AIR, "turbulence": "k-omega-sst",
        "boundaries": {"xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 1},
                       "*": WALL}}, 42),
    "swirl": ({
        "mesh": {**DUCT, "axisymmetric": True},
        "boundaries": {**OPEN, "xmin": {**INLET, "velocity": [1, 0, "y"]},
                       "ymin": {"type": "axis"}}}, 14),
    "rotating frame": ({
        "mesh": {"box": {"min": [-1, -1], "cells": [72, 72]}},
        "zones": {"all": {"where": "1", "rotation": {"rad_per_s": 1}}},
        "boundaries": {**OPEN, "xmin": {**INLET, "velocity": [1, "x"]}}}, 18),
    "fan": ({
        "mesh": {"file": "duct.msh"},
        "boundaries": {**OPEN, "xmin": {"type": "inlet", "total_pressure": 0}, "mid": {
            "type": "fan", "direction": [1, 0], "pressure_rise": "2 - flow^2"}}}, 15),
}


@pytest.mark.parametrize("cells, threads", [([192, 192], 1), ([40, 40, 40], 1), ([31, 29, 27], 4)],
                         ids=str)
def test_the_start_from_coarser_cells_saves_iterations_and_leaves_the_field(desk, cells, threads):
    """A given initial velocity turns that start off."""
    case = desk.case(
        mesh={"box": {"cells": cells, "stretch": 4}}, fluid={"density": 1, "viscosity": 1e-3},
        boundaries={"ymax": {"type": "wall", "velocity": [1, 0, 0]}, "*": exact.WALL},
        schemes={"convection": "upwind"}, solver={"tolerance": 1e-7})
    plain = desk.run(case, {"initial.velocity": [0, 0, 0]}, threads=threads)
    field = plain.cells["velocity"]
    started = desk.run(case, threads=threads)
    assert started.iterations <= min(plain.iterations - 4, 24)
    assert started.cells["velocity"] == approx(field, abs=1e-5)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", CASES)
def test_it_serves_every_kind_of_case(desk, name, threads):
    sections, ceiling = CASES[name]
    split_duct(desk.folder / "duct.msh", "quadrilateral", [[52, 40]], ("mid",), 0.1)
    case = desk.case(**{"mesh": DUCT, "fluid": {"density": 1, "viscosity": 0.01},
                        "boundaries": OPEN, **sections})
    plain = desk.run(case, {"initial.pressure": 0}, threads=threads)
    field = plain.cells["velocity"]
    started = desk.run(case, threads=threads)
    assert plain.summary["coarse_iterations"] == 0 < started.summary["coarse_iterations"]
    assert started.iterations <= min(ceiling, plain.iterations + 2)
    assert started.cells["velocity"] == approx(field, abs=1e-4 * abs(field).max())


def test_it_leaves_a_free_level_where_it_starts(desk):
    run = desk.run(desk.case(
        mesh={"box": {"cells": [72, 72], "stretch": 4}}, fluid={"density": 1, "viscosity": 0.01},
        heat={"conductivity": 0.01, "specific_heat": 1}, initial={"temperature": "300 + 12*x^2"},
        boundaries={"ymax": {**WALL, "velocity": [1, 0]}, "xmin": {**WALL, "heat_flux": 1},
                    "xmax": {**WALL, "heat_flux": -1}, "ymin": WALL}))
    start = 300 + 12 * run.cells.centres[:, 0]**2
    assert run.summary["coarse_iterations"] > 0
    assert run.cells["temperature"] @ run.cells.sizes == approx(start @ run.cells.sizes, abs=1e-4)
