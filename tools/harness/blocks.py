"""Meshes of several mapped blocks, each a zone, that share their faces or only touch."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from harness.meshes import SIDES, Groups, elements_of, face_shape, unit_grid, write_elements
from harness.results import Floats


@dataclass
class Block:
    """A side keeps its name, xmin to zmax, unless `names` gives another, or None for none."""
    points: Floats
    shape: str
    zone: str = "fluid"
    names: dict[str, str | None] = field(default_factory=dict)


def box(low: Sequence[float], high: Sequence[float], cells: Sequence[int],
        jitter: float = 0) -> Floats:
    points: Floats = np.array(low) + unit_grid(cells, jitter) * (np.array(high) - np.array(low))
    return points


def bent(points: Floats) -> Floats:
    """Takes x for a radius and y for an angle, in degrees."""
    angle = np.radians(points[..., 1])
    turned: Floats = points.copy()
    turned[..., 0], turned[..., 1] = points[..., 0] * np.cos(angle), points[..., 0] * np.sin(angle)
    return turned


def write_blocks(file: Path, blocks: Sequence[Block], joins: bool = True) -> Path:
    """Points that coincide become one: within a zone, and with `joins` also between zones."""
    zones = [block.zone for block in blocks]
    numbers: dict[tuple[float, ...], int] = {}
    groups: Groups = {}
    for block in blocks:
        dimension = block.points.shape[-1]
        own: Any = np.array([
            numbers.setdefault((0 if joins else zones.index(block.zone), *point), len(numbers) + 1)
            for point in np.round(block.points.reshape(-1, dimension), 13).tolist()])
        own = own.reshape(block.points.shape[:-1])
        groups.setdefault(block.zone, (dimension, []))[1].extend(
            (block.shape, element) for element in elements_of(own, block.shape))
        for i, side in enumerate(SIDES[:2 * dimension]):
            name, kind = block.names.get(side, side), face_shape(block.shape, i // 2)
            if name is not None:
                groups.setdefault(name, (dimension - 1, []))[1].extend(
                    (kind, face) for face in elements_of(own.take(-(i % 2), axis=i // 2), kind))
    return write_elements(file, np.array(list(numbers))[:, 1:], groups)


def split_duct(file: Path, shape: str, cells: Sequence[Sequence[int]], inner: Sequence[str],
               jitter: float = 0) -> Path:
    """Two unit blocks along x. They share the faces `inner[0]`, or have one name each."""
    low, high = [0.0] * (len(cells[0]) - 1), [1.0] * (len(cells[0]) - 1)
    return write_blocks(file, [
        Block(box([0, *low], [1, *high], cells[0], jitter), shape, "front", {"xmax": inner[0]}),
        Block(box([1, *low], [2, *high], cells[-1], jitter), shape, "back",
              {"xmin": inner[1] if len(inner) > 1 else None})], joins=len(inner) == 1)
