"""Seeded steady cases on the kinds of mesh that defeat solvers. Speeds and bodies are of size 1."""
import json
import random
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from harness import aerofoils, bodies

LAMINAR, K_EPSILON, SST = "laminar", "k-epsilon", "k-omega-sst"
WALL = {"type": "wall"}


@dataclass
class HardCase:
    name: str
    make_mesh: Callable[[Path], Path]  # From a folder to the mesh in it.
    flow: dict[str, Any]

    def write(self, folder: Path) -> Path:
        """A case that the folder already holds is kept, since meshing is slow."""
        file = folder / "case.yaml"
        if not file.exists():
            folder.mkdir(parents=True, exist_ok=True)
            mesh = self.make_mesh(folder).relative_to(folder)
            file.write_text(json.dumps({"mesh": {"file": str(mesh)}, **self.flow}))
        return file


def fluid(model: str, reynolds: float) -> dict[str, Any]:
    return {"fluid": {"density": 1, "viscosity": float(f"{1 / reynolds:.3g}")}, "turbulence": model}


def tunnel(model: str, chance: random.Random) -> dict[str, Any]:
    reynolds = 10 ** (chance.uniform(1.5, 2.5) if model == LAMINAR else chance.uniform(5, 6.3))
    return {
        **fluid(model, reynolds),
        "boundaries": {
            "inlet": {"type": "inlet", "velocity": [1, 0, 0]},
            "outlet": {"type": "outlet"},
            "sides": {"type": "slip"},
            "*": WALL,
        },
    }


def room(model: str, chance: random.Random) -> dict[str, Any]:
    """The body is a heater in a closed room of air."""
    rayleigh = 10 ** (chance.uniform(3.5, 4.5) if model == LAMINAR else chance.uniform(8, 9.5))
    reynolds = (rayleigh / 0.7) ** 0.5
    return {
        **fluid(model, reynolds),
        "heat": {
            "conductivity": 1 / (0.7 * reynolds),
            "specific_heat": 1,
            "gravity": [0, 0, -10],
            "expansion": 1 / 300,
            "reference_temperature": 300,
        },
        "boundaries": {"body*": {**WALL, "temperature": 330}, "*": {**WALL, "temperature": 300}},
    }


def name_of(mesh: str, n_layers: int, flow: Callable[..., Any], model: str) -> str:
    return f"{mesh}-{n_layers}-layers-{flow.__name__}-{model}"


def cut_cell_cases(chance: random.Random) -> list[HardCase]:
    plan = [
        ("motorBike.obj", 4, 0, 3, tunnel, SST),
        ("motorBike.obj", 4, 2, 3, tunnel, K_EPSILON),
        ("motorBike.obj", 4, 0, 3, tunnel, LAMINAR),
        ("flange.stl", 4, 3, 4, tunnel, SST),
        ("flange.stl", 3, 0, 4, tunnel, K_EPSILON),
        ("flange.stl", 3, 2, 4, room, K_EPSILON),
        ("blob.stl", 3, 4, 4, tunnel, SST),
        ("blob.stl", 3, 0, 4, room, LAMINAR),
        ("propellerTip.obj", 4, 0, 4, tunnel, SST),
        ("propellerTip.obj", 3, 3, 4, tunnel, LAMINAR),
        ("motorBike-passenger-helmet.obj", 3, 2, 4, tunnel, K_EPSILON),
        ("motorBike-passenger-helmet.obj", 3, 0, 4, room, SST),
        ("building_wtc2.obj", 4, 2, 9, tunnel, K_EPSILON),
    ]
    return [
        HardCase(
            name_of(f"snappy-{Path(shape).stem.split('-')[-1]}", n_layers, flow, model),
            partial(
                bodies.snap,
                geometry=shape,
                angle=chance.uniform(0, 30),
                level=level,
                n_layers=n_layers,
                n=n,
            ),
            flow(model, chance),
        )
        for shape, level, n_layers, n, flow, model in plan
    ]


def ellipsoid_cases(chance: random.Random) -> list[HardCase]:
    plan = [
        (False, 0.05, 1e-2, 3, tunnel, LAMINAR),
        (False, 0.05, 2e-3, 5, tunnel, K_EPSILON),
        (False, 0.05, 2e-5, 16, tunnel, SST),
        (False, 0.026, 5e-4, 8, tunnel, SST),
        (False, 0.05, 5e-3, 4, room, LAMINAR),
        (False, 0.05, 2e-3, 5, room, K_EPSILON),
        (True, 0.03, 0, 0, tunnel, LAMINAR),
        (True, 0.03, 0, 0, tunnel, K_EPSILON),
        (True, 0.03, 2e-4, 9, tunnel, SST),
        (True, 0.03, 3e-3, 3, room, SST),
    ]
    cases = []
    for is_dual, size, first, n_layers, flow, model in plan:
        heights = np.cumsum(np.geomspace(first or 1, size / 3, n_layers)).tolist()
        mesh = partial(
            bodies.ellipsoid,
            angle=chance.uniform(0, 25),
            size=size,
            layers=heights,
            axes=(0.5, chance.uniform(0.15, 0.25), chance.uniform(0.26, 0.4)),
        )
        cases.append(
            HardCase(
                name_of("dual" if is_dual else "tetrahedra", n_layers, flow, model),
                partial(dual_of, mesh) if is_dual else mesh,
                flow(model, chance),
            )
        )
    return cases


def dual_of(make_mesh: Callable[[Path], Path], folder: Path) -> Path:
    return bodies.dual(make_mesh(folder))


def aerofoil_mesh(kind: str, folder: Path, **shape: Any) -> Path:
    if kind == "c":
        return aerofoils.write_c_grid(folder / "mesh.msh", **shape)
    return aerofoils.write_o_grid(folder / "mesh.msh", **shape)


def aerofoil_cases(chance: random.Random) -> list[HardCase]:
    plan = [
        ((144, 48), 1e-4, 500, LAMINAR),
        ((144, 40), 1e-3, 3e6, K_EPSILON),
        ((120, 40), 4e-6, 6e6, SST),
        ((240, 72), 1e-5, 2e6, SST),
        ((168, 72), 3e-8, 5e8, SST),
    ]
    cases = []
    for kind in "co":
        for cells, first, reynolds, model in plan:
            angle = np.radians(chance.uniform(0, 11))
            stream: dict[str, Any] = {
                "type": "farfield",
                "velocity": [np.cos(angle), np.sin(angle)],
            }
            if model != LAMINAR:
                stream["turbulence"] = {
                    "intensity": 10 ** chance.uniform(-3.3, -1.5),
                    "viscosity_ratio": 10 ** chance.uniform(-2, 1),
                }
            mesh = partial(
                aerofoil_mesh,
                kind,
                cells=cells,
                first=first,
                thickness=chance.uniform(0.1, 0.18),
                camber=chance.uniform(0, 0.04),
            )
            cases.append(
                HardCase(
                    f"{kind}-grid-{cells[0]}x{cells[1]}-{model}",
                    mesh,
                    {**fluid(model, reynolds), "boundaries": {"farfield": stream, "wing": WALL}},
                )
            )
    return cases


def hard_cases(seed: int) -> list[HardCase]:
    chance = random.Random(seed)
    return cut_cell_cases(chance) + ellipsoid_cases(chance) + aerofoil_cases(chance)
