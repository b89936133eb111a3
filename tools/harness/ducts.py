"""A period of a channel of half height 1, or of a pipe of radius 1, in cells of every shape.

Each function takes a folder, and the distance that the first centres should have from the wall.
The flow runs from `xmin` to `xmax`, between faces named `wall`.
"""
import math
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np
from scipy.spatial import Voronoi

from harness.meshes import read_elements, write_elements, write_grid
from harness.polyhedra import Face, wound_ridge, write_extruded, write_polymesh
from harness.process import execute
from harness.results import Floats

CORE_SIZE = 0.15  # Of the cells far from the wall, unless those on it are larger.
GROWTH = 1.2


def heights(first_cell: float, total: float = 1) -> Floats:
    """Levels from 0 to `total`, whose steps grow from about `first_cell` to the core's size."""
    levels = [0.0]
    while True:
        step = max(min(first_cell * GROWTH**(len(levels) - 1), CORE_SIZE), first_cell)
        if levels[-1] + step / 2 > total:
            return np.array(levels) * total / levels[-1]
        levels.append(levels[-1] + step)


def by_gmsh(folder: Path, script: str, size: float, distance: str) -> Path:
    """Cells grow from `size` with the distance from the wall, which is a formula."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "duct.geo").write_text(
        f'SetFactory("OpenCASCADE");\n{script}\nField[1] = MathEval; Background Field = 1;\n'
        f'Field[1].F = "Min({size} + 0.3 * ({distance}), {max(size, CORE_SIZE)})";\n'
        "Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;\n")
    execute(["gmsh", "-3", "-format", "msh22", "duct.geo"], folder / "log", folder=folder)
    return folder / "duct.msh"


def layered_channel(folder: Path, first: float, shape: str) -> Path:
    half = heights(2 * first)
    across = np.concatenate([half - 1, 1 - half[-2::-1]])
    along = np.linspace(0, 1, 4)
    if shape == "quadrilateral":
        points = np.stack(np.meshgrid(along, across, indexing="ij"), axis=-1)
        return write_grid(folder / "duct.msh", points, shape, {"ymin": "wall", "ymax": "wall"})
    points = np.stack(np.meshgrid(along, along, across, indexing="ij"), axis=-1)
    points[1:-1, 1:-1, :, :2] += np.random.default_rng(0).uniform(-0.08, 0.08, (2, 2, 1, 2))
    return write_grid(folder / "duct.msh", points[..., [0, 2, 1]] * [1, 1, -1], shape,
                      {"zmin": "wall", "zmax": "wall", "ymin": "side", "ymax": "side"})


def triangle_channel(folder: Path, first: float) -> Path:
    size = first * 2 * math.sqrt(3)
    length = max(0.45, min(30 * size, 3))
    return by_gmsh(folder, f"""Rectangle(1) = {{0, -1, 0, {length}, 2}};
Periodic Curve{{2}} = {{4}} Translate{{{length}, 0, 0}};
Physical Curve("xmin") = {{4}}; Physical Curve("xmax") = {{2}}; Physical Curve("wall") = {{1, 3}};
Physical Surface("fluid") = {{1}};""", size, "1 - Abs(y)")


def clipped(polygon: Floats, normal: Floats, limit: float) -> Floats:
    """The part where point . normal <= limit."""
    kept = []
    excess = polygon @ normal - limit
    for a, b, at_a, at_b in zip(polygon, np.roll(polygon, -1, 0), excess, np.roll(excess, -1)):
        if at_a <= 0:
            kept.append(a)
        if at_a * at_b < 0:
            kept.append(a + (b - a) * at_a / (at_a - at_b))
    return np.array(kept).reshape(-1, 2)


def squares(size: float, columns: range, rows: range) -> list[Floats]:
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    return [size * (corners + [i, j]) for i in columns for j in rows]


def cut_channel(folder: Path, first: float) -> Path:
    """The walls cut a grid of squares at a slope of 2 in 7. No sliver is merged."""
    size = 2.5 * first
    cos, sin = np.array([7, 2]) / math.hypot(7, 2)
    reach = math.ceil(1.1 / size) + 1
    cells = [(square + [0, 0.37 * size]) @ [[cos, -sin], [sin, cos]]
             for square in squares(size, range(7), range(-reach, reach + 2))]
    for side in (-1, 1):
        cells = [clipped(cell, np.array([0, side]), 1) for cell in cells]

    def name_of(a: Floats, b: Floats) -> str:
        return "wall" if abs(a[1] - b[1]) < 1e-9 else "xmax" if b[1] > a[1] else "xmin"

    return write_extruded(folder / "mesh", [cell for cell in cells if len(cell) > 2], [0, 1],
                          name_of, ("empty", "empty"))


def swept_pipe(folder: Path, section: list[Floats]) -> Path:
    return write_extruded(folder / "mesh", section, [0, 0.3, 0.6], lambda a, b: "wall",
                          ("xmin", "xmax"), (2, 0, 1))


def hexahedral_pipe(folder: Path, first: float) -> Path:
    """An O-grid around a square."""
    n = 6
    side = np.linspace(-0.3, 0.3, n + 1)
    inner = np.concatenate([(0.3 + 1j * side[:-1]) * 1j**k for k in range(4)])
    outer = np.exp(1j * math.pi * (np.arange(4 * n) / (2 * n) - 0.25))
    rings = [outer + (inner - outer) * level / 0.65 for level in heights(2 * first, 0.65)]
    quads = [np.array([a[i - 1], a[i], b[i], b[i - 1]])
             for a, b in zip(rings, rings[1:]) for i in range(4 * n)]
    return swept_pipe(folder, [np.column_stack([quad.real, quad.imag]) for quad in quads]
                      + squares(0.1, range(-3, 3), range(-3, 3)))


def prism_pipe(folder: Path, first: float) -> Path:
    """Triangles, swept along the flow."""
    points, groups = read_elements(by_gmsh(
        folder, 'Disk(1) = {0, 0, 0, 1}; Physical Surface("fluid") = {1};',
        first * 2 * math.sqrt(3), "1 - Sqrt(x^2 + y^2)"))
    return swept_pipe(folder, [points[np.array(nodes) - 1, :2] for _, nodes in groups["fluid"][1]])


def cut_pipe(folder: Path, first: float) -> Path:
    """The wall cuts a grid of squares along the flow."""
    size = 2.5 * first
    reach = range(-math.ceil(1 / size) - 1, math.ceil(1 / size) + 1)
    section = []
    for square in squares(size, reach, reach):
        square += [0.37 * size, 0.21 * size]
        kept = []
        for a, b in zip(square, np.roll(square, -1, 0)):
            roots = np.roots([size**2, 2 * a @ (b - a), a @ a - 1])
            kept += [a] * int(a @ a < 1)
            if (a @ a < 1) != (b @ b < 1):
                kept += [a + t * (b - a) for t in roots.real if 0 < t < 1]
        if len(kept) > 2:
            section.append(np.array(kept))
    return swept_pipe(folder, section)


def tetrahedra(folder: Path, size: float, radius: float) -> Path:
    length = max(8 * size, 0.5)
    return by_gmsh(
        folder, f"""Cylinder(1) = {{0, 0, 0, {length}, 0, 0, {radius}}};
Periodic Surface{{2}} = {{3}} Translate{{{length}, 0, 0}};
Physical Surface("wall") = {{1}}; Physical Surface("xmax") = {{2}};
Physical Surface("xmin") = {{3}};
Physical Volume("fluid") = {{1}};""", size, f"{radius} - Sqrt(y^2 + z^2)")


def tetrahedral_pipe(folder: Path, first: float) -> Path:
    return tetrahedra(folder, 4.5 * first, 1)


def layered_pipe(folder: Path, first: float) -> Path:
    """Tetrahedra inside layers of prisms."""
    depth = max(0.25, 4 * first)
    points, groups = read_elements(tetrahedra(folder, 0.18 * (1 - depth), 1 - depth))
    triangles = np.array([nodes for _, nodes in groups["wall"][1]])
    surface, triangles = np.unique(triangles, return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    below, inner = surface, points[surface - 1]
    for level in heights(2 * first, depth)[-2::-1]:
        above = 1 + len(points) + np.arange(len(surface))
        points = np.concatenate([points, inner * [1, *[(1 - level) / (1 - depth)] * 2]])
        groups["fluid"][1].extend(("prism", [*below[t], *above[t]]) for t in triangles)
        for name, x in (("xmin", 0), ("xmax", inner[:, 0].max())):
            ends = [t[np.abs(inner[t, 0] - x) < 1e-9] for t in triangles]
            groups[name][1].extend(("quadrilateral", [*below[end], *above[end[::-1]]])
                                   for end in ends if len(end) == 2)
        below = above
    groups["wall"] = (2, [("triangle", list(below[t])) for t in triangles])
    return write_elements(folder / "duct.msh", points, groups)


def polyhedral_pipe(folder: Path, first: float) -> Path:
    """The Voronoi cells of seeds that lie jittered on cylinders, each mirrored in the wall."""
    random = np.random.default_rng(0)
    levels = heights(2 * first)
    length = max(8 * first, 0.45)
    shells = []
    for near, far in zip(levels, levels[1:]):
        radius, size = 1 - (near + far) / 2, far - near
        counts = np.array([round(length / size), max(round(2 * math.pi * radius / size), 3)])
        grid = np.indices(counts.tolist()).reshape(2, -1).T
        grid = grid + random.uniform(-0.2, 0.2, (counts.prod(), 2))
        x, turn = ((grid + 0.5 * (grid[:, ::-1].round() % 2) * [0, 1] + random.random(2)) /
                   counts).T
        ring = (radius + random.uniform(-0.25, 0.25, len(x)) * size) * np.exp(2j * math.pi * turn)
        shells.append(np.column_stack([x % 1 * length, ring.real, ring.imag]))
    seeds = np.concatenate(shells)
    images = shells[0].copy()
    images[:, 1:] *= 2 / np.linalg.norm(images[:, 1:], axis=1, keepdims=True) - 1
    period = np.concatenate([seeds, images])
    diagram = Voronoi(np.concatenate([period + [k * length, 0, 0] for k in (0, -1, 1)]))
    inner: list[Face] = []
    neighbours = []
    patches: dict[str, list[Face]] = {"xmin": [], "xmax": [], "wall": []}
    for (owner,
         other), ridge in zip(np.sort(diagram.ridge_points).tolist(), diagram.ridge_vertices):
        if owner >= len(seeds):
            continue
        face = (wound_ridge(diagram, ridge, owner, other), owner)
        if other < len(seeds):
            inner.append(face)
            neighbours.append(other)
        else:
            copy, place = divmod(other, len(period))
            patches["wall" if place >= len(seeds) else ("xmin", "xmax")[copy - 1]].append(face)
    return write_polymesh(folder / "mesh", np.clip(diagram.vertices, -9, 9), inner, neighbours,
                          patches)


DUCTS: dict[tuple[str, str], Callable[[Path, float], Path]] = {
    ("channel", "quadrilaterals"): partial(layered_channel, shape="quadrilateral"),
    ("channel", "prisms in layers"): partial(layered_channel, shape="prism"),
    ("channel", "triangles"): triangle_channel,
    ("channel", "cut cells"): cut_channel,
    ("pipe", "hexahedra"): hexahedral_pipe,
    ("pipe", "prisms along it"): prism_pipe,
    ("pipe", "cut cells"): cut_pipe,
    ("pipe", "polyhedra"): polyhedral_pipe,
    ("pipe", "tetrahedra in layers of prisms"): layered_pipe,
    ("pipe", "tetrahedra"): tetrahedral_pipe,
}
