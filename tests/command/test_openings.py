"""Inlets, outlets and periodic ducts."""
import math

import numpy as np
import pytest
from pytest import approx

from harness import exact
from harness.blocks import Block, bent, box, write_blocks

WALL = exact.WALL
SLIP = {"type": "slip"}
OUTLET = {"type": "outlet"}


def test_a_speed_follows_the_normal(desk):
    write_blocks(desk.folder / "a.msh",
                 [Block(bent(box([1, 0], [2, 90], [24, 24])), "quadrilateral")])
    run = desk.run(desk.case(mesh={"file": "a.msh"}, boundaries={
        "xmin": {"type": "inlet", "speed": 3}, "xmax": OUTLET, "*": {"type": "symmetry"}}))
    centres = run.cells.centres
    assert run.cells["velocity"] == approx(3 * centres / (centres**2).sum(axis=1)[:, None],
                                           abs=0.02)


@pytest.mark.parametrize("side, key, factor", [
    ({"type": "inlet"}, "mass_flow", 1), ({"type": "inlet"}, "volume_flow", 2),
    ({"type": "periodic", "partner": "xmax"}, "mass_flow", 1)], ids=str)
def test_a_flow_varies_in_time(desk, side, key, factor):
    ends = {"xmin": {**side, key: "sin(3*t)"}, **({} if "partner" in side else {"xmax": OUTLET})}
    history = desk.run(desk.case(boundaries={**ends, "*": WALL}, time={"step": 0.1,
                                                                       "end": 1.5})).history
    assert history["xmax.mass_flow"] == approx(factor * np.sin(3 * history["time"]), abs=1e-5)


@pytest.mark.parametrize("pressure", [2.4, -2.4])
@pytest.mark.parametrize("viscosity", [0.1, 0.01])
def test_flow_between_static_pressures_passes_either_way(desk, pressure, viscosity):
    run = desk.run(
        desk.case(
            boundaries={
                "xmin": {"type": "inlet", "pressure": pressure * viscosity /
                         0.1}, "xmax": {"type": "inlet", "pressure": 0}, "*": WALL}),
        {"fluid.viscosity": viscosity})
    assert run.summary["boundaries"]["xmax"]["mass_flow"] == approx(math.copysign(2, pressure),
                                                                    rel=0.01)
    assert run.iterations <= 60 and not run.summary["warnings"]


@pytest.mark.parametrize("inlet, level", [({"pressure": 1e5}, 1e5 - 2.4),
                                          ({"velocity": ["6*y*(1-y)", 0]}, 0)], ids=str)
def test_an_outlets_flow_leaves_the_profile_alone(desk, inlet, level):
    run = desk.run(desk.case(boundaries={
        "xmin": {"type": "inlet", **inlet}, "xmax": {**OUTLET, "mass_flow": 2}, "*": WALL}))
    y = run.cells.centres[:, 1]
    assert run.cells["velocity"][:, 0] == approx(6 * y * (1 - y), abs=0.01)
    assert run.summary["boundaries"]["xmax"]["mean_pressure"] == approx(level, abs=0.03)


def test_outlets_share_a_flow_as_given(desk):
    run = desk.run(desk.case(boundaries={
        "xmin": {"type": "inlet", "mass_flow": 6}, "xmax": {**OUTLET, "mass_flow": 1},
        "ymin": {**OUTLET, "mass_flow": 2}, "ymax": {**OUTLET, "mass_flow": 3}}), threads=2)
    flows = [run.summary["boundaries"][name]["mass_flow"] for name in ("xmax", "ymin", "ymax")]
    assert flows == approx([1, 2, 3], rel=1e-4) and run.iterations <= 50


def test_a_hydraulic_diameter_sets_the_length_scale(desk):
    run = desk.run(
        desk.case(
            turbulence="k-epsilon", fluid={"density": 1, "viscosity": 1e-6},
            output={"probes": {"p": [0.0625, 0.5]}}, boundaries={
                "xmin": {
                    "type": "inlet", "speed": 1,
                    "turbulence": {"intensity": 0.002, "hydraulic_diameter": 2}}, "xmax": OUTLET,
                "*": SLIP}))
    assert run.summary["probes"]["p"]["epsilon"] == approx(0.09**0.75 * 6e-6**1.5 / 0.14, rel=0.01)


def test_a_profile_comes_from_scattered_points(desk):
    y, z = np.random.default_rng(1).uniform(-0.05, 1.05, (2, 1500))
    rows = [(t, 0, *row) for t in (0, 1) for row in zip(y, z, (1 + t) * (2 + np.sin(3 * y) * z))]
    np.savetxt(desk.folder / "in.csv", rows, delimiter=",", header="t,x,y,z,u", comments="")
    run = desk.run(
        desk.case(
            mesh={"box": {"cells": [2, 8, 8]}}, time={"step": 0.5, "end": 0.5}, boundaries={
                "xmin": {"type": "inlet", "speed": {"table": "in.csv", "column": "u"}},
                "xmax": OUTLET, "*": SLIP}))
    x, y, z = run.faces.centres.T
    assert run.faces["velocity"][x == 0, 0] == approx(1.5 * (2 + np.sin(3 * y) * z)[x == 0],
                                                      abs=0.01)


def test_a_thick_wall_passes_developed_heat(desk):
    """8.235 holds at the solid's surface, which is 5 x 0.25 / 4 K below the outside."""
    slab = {"where": "abs(y - 0.5) > 0.5", "solid": {"conductivity": 4}}
    run = desk.run(
        desk.case(
            mesh={"box": {"min": [0, -0.25], "max": [0.5, 1.25], "cells": [4, 48]}},
            zones={"slab": slab}, heat={"conductivity": 2, "specific_heat": 100}, boundaries={
                "xmin": {
                    "type": "periodic", "partner": "xmax", "mass_flow": 2, "bulk_temperature": 300},
                "*": {**WALL, "heat_flux": 5}}), threads=2)
    totals = run.summary["boundaries"]
    assert [totals[side]["bulk_temperature"] for side in ("xmin", "xmax")] == approx([300, 300.025],
                                                                                     abs=1e-4)
    assert 5 / (totals["slab"]["mean_temperature"] - 300.0125) == approx(8.235, rel=0.005)
    assert totals["ymin"]["mean_temperature"] - totals["slab"]["mean_temperature"] == approx(
        5 / 16, rel=1e-4)


@pytest.mark.parametrize("wall, nusselt", [({"heat_flux": 1}, 48 / 11),
                                           ({"temperature": 310}, 3.657)], ids=str)
@pytest.mark.parametrize("length, method", [(0.1, "coupled"), (100, "coupled"), (1, "simplec")])
def test_a_pipe_develops_its_nusselt_number(desk, wall, nusselt, length, method):
    run = desk.run(
        desk.case(
            mesh={"box": {"max": [length, 1], "cells": [40, 24]}, "axisymmetric": True},
            solver={"method": method}, heat={"conductivity": 1, "specific_heat": 100}, boundaries={
                "xmin": {
                    "type": "periodic", "partner": "xmax", "mass_flow": 5, "bulk_temperature": 300},
                "ymin": {"type": "axis"}, "ymax": {**WALL, **wall}}), threads=2)
    totals = run.summary["boundaries"]
    first, last = (totals["ymax"]["mean_temperature"] - totals[side]["bulk_temperature"]
                   for side in ("xmin", "xmax"))
    difference = (first + last) / 2 if "heat_flux" in wall else (first - last) / math.log(first /
                                                                                          last)
    assert 2 * totals["ymax"]["mean_heat_flux"] / difference == approx(nusselt, rel=0.02)
    assert totals["xmin"]["bulk_temperature"] == approx(300, abs=0.3 if length > 1 else 1e-3)


@pytest.mark.parametrize("sections, words", [
    ({
        "boundaries": {
            "xmin": {"type": "inlet", "mass_flow": 1}, "xmax": {**OUTLET, "mass_flow": 2}, "*": WALL
        }}, "give one outlet a pressure"),
    ({"boundaries": {"xmin": {"type": "inlet", "volume_flow": "y"}, "xmax": OUTLET, "*": WALL}
      }, "on t only"),
    ({
        "heat": {"conductivity": 1, "specific_heat": 1}, "boundaries": {
            "xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 1, "bulk_temperature": 5},
            "*": {**WALL, "temperature": "y"}}}, "must all have the same")], ids=str)
def test_a_wrong_opening_is_refused(desk, sections, words):
    result = desk.call("check", desk.case(**sections))
    assert result.returncode == 2 and words in result.stderr and "case.yaml:" in result.stderr
