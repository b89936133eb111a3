"""Meshes of general polyhedra, written as polyMesh folders."""
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
from scipy.spatial import Voronoi

from harness.meshes import SIDES
from harness.results import Floats

Face = tuple[Sequence[int], int]  # Its points, wound out of its owner, and that cell.


def write_polymesh(folder: Path, points: Floats, inner: Sequence[Face], neighbours: Sequence[int],
                   patches: dict[str, list[Face]]) -> Path:
    faces, entries = list(inner), []
    for name, members in patches.items():
        kind = "empty" if name == "empty" else "patch"
        entries.append(f"{name} {{type {kind}; nFaces {len(members)}; startFace {len(faces)};}}")
        faces += members
    lists: dict[str, Sequence[object]] = {
        "points": [f"({x!r} {y!r} {z!r})" for x, y, z in points.tolist()],
        "faces": [f"{len(face)}({' '.join(map(str, face))})" for face, _ in faces],
        "owner": [owner for _, owner in faces], "neighbour": neighbours, "boundary": entries}
    folder.mkdir(parents=True, exist_ok=True)
    for name, items in lists.items():
        (folder / name).write_text(f"FoamFile {{format ascii; object {name};}}\n{len(items)}\n(\n"
                                   + "".join(f"{item}\n" for item in items) + ")\n")
    return folder


def wound_ridge(diagram: Voronoi, ridge: Sequence[int], owner: int, other: int) -> list[int]:
    """The corners of the face between two seeds, wound out of the first one's cell."""
    spokes = diagram.vertices[ridge] - diagram.vertices[ridge].mean(axis=0)
    normal = diagram.points[other] - diagram.points[owner]
    angles = np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0])
    return [ridge[i] for i in np.argsort(angles)]


def write_extruded(folder: Path, polygons: Sequence[Floats], depths: Sequence[float],
                   name_of: Callable[[Floats, Floats], str], ends: tuple[str, str],
                   axes: Sequence[int] = (0, 1, 2)) -> Path:
    """Sweeps anticlockwise polygons through `depths`. `name_of` gives the boundary of an outer edge
    from its two ends. `axes` turns the columns, of which the last is the depth."""
    numbers: dict[tuple[float, ...], int] = {}
    corners = [[numbers.setdefault(tuple(np.round(point, 10) + 0.0), len(numbers))
                for point in polygon] for polygon in polygons]
    plane = np.array(list(numbers))
    edges = {(a, b): cell for cell, loop in enumerate(corners)
             for a, b in zip(loop, loop[1:] + loop[:1])}
    inner: list[Face] = []
    neighbours = []
    patches: dict[str, list[Face]] = {name: [] for name in ends}
    for layer in range(len(depths) - 1):
        low, high, first = layer * len(plane), (layer + 1) * len(plane), layer * len(corners)
        for (a, b), cell in edges.items():
            face = ([low + a, low + b, high + b, high + a], first + cell)
            if (b, a) not in edges:
                patches.setdefault(name_of(plane[a], plane[b]), []).append(face)
            elif cell < edges[b, a]:
                inner.append(face)
                neighbours.append(first + edges[b, a])
        for cell, loop in enumerate(corners):
            if layer == 0:
                patches[ends[0]].append((loop[::-1], cell))
            face = ([high + a for a in loop], first + cell)
            if layer == len(depths) - 2:
                patches[ends[1]].append(face)
            else:
                inner.append(face)
                neighbours.append(first + len(corners) + cell)
    points = np.array([[*point, depth] for depth in depths for point in plane])
    return write_polymesh(folder, points[:, axes], inner, neighbours, patches)


def write_voronoi(folder: Path, n: int) -> Path:
    """The unit cube in the 2 n^3 Voronoi cells of a jittered body-centred lattice."""
    corners = np.indices((n, n, n)).reshape(3, -1).T
    seeds = np.concatenate([corners + 0.25, corners + 0.75])
    seeds = (seeds + np.random.default_rng(0).uniform(-0.08, 0.08, seeds.shape)) / n
    # A seed's mirror image puts one of its faces on that side of the cube.
    sites, sides = [seeds], [""] * len(seeds)
    for i, side in enumerate(SIDES):
        images = seeds[np.abs(seeds[:, i // 2] - i % 2) < 1.5 / n]
        images[:, i // 2] = 2 * (i % 2) - images[:, i // 2]
        sites.append(images)
        sides += [side] * len(images)
    diagram = Voronoi(np.concatenate(sites))
    inner: list[Face] = []
    neighbours = []
    patches: dict[str, list[Face]] = {side: [] for side in SIDES}
    pairs = np.sort(diagram.ridge_points).tolist()
    for (owner, other), ridge in zip(pairs, diagram.ridge_vertices):
        if owner >= len(seeds):
            continue
        face = (wound_ridge(diagram, ridge, owner, other), owner)
        if sides[other]:
            patches[sides[other]].append(face)
        else:
            inner.append(face)
            neighbours.append(other)
    return write_polymesh(folder, np.clip(diagram.vertices, 0, 1), inner, neighbours, patches)
