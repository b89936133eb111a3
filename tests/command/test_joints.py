"""Surfaces whose faces do not match: interfaces, periodic pairs and sliding sectors."""
import math

import numpy as np
import pytest
from pytest import approx

from harness.blocks import Block, bent, box, write_blocks
from harness.validation import everyday

WALL = {"type": "wall"}
OUTLET = {"type": "outlet"}
INTERFACE = {"type": "interface", "partner": "b"}


def leak(run, first="a", second="b"):
    totals = run.summary["boundaries"]
    return abs(totals[first]["mass_flow"] + totals[second]["mass_flow"])


@pytest.mark.parametrize("shapes, cells", [(("quadrilateral", "triangle"), ([5, 11], [4, 17])),
                                           (("hexahedron", "tetrahedron"), ([3, 7, 6], [3, 9, 8]))],
                         ids=str)
@pytest.mark.parametrize("bulge", [0, 0.2])
def test_a_stream_passes_an_interface_of_any_shape(desk, shapes, cells, bulge):
    blocks = []
    for k, names in enumerate(({"xmax": "a"}, {"xmin": "b"})):
        n = len(cells[k]) - 1
        points = box([k] + [0] * n, [k + 1] + [1] * n, cells[k], 0.1)
        points[..., 0] += bulge * (1 - abs(points[..., 0] - 1)) * np.sin(
            np.pi * points[..., 1:]).prod(axis=-1)
        blocks.append(Block(points, shapes[k], f"part{k}", names))
    write_blocks(desk.folder / "a.msh", blocks, joins=False)
    run = desk.run(desk.case(mesh={"file": "a.msh"}, initial={"velocity": [0, 0, 0]}, boundaries={
        "a": INTERFACE, "*": {"type": "farfield", "velocity": [2, 1, 0]}}), threads=3)
    assert np.abs(run.cells["velocity"] - [2, 1, 0]).max() < 1e-4
    assert leak(run) < 1e-13 and "a_bare" not in run.summary["boundaries"]


@pytest.mark.parametrize("threads", [1, 3])
def test_what_an_interface_leaves_bare_is_a_wall(desk, threads):
    """A step whose height is no multiple of a cell, against the same in one piece."""
    def drop(blocks, joint, joins):
        write_blocks(desk.folder / "a.msh", blocks, joins)
        run = desk.run(
            desk.case(
                mesh={"file": "a.msh"}, boundaries={
                    "xmin": {"type": "inlet", "speed": 1}, "xmax": OUTLET, "*": WALL, **joint}),
            threads=threads)
        return run, run.summary["boundaries"]["xmin"]["mean_pressure"]

    def block(low, high, cells, zone, **names):
        return Block(box(low, high, cells), "quadrilateral", zone, names)

    _, expected = drop([
        block([0, 0.3], [1, 1], [30, 28], "fluid", xmax=None),
        block([1, 0.3], [3, 1], [60, 28], "fluid", xmin=None, ymin=None),
        block([1, 0], [3, 0.3], [60, 12], "fluid", xmin="step", ymax=None)], {}, True)
    run, found = drop([block([0, 0.3], [1, 1], [30, 28], "front", xmax="a"),
                       block([1, 0], [3, 1], [60, 37], "back", xmin="b")], {"a": INTERFACE}, False)
    assert found == approx(expected, rel=0.01)
    assert run.summary["boundaries"]["b_bare"]["area"] == approx(0.3) and leak(run) < 1e-13


def unmatched(low, high, cells, axis):
    """Its points slide along one axis, the more the further they lie along the other."""
    points = box([0] * len(low), [1] * len(low), cells)
    points[..., axis] += 0.2 * points[..., 1 - axis] * points[..., axis] * (1 - points[..., axis])
    return np.array(low) + points * (np.array(high) - np.array(low))


@pytest.mark.parametrize("shape, cells", [("triangle", [6, 24]), ("hexahedron", [4, 24, 3])],
                         ids=str)
def test_periodic_sides_need_not_match(desk, shape, cells):
    write_blocks(desk.folder / "a.msh",
                 [Block(unmatched([0] * len(cells), [1] * len(cells), cells, 1), shape)])
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh"}, heat={"conductivity": 1, "specific_heat": 50}, boundaries={
                "xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 2},
                "y*": {**WALL, "heat_flux": 1}, "*": {"type": "symmetry"}}), threads=2)
    totals = run.summary["boundaries"]
    assert totals["xmin"]["pressure_drop"] == approx(1.2,
                                                     rel=0.01) and leak(run, "xmin", "xmax") < 1e-13
    assert 2 / (totals["ymin"]["mean_temperature"] - totals["xmin"]["bulk_temperature"] -
                0.01) == approx(8.235, rel=0.01)


@pytest.mark.parametrize("shape, depth", [("quadrilateral", []), ("hexahedron", [2])], ids=str)
@pytest.mark.parametrize("drive", [{"boundaries.xmin.rotation": {"rad_per_s": 1}}, {
    "zones.fluid.rotation": {"rad_per_s": 1}, "boundaries.xmax.rotation": {"rad_per_s": 0}}],
                         ids=str)
def test_nor_need_those_of_a_sector(desk, shape, depth, drive):
    """Couette's torque between radii 1 and 2, on a fifth of the ring."""
    points = unmatched([1, 10] + [0] * len(depth), [2, 82] + [1] * len(depth), [20, 24, *depth], 0)
    write_blocks(desk.folder / "a.msh", [Block(bent(points), shape)])
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh"}, boundaries={
                "ymin": {"type": "periodic", "partner": "ymax"}, "xmin": WALL, "xmax": WALL,
                "*": {"type": "symmetry"}}), drive, threads=2)
    assert run.summary["boundaries"]["xmin"]["moment"][2] == approx(-1.6 * math.pi / 15, rel=0.01)
    assert leak(run, "ymin", "ymax") < 1e-13


@pytest.mark.parametrize("shape, sections", [
    ("quadrilateral", {}),
    ("hexahedron", {"time": {"step": 0.3, "end": 1.5}, "turbulence": "k-omega-sst"})], ids=str)
def test_sectors_give_their_share_of_the_ring(desk, shape, sections):
    torques = []
    for n in (6, 2):
        mesh = everyday.rotor_and_stator(desk.folder / "pump.msh", n, shape)
        run = desk.run(desk.case(**everyday.sector_case(mesh, n < 6, **sections)), threads=2)
        torques.append(run.summary["zones"]["rotor"]["torque"] / n)
        assert leak(run, "inner", "outer") < 1e-13
    assert torques[1] == approx(torques[0], rel=1e-3)


def test_a_sector_slides_on_a_plane(desk):
    """An axial stream through a quarter of an annulus, of which one half turns without friction."""
    write_blocks(desk.folder / "a.msh", [
        Block(bent(box([1, 0, k], [2, 90, k + 1], [3 + k, 12 + 3 * k, 3])), "hexahedron", zone,
              {"ymin": f"{zone}_a", "ymax": f"{zone}_b", "zmin" if k else "zmax": "ab"[k]})
        for k, zone in enumerate(("rotor", "stator"))], joins=False)
    run = desk.run(
        desk.case(
            mesh={"file": "a.msh"}, zones={"rotor": {"rotation": {"rad_per_s": 1}}},
            time={"step": 0.4, "end": 2}, boundaries={
                "a": {"type": "sliding", "partner": "b"}, "zmin": {"type": "inlet", "speed": 1},
                "zmax": OUTLET, "*": {"type": "slip"}, **{
                    f"{zone}_a": {"type": "periodic",
                                  "partner": f"{zone}_b"} for zone in ("rotor", "stator")}}),
        threads=2)
    assert np.abs(run.cells["velocity"] - [0, 0, 1]).max() < 0.02 and leak(run) < 1e-13


@pytest.mark.parametrize("entry, words", [
    ({"type": "interface", "partner": "xmax"}, "nowhere lie back to back"),
    ({"type": "periodic", "partner": "ymin"}, "same shape and size")], ids=str)
def test_sides_that_do_not_fit_are_refused(desk, entry, words):
    result = desk.call("check", desk.case(boundaries={"xmin": entry, "*": WALL}))
    assert result.returncode == 2 and words in result.stderr
