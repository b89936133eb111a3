"""Axisymmetric flows with exact solutions."""
import math
from typing import Any, Callable

import numpy as np
from scipy.integrate import solve_bvp
from scipy.special import jv

from harness import thalweg
from harness.blocks import Block, box, write_blocks
from harness.results import Floats, relative_distance
from harness.validation.study import Study

WALL = {"type": "wall"}
AXIS = {"type": "axis"}
PERIODIC = {"type": "periodic", "partner": "xmax"}
Flow = Callable[[Study, int, str], float]  # The error, on so many cells of a shape.


def solve(study: Study, shape: str, points: Floats, viscosity: float,
          **sections: Any) -> thalweg.Run:
    mesh = write_blocks(study.folder / "section.msh", [Block(points, shape)])
    return study.solve(mesh={"file": mesh.name, "axisymmetric": True},
                       fluid={"density": 1, "viscosity": viscosity},
                       solver={"tolerance": 1e-8}, **sections)


def jitter(shape: str) -> float:
    return 0.15 if shape == "triangle" else 0


def error(run: thalweg.Run, velocity: Floats) -> float:
    volumes = np.abs(run.cells.sizes) * run.cells.centres[:, 1]
    return relative_distance(run.cells["velocity"], velocity, volumes)


def along_axis(speed: Floats) -> Floats:
    return np.outer(speed, [1, 0, 0])


def hagen_poiseuille(study: Study, n: int, shape: str) -> float:
    """A flow of pi has u = 2 (1 - y^2)."""
    run = solve(study, shape, box([0, 0], [1, 1], [n, n], jitter(shape)), 0.1, boundaries={
        "xmin": {**PERIODIC, "mass_flow": math.pi}, "ymin": AXIS, "ymax": WALL})
    drop = run.summary["boundaries"]["xmin"]["pressure_drop"] / 0.8 - 1
    return math.hypot(drop, error(run, along_axis(2 - 2 * run.cells.centres[:, 1]**2)))


def womersley(study: Study, n: int, shape: str) -> float:
    """Half a period of the force cos(t), at a Womersley number of 5."""
    def speed(y: Floats, time: float) -> Floats:
        root = 5 * 1j**1.5
        return np.array(((1 - jv(0, root * y) / jv(0, root)) * np.exp(1j * time) / 1j).real)

    y = np.linspace(0, 1, 2001)
    study.write_table("start.csv", y=y, u=speed(y, 0))
    run = solve(study, shape, box([0, 0], [4 / n, 1], [4, n], jitter(shape)), 1 / 25,
                body_force=["cos(t)", 0], time={"step": math.pi / (2 * n), "end": math.pi},
                initial={"velocity": [{"table": "start.csv", "column": "u"}, 0]},
                boundaries={"xmin": PERIODIC, "ymin": AXIS, "ymax": WALL})
    return error(run, along_axis(speed(run.cells.centres[:, 1], math.pi)))


def couette_torque(study: Study, n: int, shape: str) -> float:
    """Between radii 1 and 2 it is 16 pi mu omega / 3 for each metre."""
    run = solve(study, shape, box([0, 1], [1, 2], [n, n], jitter(shape)), 0.1, boundaries={
        "xmin": PERIODIC, "ymin": {**WALL, "rotation": {"rad_per_s": 1}}, "ymax": WALL})
    return abs(float(run.summary["boundaries"]["ymin"]["torque"]) / (-1.6 * math.pi / 3) - 1)


def von_karman(study: Study, n: int, shape: str) -> float:
    """With nu = omega = 1, the velocity over a turning disc is (H, y F, y G) of x."""
    def rates(_: Floats, values: Floats) -> Floats:
        f, df, g, dg, h = values
        return np.array([df, f * f - g * g + h * df, dg, 2 * f * g + h * dg, -2 * f])

    def velocity(x: Floats, y: Floats) -> Floats:
        f, _, g, _, h = layer.sol(x)
        return np.stack([h, y * f, y * g], axis=-1)

    x = np.linspace(0, 25, 2501)
    guess = np.array([0 * x, 0 * x, np.exp(-x), -np.exp(-x), np.exp(-x) - 1])
    layer = solve_bvp(rates, lambda a, b: np.array([a[0], a[2] - 1, a[4], b[0], b[2]]), x, guess,
                      tol=1e-8, max_nodes=10**5)
    x, y = np.tile(x, 2), np.repeat([0.0, 4.0], len(x))
    study.write_table("disc.csv", x=x, y=y, **dict(zip("uvw", velocity(x, y).T)))
    given = {"type": "inlet", "velocity": [{"table": "disc.csv", "column": c} for c in "uvw"]}
    run = solve(study, shape, box([0, 0], [4, 4], [n, n], jitter(shape)), 1, boundaries={
        "xmin": {**WALL, "rotation": {"rad_per_s": 1}}, "ymin": AXIS, "*": given})
    return error(run, velocity(run.cells.centres[:, 0], run.cells.centres[:, 1]))


FLOWS: dict[str, Flow] = {"Hagen-Poiseuille": hagen_poiseuille, "Womersley": womersley,
                          "Taylor-Couette torque": couette_torque, "Von Karman": von_karman}


def check_orders(study: Study, n: int) -> None:
    for name, flow in FLOWS.items():
        for shape in ("quadrilateral", "triangle"):
            coarse, fine = flow(study, n // 2, shape), flow(study, n, shape)
            study.at_most(f"{name}, {shape}s: error", fine, 8 / n**2)
            study.at_least("Its order", math.log2(coarse / fine), 1.7)


def axisymmetric(study: Study) -> None:
    check_orders(study, 48)
