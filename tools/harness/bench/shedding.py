"""The race against pimpleFoam on case 2D-2 of Schaefer and Turek (1996).

Both solvers take up the same field of developed shedding, on one polyMesh, and follow it for six
periods. A run counts if each of its last two periods has the benchmark's accuracy."""
import json
import math
import shutil
import statistics
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from harness import thalweg
from harness.bench.courses import (NO_GRADIENT, NO_SLIP, PCG_GAMG, WALL, fixed, schemes,
                                   write_laminar)
from harness.openfoam import Entries, FoamCase, binary_list
from harness.pages import markdown_table
from harness.results import Floats
from harness.shedding import ALLOWED_ERRORS, FEATFLOW, NAMES, periods

SPAN = 2  # Seconds of flow.
QUARTER = 40  # Cells along a quarter of the cylinder.
INFLOW = "6*y*(0.41-y)/0.41^2"


@dataclass
class Pimple:
    """The peer's settings."""
    step: float
    convection: str
    gradient: str
    n_outer: int
    n_correctors: int
    pressure_solver: Entries
    last_pressure_solver: Entries
    is_consistent: bool


# Each solver's settings, from the cheapest on. The first that are accurate count.
PEER = Pimple(SPAN / 250, "LUST grad(U)", "leastSquares", n_outer=2, n_correctors=1,
              pressure_solver={**PCG_GAMG, "relTol": 0.3},
              last_pressure_solver={**PCG_GAMG, "relTol": 0.2}, is_consistent=True)
PEER_LADDER = [replace(PEER, step=SPAN / n_steps) for n_steps in (250, 280, 300, 320, 400)]
LADDER = ((0.01, 0.01), (0.008, 0.01), (0.008, 0.001), (0.005, 0.001))  # Step and tolerance.


@dataclass
class Lap:
    seconds: float
    errors: Floats  # Relative; of the last two periods, the worse.

    @classmethod
    def of(cls, seconds: float, time: Floats, force_x: Floats, force_y: Floats) -> "Lap":
        errors = np.array(periods(time, force_x, force_y)[-2:]) / FEATFLOW - 1
        return cls(seconds, errors[np.abs(errors).argmax(axis=0), range(len(FEATFLOW))])

    @property
    def is_accurate(self) -> bool:
        return bool(np.all(np.abs(self.errors) <= ALLOWED_ERRORS))


def write_blocks(peer: FoamCase, n: int) -> None:
    """A ring of four blocks around the cylinder, in the middle of three by three."""
    xs, ys = (0, 0.11, 0.29, 2.2), (0, 0.11, 0.29, 0.41)

    def around(radius: float, eighths: int) -> tuple[float, float]:
        angle = math.pi / 4 * (eighths + 5)
        return 0.2 + radius * math.cos(angle), 0.2 + radius * math.sin(angle)

    points = [*((x, y) for y in ys for x in xs), *(around(0.05, 2 * k) for k in range(4))]
    up = len(points)

    def block(corners: list[int], counts: tuple[int, int], gradings: tuple[object, object]) -> str:
        numbers = " ".join(str(corner + level) for level in (0, up) for corner in corners)
        return (f"hex ({numbers}) ({counts[0]} {counts[1]} 1) "
                f"simpleGrading ({gradings[0]} {gradings[1]} 1)")

    def faces(*edges: tuple[int, int]) -> str:
        return "faces (" + " ".join(f"({a} {b} {b + up} {a + up})" for a, b in edges) + ");"

    columns = (n // 4, 0.4), (n, 1), (2 * n, 10)
    rows = (2 * n // 5, 1.5), (n, 1), (2 * n // 5, 1 / 1.5)
    blocks = [block([4 * j + i + step for step in (0, 1, 5, 4)], (nx, ny), (gx, gy))
              for j, (ny, gy) in enumerate(rows) for i, (nx, gx) in enumerate(columns)
              if (i, j) != (1, 1)]
    outer, inner = (5, 6, 10, 9, 5), (16, 17, 18, 19, 16)
    blocks += [block([inner[k], outer[k], outer[k + 1], inner[k + 1]], (n // 2, n), (8, 1))
               for k in range(4)]
    arcs = ["arc {} {} ({} {} {})".format(ring[k] + z * up, ring[k + 1] + z * up,
                                          *around(radius, 2 * k + 1), z)
            for ring, radius in ((inner, 0.05), (outer, 0.11)) for k in range(4) for z in (0, 1)]
    patches = {"inlet": ("patch", faces(*((k, k + 4) for k in (0, 4, 8)))),
               "outlet": ("patch", faces(*((k, k + 4) for k in (3, 7, 11)))),
               "walls": ("wall", faces(*((k, k + 1) for k in (0, 1, 2, 12, 13, 14)))),
               "cylinder": ("wall", faces(*zip(inner, inner[1:])))}
    peer.write("system/blockMeshDict", {
        "vertices": "(" + " ".join(f"({x} {y} {z})" for z in (0, 1) for x, y in points) + ")",
        "blocks": f"({' '.join(blocks)})", "edges": f"({' '.join(arcs)})",
        "boundary": "(" + " ".join(f"{name} {{type {kind}; {text}}}"
                                   for name, (kind, text) in patches.items()) + ")",
        "defaultPatch": {"name": "sides", "type": "empty"}})


def nonuniform(values: Floats) -> str:
    if values.ndim == 1:
        return f"nonuniform List<scalar> ({' '.join(map(str, values))})"
    return "nonuniform List<vector> (" + " ".join(f"({x} {y} {z})" for x, y, z in values) + ")"


class SheddingRace:
    """The mesh and the common start are kept in the folder."""

    def __init__(self, folder: Path):
        self.folder = folder
        self.peer = FoamCase(folder)
        self.case = folder / "case.yaml"
        if not (folder / "0" / "p").exists():
            self._prepare()

    def _prepare(self) -> None:
        peer = self.peer
        peer.control(0, 1, 1)
        write_laminar(peer, "Gauss linear", "corrected", {}, {}, "backward")
        shutil.rmtree(self.folder / "0")
        write_blocks(peer, QUARTER)
        peer.call("blockMesh")
        peer.call("renumberMesh", "-overwrite")
        self.case.write_text(json.dumps({
            "mesh": {"file": "constant/polyMesh"}, "fluid": {"density": 1, "viscosity": 1e-3},
            "boundaries": {"inlet": {"type": "inlet", "velocity": [INFLOW, 0]},
                           "outlet": {"type": "outlet"}, "*": WALL},
            "schemes": {"convection": "linear"}, "output": {"interval": 10}}, indent=2) + "\n")
        start = thalweg.run(self.case, self.folder / "start",
                            {"time": {"step": 0.01, "end": 5}, "solver.tolerance": 3e-3})
        y = self._inlet_heights()
        inflow = np.outer(6 * y * (0.41 - y) / 0.41**2, [1, 0, 0])
        sides = {"sides": {"type": "empty"}}
        inlet = {"type": "fixedValue", "value": nonuniform(inflow)}
        peer.write("0/U", {
            "dimensions": "[0 1 -1 0 0 0 0]", "internalField": nonuniform(start.cells["velocity"]),
            "boundaryField": {'".*"': NO_SLIP, "inlet": inlet, "outlet": NO_GRADIENT, **sides}},
            "volVectorField")
        peer.write("0/p", {
            "dimensions": "[0 2 -2 0 0 0 0]", "internalField": nonuniform(start.cells["pressure"]),
            "boundaryField": {'".*"': NO_GRADIENT, "outlet": fixed("0"), **sides}},
            "volScalarField")

    def _inlet_heights(self) -> Floats:
        """In the order of the peer's faces."""
        self.peer.call("postProcess", "-func", "writeCellCentres", "-constant")
        return np.array(binary_list(self.folder / "constant" / "Cy", rb"(?s:inlet.*?)List<scalar>",
                                    "<f8", 1).ravel())

    def run_peer(self, settings: Pimple) -> Lap:
        peer = self.peer
        velocity = {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 0, "relTol": 0.1}
        peer.write("system/fvSchemes", schemes(f"Gauss {settings.convection}", "corrected",
                                               "backward", settings.gradient))
        peer.write("system/fvSolution", {
            "solvers": {"p": settings.pressure_solver, "pFinal": settings.last_pressure_solver,
                        '"U.*"': velocity},
            "PIMPLE": {"nOuterCorrectors": settings.n_outer, "nCorrectors": settings.n_correctors,
                       "consistent": int(settings.is_consistent)}})
        peer.control(0, SPAN, round(SPAN / settings.step), settings.step)
        peer.record_forces("cylinder")
        peer.remove_results()
        return Lap.of(peer.call("pimpleFoam").seconds, *peer.recorded("force")[:3])

    def run_thalweg(self, step: float, tolerance: float) -> Lap:
        output = self.folder / "thalweg"
        shutil.rmtree(output, ignore_errors=True)
        run = thalweg.run(self.case, output, {
            "initial.from": "start", "solver.tolerance": tolerance,
            "time": {"step": step, "end": SPAN}})
        return Lap.of(run.process.seconds, *(run.history[name] for name in (
            "time", "cylinder.force_x", "cylinder.force_y")))


def median_lap(laps: list[Lap]) -> Lap:
    return replace(laps[0], seconds=statistics.median(lap.seconds for lap in laps))


def shedding_table(folder: Path, repeats: int) -> str:
    race = SheddingRace(folder)
    for step, tolerance in LADDER:
        if race.run_thalweg(step, tolerance).is_accurate:
            break
    for pimple in PEER_LADDER:
        if race.run_peer(pimple).is_accurate:
            break
    peer = median_lap([race.run_peer(pimple) for _ in range(repeats)])
    ours = median_lap([race.run_thalweg(step, tolerance) for _ in range(repeats)])
    verdict = (f"Thalweg finishes **{peer.seconds / ours.seconds:.1f}** times sooner."
               if peer.is_accurate and ours.is_accurate else "**A solver misses the accuracy.**")
    return markdown_table(
        ["Solver", "Step", *NAMES, "Time"],
        [[name, f"{size:.3g} s", *(f"{100 * error:+.2f}%" for error in lap.errors),
          f"{lap.seconds:.3g} s"]
         for name, size, lap in (("pimpleFoam", pimple.step, peer),
                                 (f"Thalweg, tolerance {tolerance:g}", step, ours))]
    ) + f"\n{verdict}\n"
