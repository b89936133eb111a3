"""Orders of accuracy, hard meshes, and ceilings on iterations."""
import numpy as np
import pytest
from pytest import approx

from harness import exact
from harness.meshes import unit_grid, write_grid
from harness.thalweg import CASES


@pytest.mark.parametrize("shape, n, least", [
    ("quadrilateral", 24, 1.8), ("triangle", 24, 1.6), ("hexahedron", 10, 1.8),
    ("tetrahedron", 7, 1.6), ("polyhedron", 4, 1.6)])
def test_order_in_space(tmp_path, shape, n, least):
    assert exact.spatial_order(tmp_path, shape, n) >= least


@pytest.mark.parametrize("scheme, order", [("euler", 1), ("bdf2", 2)])
def test_order_in_time(tmp_path, scheme, order):
    assert exact.temporal_order(tmp_path, scheme, 96, 10) == approx(order, rel=0.2)


@pytest.mark.parametrize("name", exact.PROFILES)
def test_order_of_channel_profiles(tmp_path, name):
    assert exact.profile_order(tmp_path, name, 32) >= 1.8


def test_tiny_steps_leave_no_checkerboard(desk):
    """The pressure starts from zero, so that the steps must find it."""
    case = desk.case(**exact.taylor_green(32, {"step": 1e-6, "end": 2e-5}))
    pressure = desk.run(case, {"initial.pressure": 0}).cells["pressure"].reshape(32, 32)
    spectrum = np.abs(np.fft.fft2(pressure)) / 32**2
    assert spectrum[0, 2] == approx(1 / 8, rel=0.1)
    assert spectrum[12:21].max() < 1e-3 and spectrum[:, 12:21].max() < 1e-3


@pytest.mark.parametrize("degrees", [45, 70])
def test_poiseuille_flow_on_a_sheared_mesh(tmp_path, degrees):
    profile, errors = ["6*y*(1-y)", 0], []
    for n in (12, 24):
        points = unit_grid([2 * n, n])
        points[..., 0] = 4 * points[..., 0] + np.tan(np.radians(degrees)) * points[..., 1]
        write_grid(tmp_path / "a.msh", points, "quadrilateral")
        errors.append(exact.error(tmp_path, {
            "mesh": {"file": "a.msh"}, "fluid": {"density": 1, "viscosity": 0.1},
            "boundaries": {"x*": {"type": "inlet", "velocity": profile}, "y*": exact.WALL}},
            profile))
    assert errors[1] < min(errors[0] / 2.5, 0.01)


def test_a_linear_field_is_exact_on_tetrahedra_with_corners(tmp_path):
    """A cell in each corner has three faces on the boundary."""
    (tmp_path / "a.msh").write_text("\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", "8",
        *(f"{i + 1} {i % 2} {i // 2 % 2} {i // 4}" for i in range(8)), "$EndNodes",
        "$Elements", "5",
        *(f"{i} 4 0 {cell}" for i, cell in enumerate(
            ["2 3 5 8", "1 2 3 5", "4 3 2 8", "6 2 5 8", "7 5 3 8"], 1)), "$EndElements\n"]))
    shear = ["y + 2*z", 0, 0]
    assert exact.error(tmp_path, {
        "mesh": {"file": "a.msh"}, "fluid": {"density": 1e-6, "viscosity": 1},
        "body_force": [1, 2, 3], "boundaries": {"*": {"type": "inlet", "velocity": shear}}},
        shear) < 1e-6


def test_thin_curved_cells_far_from_the_origin(desk):
    """Couette flow between radii 1 and 2, on wall cells 1e5 times as long as they are thick."""
    s, t = np.moveaxis(unit_grid([24, 64]), -1, 0)
    radius, angle = 1 + np.expm1(12.6 * t) / np.expm1(12.6), np.pi / 2 * s
    write_grid(desk.folder / "a.msh", 1000 + np.stack(
        [radius * np.sin(angle), radius * np.cos(angle)], axis=-1), "quadrilateral")
    turning = {"type": "wall", "rotation": {"origin": [1000, 1000], "rad_per_s": 1}}
    run = desk.run(desk.case(mesh={"file": "a.msh"}, boundaries={
        **exact.ALONG_X, "ymin": turning, "ymax": exact.WALL}))
    assert run.summary["boundaries"]["ymin"]["torque"] == approx(-0.1 * 4 * np.pi / 3, rel=0.02)
    assert run.iterations <= 100


def test_a_jump_in_viscosity_of_a_million(desk):
    """Couette flow over a stiff lower half: the stress is 1 / (0.5 / 1e6 + 0.5)."""
    run = desk.run(desk.case(
        mesh={"box": {"cells": [16, 32]}}, fluid={"density": 1, "viscosity": "y < 0.5 ? 1e6 : 1"},
        boundaries={**exact.ALONG_X, "ymin": exact.WALL,
                    "ymax": {"type": "wall", "velocity": [1, 0]}}, solver={"tolerance": 1e-9}))
    assert run.summary["boundaries"]["ymax"]["force"][0] == approx(-2, rel=0.05)
    assert run.iterations <= 100


@pytest.mark.parametrize("case, settings, ceiling", [
    ("cavity", {}, 40),
    ("cavity", {"fluid.viscosity": 2e-4}, 80),
    ("cavity", {"solver.method": "simplec", "mesh.box.cells": [48, 48]}, 500),
    ("cavity", {"solver.method": "simpler", "solver.max_iterations": 1500}, 1500),
    ("cavity-3d", {"mesh.box.cells": [32] * 3, "schemes.convection": "upwind"}, 40),
    ("cylinder-2d", {"mesh.parameters": {"size": 0.02, "cylinder_size": 0.002}}, 35),
    ("cylinder-3d", {"mesh.parameters": {"size": 0.06, "cylinder_size": 0.016}}, 50),
    ("cavity-engleder", {"mesh.box.cells": [16] * 3}, 200),
    ("flat-plate", {}, 200),
    ("hull", {}, 200),
    ("heated-cavity", {"mesh.box.cells": [48, 48]}, 100),
], ids=str)
def test_iterations_stay_below_their_ceiling(desk, case, settings, ceiling):
    assert desk.run(CASES / f"{case}.yaml", settings).iterations <= ceiling
