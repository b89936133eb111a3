"""Mapped grids of any cell shape, written as Gmsh 2.2 files."""
import itertools
from collections import Counter
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from harness.results import Floats

SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")
# Each shape's Gmsh type, and the elements that fill a cell, by corner: bit i is a step along
# axis i. All diagonals run from a face's lowest corner to its highest, so neighbours agree.
SHAPES: dict[str, tuple[int, list[tuple[int, ...]]]] = {
    "line": (1, [(0, 1)]),
    "quadrilateral": (3, [(0, 1, 3, 2)]),
    "triangle": (2, [(0, 1, 3), (0, 3, 2)]),
    "hexahedron": (5, [(0, 1, 3, 2, 4, 5, 7, 6)]),
    "prism": (6, [(0, 1, 3, 4, 5, 7), (0, 3, 2, 4, 7, 6)]),
    "tetrahedron": (4, [(0, 1, 3, 7), (0, 3, 2, 7), (0, 2, 6, 7), (0, 6, 4, 7), (0, 4, 5, 7),
                        (0, 5, 1, 7)]),
}
# By name: the dimension, and the shape and points (from 1) of each element.
Groups = dict[str, tuple[int, list[tuple[str, list[int]]]]]


def unit_grid(cells: Sequence[int], jitter: float = 0, seed: int = 0) -> Floats:
    """The points of a unit square or cube, inner ones moved by up to `jitter` cells."""
    axes = [np.linspace(0, 1, n + 1) for n in cells]
    points: Floats = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    inner = points[(slice(1, -1),) * len(cells)]
    inner += np.random.default_rng(seed).uniform(-jitter, jitter, inner.shape) / np.array(cells)
    return points


def elements_of(numbers: Any, shape: str) -> list[list[int]]:
    steps = [step[::-1] for step in itertools.product((0, 1), repeat=numbers.ndim)]
    corners = [numbers[tuple(slice(1, None) if s else slice(-1) for s in step)].ravel()
               for step in steps]
    return [element for pattern in SHAPES[shape][1]
            for element in np.stack([corners[i] for i in pattern], axis=1).tolist()]


def face_shape(shape: str, axis: int) -> str:
    if shape in ("quadrilateral", "triangle"):
        return "line"
    is_split = shape == "tetrahedron" or (shape == "prism" and axis == 2)
    return "triangle" if is_split else "quadrilateral"


def write_grid(file: Path, points: Floats, shape: str,
               names: Mapping[str, str] | None = None, joins: bool = True) -> Path:
    """The boundaries are xmin to zmax, unless `names` renames them. With `joins`, points that
    coincide become one, and sides that then meet are no boundary."""
    dimension = points.shape[-1]
    _, first, copy_of = np.unique(points.reshape(-1, dimension), axis=0, return_index=True,
                                  return_inverse=True)
    numbers: Any = 1 + (first[copy_of] if joins else np.arange(len(copy_of)))
    numbers = numbers.reshape(points.shape[:-1])
    groups = {"fluid": (dimension, [(shape, element) for element in elements_of(numbers, shape)])}
    for i, side in enumerate(SIDES[:2 * dimension]):
        kind = face_shape(shape, i // 2)
        groups.setdefault((names or {}).get(side, side), (dimension - 1, []))[1].extend(
            (kind, face) for face in elements_of(numbers.take(-(i % 2), axis=i // 2), kind))
    uses = Counter(frozenset(face) for size, members in groups.values() if size < dimension
                   for _, face in members)
    return write_elements(file, points.reshape(-1, dimension), {
        name: (size, [(kind, element) for kind, element in members
                      if size == dimension or uses[frozenset(element)] == 1])
        for name, (size, members) in groups.items()})


def write_elements(file: Path, points: Floats, groups: Groups) -> Path:
    elements = [f"{SHAPES[kind][0]} 2 {tag} {tag} {' '.join(map(str, element))}"
                for tag, (_, members) in enumerate(groups.values(), 1) for kind, element in members]
    nodes = [" ".join(map(repr, (point + [0.0])[:3])) for point in points.tolist()]
    sections = {
        "PhysicalNames": [f'{size} {tag} "{name}"'
                          for tag, (name, (size, _)) in enumerate(groups.items(), 1)],
        "Nodes": [f"{i} {line}" for i, line in enumerate(nodes, 1)],
        "Elements": [f"{i} {line}" for i, line in enumerate(elements, 1)]}
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in sections.items()))
    return file


def read_elements(file: Path) -> tuple[Floats, Groups]:
    """Of a Gmsh 2.2 file in text, whose nodes are numbered from 1 without gaps."""
    text = file.read_text()

    def rows(section: str) -> list[list[str]]:
        return [line.split()
                for line in text.split(f"${section}\n")[1].split("$")[0].splitlines()][1:]

    names = {(int(size), tag): name.strip('"') for size, tag, name in rows("PhysicalNames")}
    groups: Groups = {name: (size, []) for (size, _), name in names.items()}
    kinds = {str(number): kind for kind, (number, _) in SHAPES.items()}
    sizes = {"line": 1, "triangle": 2, "quadrilateral": 2}
    for _, number, _, tag, _, *nodes in rows("Elements"):
        kind = kinds[number]
        groups[names[sizes.get(kind, 3), tag]][1].append((kind, list(map(int, nodes))))
    return np.array(rows("Nodes"), dtype=float)[:, 1:], groups
