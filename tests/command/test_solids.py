"""Conjugate heat."""
import math

import numpy as np
import pytest
from pytest import approx

from harness.blocks import Block, box, split_duct, write_blocks

WALL = {"type": "wall"}
HEAT = {"conductivity": 1, "specific_heat": 10}
ENDS = {"xmin": {**WALL, "temperature": 1}, "xmax": {**WALL, "temperature": 0}, "*": WALL}


@pytest.mark.parametrize("cells, inner, joint", [
    ([[4, 4]], ["skin"], {}), ([[4, 4]], ["skin"], {"skin": WALL}),
    ([[4, 4]], ["skin", "shadow"], {}),
    ([[4, 4], [3, 7]], ["a", "b"], {"a": {"type": "interface", "partner": "b"}})], ids=str)
@pytest.mark.parametrize("threads", [1, 3])
def test_heat_crosses_every_kind_of_contact(desk, cells, inner, joint, threads):
    split_duct(desk.folder / "a.msh", "triangle", cells, inner, 0.15)
    run = desk.run(desk.case(mesh={"file": "a.msh"}, heat=HEAT, boundaries={**ENDS, **joint},
                             zones={"back": {"solid": {"conductivity": 3}}}), threads=threads)
    assert run.cells["temperature"] == approx(
        np.interp(run.cells.centres[:, 0], [0, 1, 2], [1, 0.25, 0]), abs=1e-5)
    wall = run.summary["boundaries"]["skin" if "skin" in inner else "back"]
    assert [wall["heat_flow"], wall["mean_temperature"], wall["area"]] == approx([0.75, 0.25, 1],
                                                                                 rel=1e-5)


def test_a_kink_is_of_second_order(desk):
    """T = sin(pi y) f(x), with f and k f' continuous at x = 1."""
    errors = []
    for n in (12, 24):
        split_duct(desk.folder / "a.msh", "triangle", [[n, n]], ["skin"], 0.15)
        field = "sin(pi*y) * (cosh(pi*(x - 1)) + sinh(pi*(x - 1)) * (x < 1 ? 1 : 0.02))"
        run = desk.run(
            desk.case(mesh={"file": "a.msh"}, heat=HEAT,
                      zones={"back": {"solid": {"conductivity": 50}}},
                      boundaries={"*": {**WALL, "temperature": field}}))
        x, y, _ = run.cells.centres.T
        expected = np.sin(np.pi * y) * (np.cosh(np.pi * (x - 1)) +
                                        np.sinh(np.pi * (x - 1)) * np.where(x < 1, 1, 0.02))
        errors.append(np.sqrt(np.mean((run.cells["temperature"] - expected)**2)))
    assert errors[0] / errors[1] > 3.4


def test_a_mesh_may_be_all_solid(desk):
    """A heated rod in a sleeve: q r^2 / (4 k) in the rod, and q r^2 ln(2) / (2 k) in the sleeve."""
    run = desk.run(
        desk.case(
            mesh={"box": {"cells": [2, 80]}, "axisymmetric": True}, heat=HEAT,
            output={"probes": {"core": [0.5, 0.01]}}, zones={
                "rod": {"where": "y < 0.5", "solid": {"conductivity": 2}, "heat_source": 32},
                "sleeve": {"where": "y > 0.5", "solid": {"conductivity": 0.5}}},
            boundaries={"ymin": {"type": "axis"}, "ymax": {**WALL, "temperature": 0}, "*": WALL}))
    assert run.summary["probes"]["core"]["temperature"] == approx(1 + 8 * math.log(2), rel=1e-3)
    assert run.summary["boundaries"]["ymax"]["heat_flow"] == approx(8 * math.pi, rel=1e-6)


def test_two_bodies_meet_at_their_contact_temperature(desk):
    """That is the mean, weighted by sqrt(k rho c): 3 for the fluid and 9 for the solid."""
    run = desk.run(
        desk.case(
            mesh={"box": {"max": [2, 1], "cells": [200, 1]}},
            heat={"conductivity": 0.5, "specific_heat": 9}, zones={
                "block": {
                    "where": "x > 1",
                    "solid": {"conductivity": 3, "density": 9,
                              "specific_heat": 3}}}, boundaries={"*": WALL},
            initial={"temperature": "x > 1 ? 400 : 300"}, time={"step": 0.01, "end": 0.5}))
    assert run.summary["boundaries"]["block"]["mean_temperature"] == approx(375, abs=0.05)
    weights = np.where(run.cells.centres[:, 0] > 1, 27, 18)
    assert np.average(run.cells["temperature"], weights=weights) == approx(360, rel=1e-7)


@pytest.mark.parametrize("model, viscosity", [("laminar", 0.1), ("k-omega-sst", 1e-5),
                                              ("spalart-allmaras", 1e-5)])
def test_a_solids_surface_is_a_wall_like_any_other(desk, model, viscosity):
    def channel(low, cells, floor, **sections):
        inlet = {"type": "inlet", "speed": 1, "temperature": 300}
        return desk.run(
            desk.case(
                mesh={"box": {"min": [0, low], "max": [4, 1], "cells": [20, cells]}},
                turbulence=model, fluid={"density": 1, "viscosity": viscosity},
                heat={"conductivity": viscosity, "specific_heat": 1}, boundaries={
                    "xmin": inlet, "xmax": {"type": "outlet"}, "ymin": {**WALL, "temperature": 350},
                    floor: {**WALL, "roughness": 1e-3, **({} if low else {"temperature": 350})},
                    "*": WALL}, **sections), threads=2).summary["boundaries"][floor]

    plain = channel(0, 16, "ymin")
    solid = channel(-0.25, 20, "plate",
                    zones={"plate": {"where": "y < 0", "solid": {"conductivity": 1e6 * viscosity}}})
    for key in ("force", "heat_flow", "y_plus"):
        assert solid[key] == approx(plain[key], rel=2e-3, abs=1e-9)


def test_a_solid_parts_two_streams_of_a_heat_exchanger(desk):
    """In counterflow with equal streams, a share NTU / (1 + NTU) of the difference passes."""
    sides = [{"xmin": "hot", "xmax": "hot_out", "ymax": None}, {"ymin": None, "ymax": None},
             {"xmax": "cold", "xmin": "cold_out", "ymin": None}]
    write_blocks(desk.folder / "a.msh", [
        Block(box([0, k / 100], [1, (k + 1) / 100], [50, 6]), "quadrilateral", zone, sides[k])
        for k, zone in enumerate(("lower", "sheet", "upper"))])
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh"}, heat={"conductivity": 50, "specific_heat": 1e4},
            zones={"sheet": {"solid": {"conductivity": 2}}}, boundaries={
                "hot": {"type": "inlet", "mass_flow": 0.02, "temperature": 400},
                "cold": {"type": "inlet", "mass_flow": 0.02,
                         "temperature": 300}, "hot_out": {"type": "outlet", "pressure": 1e5},
                "cold_out": {"type": "outlet"}, "*": WALL}), threads=3)
    units = 1 / (0.01 / 2 + 2 * 0.02 / (5.385 * 50)) / 200
    assert run.summary["boundaries"]["cold_out"]["bulk_temperature"] == approx(
        300 + 100 * units / (1 + units), abs=0.3)
    assert run.iterations <= 40


@pytest.mark.parametrize("settings, words", [
    (["heat=null"], "add a 'heat' section"),
    (["time={step: 1, end: 1}"], "'density' and 'specific_heat'"),
    (["zones.b={where: x > 1, solid: {conductivity: 1}}"], "one material"),
    (["boundaries.a={type: wall, heat_flux: 1}"], "whose heat is solved for"),
    (["zones.a.heat_source=1", "boundaries={'*': {type: wall}}"], "W more enter"),
    (["zones.a.rotation={rpm: 1}"], "must turn as the fluid"),
    (["zones.a.porous={darcy: 1}"], "a solid has none")], ids=str)
def test_a_wrong_solid_is_refused(desk, settings, words):
    case = desk.case(heat=HEAT, boundaries=ENDS,
                     zones={"a": {"where": "x > 1.5", "solid": {"conductivity": 1}}})
    result = desk.call("check", case,
                       *(word for setting in settings for word in ("--set", setting)))
    assert result.returncode == 2 and words in result.stderr
