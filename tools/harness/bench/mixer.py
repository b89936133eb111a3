"""The race against pimpleFoam on its tutorial mixerVesselAMI2D: five turns of a rotor, from rest.

A run counts if the rotor's mean torque after the first turn is within 1% of what the same solver
finds with far shorter steps."""
import json
import shutil
import statistics
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Sequence, TypeVar

import numpy as np

from harness import thalweg
from harness.bench.courses import PCG_GAMG, WALL, schemes
from harness.openfoam import Entries, FoamCase, tutorial
from harness.pages import markdown_table
from harness.results import Floats

SPAN = 5  # Seconds, and turns.
DEPTH = 0.01
ERROR = 0.01
Settings = TypeVar("Settings")


@dataclass
class Pimple:
    n_steps: int
    n_outer: int
    n_correctors: int = 1
    tolerance: float = 0.1  # Of the pressure's solves, relative.


@dataclass
class Coupled:
    n_steps: int
    tolerance: float


# Each solver's settings, from the cheapest on, and those of its reference.
PEER_LADDER = [Pimple(n, n_outer) for n, n_outer in
               ((250, 3), (350, 2), (300, 3), (400, 2), (400, 3), (500, 2), (700, 3))]
PEER_REFERENCE = Pimple(2000, 5, tolerance=0.01)
LADDER = [Coupled(n, 0.03) for n in (300, 350, 400, 500, 700)]
REFERENCE = Coupled(2000, 1e-4)


@dataclass
class Lap:
    seconds: float
    torques: Floats  # The mean and the root mean square, in N m.

    @classmethod
    def of(cls, seconds: float, times: Floats, torques: Floats) -> "Lap":
        late = torques[times > 1 + 1e-9]
        return cls(seconds, np.array([late.mean(), np.sqrt(np.mean(late**2))]))

    def error(self, reference: "Lap") -> float:
        return float(abs(self.torques[0] / reference.torques[0] - 1))


class MixerRace:
    def __init__(self, folder: Path):
        self.folder = folder
        self.peer = FoamCase(folder)
        self.case = folder / "case.yaml"
        if self.case.exists():
            return
        tutorial("incompressible/pimpleFoam/laminar/mixerVesselAMI2D", "blockMesh", folder)
        self.case.write_text(json.dumps({
            "mesh": {"file": "constant/polyMesh"}, "fluid": {"density": 1, "viscosity": 1e-5},
            "zones": {"rotor": {"rotation": {"rpm": 60}}},
            "boundaries": {"AMI1": {"type": "sliding", "partner": "AMI2"}, "*": WALL},
            "output": {"interval": SPAN}}, indent=2) + "\n")

    def run_peer(self, settings: Pimple) -> Lap:
        peer = self.peer
        pressure: Entries = {**PCG_GAMG, "relTol": settings.tolerance}
        peer.write("system/fvSchemes",
                   schemes("Gauss linearUpwind grad(U)", "corrected", "backward"))
        peer.write("system/fvSolution", {
            "solvers": {'"p.*"': pressure, '"U.*"': {
                "solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 0, "relTol": 0.1}},
            "PIMPLE": {"correctPhi": "no", "consistent": "yes", "pRefCell": 0, "pRefValue": 0,
                       "nOuterCorrectors": settings.n_outer, "nCorrectors": settings.n_correctors}})
        peer.control(0, SPAN, settings.n_steps, SPAN / settings.n_steps)
        peer.record_forces("rotor")
        peer.remove_results()
        seconds = peer.call("pimpleFoam").seconds
        times, _, _, torques = peer.recorded("moment")
        return Lap.of(seconds, times, torques)

    def run_thalweg(self, settings: Coupled) -> Lap:
        output = self.folder / "thalweg"
        shutil.rmtree(output, ignore_errors=True)
        run = thalweg.run(self.case, output, {
            "solver.tolerance": settings.tolerance,
            "time": {"step": SPAN / settings.n_steps, "end": SPAN}})
        return Lap.of(run.process.seconds, run.history["time"], DEPTH * run.history["rotor.torque"])


def cheapest(run: Callable[[Settings], Lap], ladder: Sequence[Settings], reference: Settings,
             repeats: int) -> tuple[Settings, Lap, Lap]:
    """The first accurate settings with their median lap, and the reference's lap."""
    exact = run(reference)
    for settings in ladder:
        lap = run(settings)
        print(settings, f"{lap.seconds:.3g} s, error {lap.error(exact):.1%}")
        if lap.error(exact) <= ERROR:
            seconds = [lap.seconds, *(run(settings).seconds for _ in range(repeats - 1))]
            return settings, replace(lap, seconds=statistics.median(seconds)), exact
    raise RuntimeError(f"none of the settings up to {ladder[-1]} is accurate")


def mixer_table(folder: Path, repeats: int) -> str:
    race = MixerRace(folder)
    pimple, peer, peer_exact = cheapest(race.run_peer, PEER_LADDER, PEER_REFERENCE, repeats)
    coupled, ours, exact = cheapest(race.run_thalweg, LADDER, REFERENCE, repeats)
    rows = [[name, n_steps, *(f"{1e9 * torque:.1f}" for torque in lap.torques),
             f"{lap.seconds:.3g} s"]
            for name, n_steps, lap in (
                ("pimpleFoam, reference", PEER_REFERENCE.n_steps, peer_exact),
                (f"pimpleFoam, {pimple.n_outer} outer iterations", pimple.n_steps, peer),
                ("Thalweg, reference", REFERENCE.n_steps, exact),
                (f"Thalweg, tolerance {coupled.tolerance:g}", coupled.n_steps, ours))]
    header = ["Solver", "Steps", "Mean torque, nN m", "Root mean square", "Time"]
    return markdown_table(header, rows) + \
        f"\nThalweg finishes **{peer.seconds / ours.seconds:.1f}** times sooner.\n"
