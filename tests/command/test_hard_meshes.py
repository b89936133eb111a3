"""Small versions of the meshes on which solvers fail."""
import math

import numpy as np
import pytest
from pytest import approx

from harness import aerofoils
from harness.exact import WALL
from harness.meshes import unit_grid, write_grid
from harness.results import relative_distance
from harness.validation import real_cases

MESH = {"file": "mesh.msh"}
PLAIN = {"acceleration": "none", "linearization": "picard"}


def poiseuille_error(run):
    y = run.cells.centres[:, 1]
    return relative_distance(run.cells["velocity"][:, 0], 6 * y * (1 - y), run.cells.sizes)


@pytest.mark.parametrize("threads", [1, 2])
def test_one_moved_point_among_thin_cells(desk, threads):
    run = desk.run(real_cases.small_cases()[0].write(desk.folder), threads=threads)
    assert run.iterations <= 150
    assert poiseuille_error(run) < 0.01


@pytest.mark.parametrize("method, ceiling", [("coupled", 60), ("simplec", 400)])
def test_floats_keep_the_weak_direction_of_thin_cells(desk, method, ceiling):
    case = desk.case(mesh={"box": {"max": [2000, 1], "cells": [32, 32]}},
                     fluid={"density": 1, "viscosity": 5e-6}, solver={"method": method})
    run = desk.run(case)
    assert run.iterations <= ceiling
    assert poiseuille_error(run) < 0.01


def test_a_turbulent_pipe_of_24_cells(desk):
    run = desk.run(real_cases.small_cases()[2].write(desk.folder))
    wall = run.summary["boundaries"]["wall"]
    assert run.iterations <= 100
    # Colebrook's friction factor at Re 1e5.
    assert 8 * wall["viscous_force"][0] / wall["area"] / 1000 == approx(0.018, rel=0.08)


def test_an_aerofoil_converges_to_one_force_whatever_the_round_off(desk):
    aerofoils.write_c_grid(desk.folder / "mesh.msh", (108, 36), 4e-6, 0.12, 0)
    forces = []
    for factor in (1, 1 + 1e-6, 1 - 1e-6):
        run = desk.run(desk.case(mesh=MESH, **real_cases.aerofoil(10, 6e6 * factor, 0.00052)))
        assert run.iterations <= 150
        forces.append(run.summary["boundaries"]["wing"]["force"])
    assert np.ptp(forces, axis=0) == approx(0, abs=1e-5)


def test_its_lift_on_a_finer_grid(desk):
    """NASA's codes find 0.108 for each degree with SST."""
    aerofoils.write_c_grid(desk.folder / "mesh.msh", (180, 48), 4e-6, 0.12, 0)
    x, y = math.cos(math.radians(4)), math.sin(math.radians(4))
    wing = {"boundaries": "wing", "speed": 1, "area": 1, "drag": [x, y], "lift": [-y, x]}
    run = desk.run(desk.case(mesh=MESH, output={"coefficients": {"wing": wing}},
                             **real_cases.aerofoil(4, 6e6, 0.00052)))
    assert run.summary["coefficients"]["wing"]["lift"] == approx(0.432, rel=0.05)


@pytest.mark.parametrize("method", ["simple", "simplec", "simpler"])
def test_segregated_methods_gain_on_that_aerofoil(desk, method):
    aerofoils.write_c_grid(desk.folder / "mesh.msh", (108, 36), 4e-6, 0.12, 0)
    case = desk.case(mesh=MESH, solver={"method": method, "max_iterations": 300},
                     **real_cases.aerofoil(10, 6e6, 0.00052))
    assert desk.run(case, allowed=(0, 3)).residuals[-1] < 0.05


def thin_layers_among_thick():
    """Every third layer is a tenth as thick, as where snappyHexMesh adds one, and all are wavy."""
    points = unit_grid([10, 9, 6], jitter=0)
    heights = np.cumsum([0] + [0.1, 1, 1] * 3) / 10
    waves = np.random.default_rng(1).uniform(-0.02, 0.02, points.shape[:-1])
    points[..., 1] = heights[:, None] + waves[:, :1, :]
    return points, "hexahedron"


def thin_curved_prisms():
    points = unit_grid([12, 8, 8])
    radius, angle = 1 + 1e-3 * points[..., 2], 1.5 * points[..., 0]
    return np.stack([radius * np.sin(angle), points[..., 1], radius * np.cos(angle)], -1), "prism"


@pytest.mark.parametrize("mesh", [
    thin_layers_among_thick(), thin_curved_prisms(),
    (unit_grid([7, 7, 7], jitter=0.25), "tetrahedron"),
    (unit_grid([24, 24], jitter=0.3) * [100, 1], "quadrilateral"),
], ids=["layers", "prisms", "tetrahedra", "thin"])
def test_no_deferred_term_amplifies_noise_in_a_uniform_stream(desk, mesh):
    """Without acceleration, the residual falls by the largest gain in each iteration."""
    points, shape = mesh
    write_grid(desk.folder / "mesh.msh", points, shape)
    stream = [0.8, 0.5, 0.33][:points.shape[-1]]
    case = desk.case(
        mesh=MESH, fluid={"density": 1, "viscosity": 1e-7},
        boundaries={"*": {"type": "inlet", "velocity": stream}},
        initial={"velocity": [f"{u} + 1e-3*sin(1e5*(x + {k + 2}*y + 7*z))"
                              for k, u in enumerate(stream)]},
        solver={**PLAIN, "max_iterations": 60, "tolerance": 1e-7})
    run = desk.run(case, allowed=(0, 3))
    assert (run.residuals[-1] / run.residuals[-11])**0.1 < 0.95
    assert run.cells["velocity"][:, :len(stream)] - stream == approx(0, abs=1e-5)


def test_a_hot_spot_in_a_room_stays_within_its_walls_temperatures(desk):
    room = real_cases.room(1e-5, "k-epsilon", {
        "ymin": "abs(x - 5) < 0.8 && abs(z - 5) < 0.8 ? 600 : 300", "ymax": 300}, [0, -9.81, 0])
    run = desk.run(desk.case(mesh={"box": {"max": [10, 5, 10], "cells": [14, 8, 14]}}, **room),
                   allowed=(0, 3))
    heat = [run.history[f"{wall}.heat_flow"][-30:].mean() for wall in ("ymin", "ymax")]
    assert run.iterations <= 300
    assert run.cells["temperature"].min() > 299.9
    assert heat[0] == approx(-heat[1], rel=0.05)


def couette_flow(desk, points, threads):
    write_grid(desk.folder / "mesh.msh", points, "quadrilateral")
    run = desk.run(desk.case(mesh=MESH, fluid={"density": 1, "viscosity": 0.01},
                             boundaries={"x*": {"type": "inlet", "velocity": ["y", 0]},
                                         "ymin": WALL,
                                         "ymax": {**WALL, "velocity": [1, 0]}}), threads=threads)
    assert run.summary["boundaries"]["ymin"]["force"][0] == approx(0.01, rel=0.02)
    return "".join(run.summary["warnings"])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_face_beyond_90_degrees_is_borne_with_a_warning(desk, threads):
    points = unit_grid([10, 10])
    points[5, 5] += [-0.115, 0.16]
    points[5, 6] += [0.09, 0.085]
    points[4, 5] += [0, -0.02]
    points[4, 6] += [-0.02, 0.08]
    assert "90 degrees or more" in couette_flow(desk, points, threads)


@pytest.mark.parametrize("row", [0, 5])
@pytest.mark.parametrize("model", ["laminar", "k-omega-sst"])
def test_a_face_of_no_area_is_borne_with_a_warning(desk, row, model):
    points = unit_grid([10, 10])
    points[5, row] = points[4, row]
    file = write_grid(desk.folder / "mesh.msh", points, "quadrilateral", joins=False)
    run = desk.run(desk.case(mesh={"file": file.name}, turbulence=model))
    assert "1 face, such as that at (0.4, " in "".join(run.summary["warnings"])
    assert run.summary["boundaries"]["xmax"]["mass_flow"] == approx(2, rel=0.01)
    assert np.isfinite(run.faces["wall_shear"]).all()
