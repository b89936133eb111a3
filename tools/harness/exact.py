"""Flows with exact solutions, and the orders at which the errors in velocity fall."""
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from harness import thalweg
from harness.meshes import unit_grid, write_grid
from harness.polyhedra import write_voronoi
from harness.results import relative_distance

Case = dict[str, Any]
WALL = {"type": "wall"}
ALONG_X = {"xmin": {"type": "periodic", "partner": "xmax"}}
DECAY = 20 - math.sqrt(400 + 4 * math.pi**2)
# Kovasznay (1948), at a Reynolds number of 40.
KOVASZNAY = [f"1 - exp({DECAY}*x)*cos(2*pi*y)", f"{DECAY}/(2*pi)*exp({DECAY}*x)*sin(2*pi*y)"]
# An Arnold-Beltrami-Childress flow: its convection is a gradient, its Laplacian -4 times itself.
BELTRAMI = ["sin(2*z) + cos(2*y)", "sin(2*x) + cos(2*z)", "sin(2*y) + cos(2*x)"]


def error(folder: Path, case: Case, velocity: list[Any]) -> float:
    """Of the solved velocity, against formulas at the cells' centroids."""
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / "case.yaml"
    file.write_text(json.dumps({"solver": {"tolerance": 1e-9}, **case}))
    solved = thalweg.run(file, folder / "solved").cells
    given = {"initial.velocity": velocity, "solver.max_seconds": 1e-9}
    exact = thalweg.run(file, folder / "exact", given, allowed=(0, 3)).cells
    return relative_distance(solved["velocity"], exact["velocity"], solved.sizes)


def distorted_mesh(folder: Path, shape: str, dimension: int, n: int) -> Path:
    """Boxes are stretched, sheared and bent; simplices have their points moved at random."""
    if shape == "polyhedron":
        return write_voronoi(folder / "mesh", n)
    if shape in ("triangle", "tetrahedron"):
        return write_grid(folder / "mesh.msh", unit_grid([n] * dimension, 0.15), shape)
    points = np.expm1(1.2 * unit_grid([n] * dimension)) / np.expm1(1.2)
    points += 0.3 * np.roll(points, 1, -1) + 0.06 * np.sin(np.pi * np.roll(points, -1, -1))
    return write_grid(folder / "mesh.msh", points, shape)


def spatial_error(folder: Path, shape: str, n: int, schemes: Case) -> float:
    case: Case
    if shape in ("quadrilateral", "triangle"):
        velocity, case = KOVASZNAY, {"fluid": {"density": 1, "viscosity": 1 / 40}}
    else:
        velocity, case = BELTRAMI, {"fluid": {"density": 1, "viscosity": 0.1},
                                    "body_force": [f"0.4*({part})" for part in BELTRAMI]}
    mesh = distorted_mesh(folder, shape, len(velocity), n)
    return error(folder, {**case, "mesh": {"file": mesh.name}, "schemes": schemes,
                          "boundaries": {"*": {"type": "inlet", "velocity": velocity}}}, velocity)


def spatial_order(folder: Path, shape: str, n: int, **schemes: str) -> float:
    """From n to 2 n cells along each side."""
    return math.log2(spatial_error(folder, shape, n, schemes)
                     / spatial_error(folder, shape, 2 * n, schemes))


def scalar_order(folder: Path, shape: str, n: int, **schemes: str) -> float:
    """Of ridges that a stream carries through the mesh without diffusion. The crests lie on the
    bounds. Cells near the openings do not count, since those take the gradient as zero."""
    dimension = 2 if shape in ("quadrilateral", "triangle") else 3
    wave = {"dye": "sin(2*x - 4*y + 2*z)" if dimension == 3 else "sin(2*x - 4*y)"}
    stream = {
        "type": "farfield", "velocity": [1, 0.7, 0.4] if dimension == 3 else [1, 0.5],
        "scalars": wave}
    case = {
        "fluid": {"density": 1,
                  "viscosity": 0.1}, "schemes": schemes, "solver": {"tolerance": 1e-7},
        "scalars": {"dye": {"diffusivity": 1e-9}}, "boundaries": {"*": stream}}
    errors = []
    for cells in (n, 2 * n):
        file = folder / "case.yaml"
        file.write_text(
            json.dumps({
                "mesh": {"file": distorted_mesh(folder, shape, dimension, cells).name}, **case}))
        solved = thalweg.run(file, folder / "solved").cells
        given = {"initial.scalars": wave, "solver.max_seconds": 1e-9}
        exact = thalweg.run(file, folder / "exact", given, allowed=(0, 3)).cells
        is_inner = np.linalg.norm(solved.centres - np.average(solved.centres, 0, solved.sizes),
                                  axis=1) < 0.35
        errors.append(relative_distance(solved["dye"], exact["dye"], solved.sizes * is_inner))
    return math.log2(errors[0] / errors[1])


def taylor_green(n: int, time: Case) -> Case:
    """Vortices carried along x at speed 1, which decay as exp(-0.2 t)."""
    return {"mesh": {"box": {"max": [2 * math.pi] * 2, "cells": [n, n]}},
            "fluid": {"density": 1, "viscosity": 0.1}, "time": time,
            "boundaries": {**ALONG_X, "ymin": {"type": "periodic", "partner": "ymax"}},
            "initial": {"velocity": ["1 + sin(x)*cos(y)", "-cos(x)*sin(y)"],
                        "pressure": "(cos(2*x) + cos(2*y))/4"}}


def temporal_order(folder: Path, scheme: str, n: int, n_steps: int) -> float:
    """Against the exact vortices at time 2, from n_steps to twice as many."""
    end = ["1 + sin(x - 2)*cos(y)*exp(-0.4)", "-cos(x - 2)*sin(y)*exp(-0.4)"]
    coarse, fine = (error(folder, taylor_green(n, {"step": 2 / count, "end": 2, "scheme": scheme}),
                          end) for count in (n_steps, 2 * n_steps))
    return math.log2(coarse / fine)


# Channels between y = -1 and 1 under a unit force: the viscosity, the wall, and the velocity.
PROFILES: dict[str, tuple[Any, Case, str]] = {
    "power law": ({"model": "power-law", "consistency": 1, "index": 0.5}, WALL, "(1 - abs(y)^3)/3"),
    "Navier slip": (1, {**WALL, "slip_length": 0.3}, "(1 - y^2)/2 + 0.3"),
    "smooth viscosity": ("1 + 4*y^2", WALL, "ln(5/(1 + 4*y^2))/8"),
}


def profile_order(folder: Path, name: str, n: int) -> float:
    viscosity, wall, speed = PROFILES[name]
    coarse, fine = (error(folder, {
        "mesh": {"box": {"min": [0, -1], "max": [1, 1], "cells": [2, cells]}},
        "fluid": {"density": 1, "viscosity": viscosity}, "body_force": [1, 0],
        "boundaries": {**ALONG_X, "y*": wall}}, [speed, 0]) for cells in (n, 2 * n))
    return math.log2(coarse / fine)
