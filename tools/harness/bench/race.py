"""Whole-process time until velocity is within an error of the solver's own converged field."""
import bisect
import json
import shutil
import statistics
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

from harness import thalweg
from harness.bench.courses import Course
from harness.openfoam import FoamCase
from harness.results import Cells, Floats, relative_distance

N_SNAPSHOTS = 25
CONVERGED = 1e-10
LONG_ENOUGH = 30  # Seconds, over which a machine's noise evens out.


class TooSlow(Exception):
    """A method has not got within the error in the time that it was given."""


def repeat(run: Callable[[], float], repeats: int) -> list[float]:
    """The seconds of so many runs, or of fewer if they are long."""
    seconds: list[float] = []
    while len(seconds) < repeats and sum(seconds) < LONG_ENOUGH:
        seconds.append(run())
    return seconds


@dataclass
class Lap:
    iterations: int
    seconds: float
    answer: Floats  # What the solver converges to.


class Race:
    """One course in its folder, where what does not depend on Thalweg's build is kept."""

    def __init__(self, course: Course, folder: Path, repeats: int):
        self.course = course
        self.folder = folder
        self.repeats = repeats
        self.peer = FoamCase(folder)
        self.case = folder / "case.yaml"
        if not self.case.exists():
            course.prepare(folder)

    def volumes(self) -> Floats:
        file = self.folder / "volumes.npy"
        if not file.exists():
            output = self.folder / "thalweg"
            thalweg.run(self.case, output, {"solver.max_iterations": 0, "turbulence": "laminar"},
                        allowed=(3,))
            np.save(file, Cells(output / "solution.vtu").sizes)
        return np.array(np.load(file))

    def peer_iterations(self, ranks: int) -> int:
        """The first iteration at which the peer is within the error."""
        note = self.folder / f"peer-{ranks}.json"
        if not note.exists():
            note.write_text(json.dumps(self._search_peer(ranks)))
        return int(json.loads(note.read_text())["iterations"])

    def _search_peer(self, ranks: int) -> dict[str, float]:
        """On more ranks the peer converges to the same field, and takes about as long."""
        peer, horizon = self.peer, self.course.horizon
        if ranks > 1:
            horizon = min(horizon, 3 * self.peer_iterations(1) // 2)
            peer.decompose(ranks)
            if not self.course.peer_converges:
                return {"iterations": horizon}
        stride = horizon // N_SNAPSHOTS
        peer.remove_results()
        peer.iterate(0, horizon, stride, ranks)
        if ranks == 1:
            np.save(self.folder / "peer-1.npy", peer.velocity(horizon))
        if not self.course.peer_converges:
            return {"iterations": horizon}

        def is_within(iteration: int) -> bool:
            return self._peer_error(iteration, ranks) <= self.course.error

        drift = self._peer_error(horizon - stride, 1) if ranks == 1 else 0
        if drift > self.course.error / 20:
            raise RuntimeError(f"the peer still moves by {drift:.1e}; raise the course's horizon")
        end = next(i for i in range(stride, horizon, stride) if is_within(i))
        peer.iterate(end - stride, end - 1, 1, ranks)
        return {"iterations": next(i for i in range(end - stride + 1, end + 1) if is_within(i))}

    def _peer_answer(self) -> Floats:
        return np.array(np.load(self.folder / "peer-1.npy"))

    def _peer_error(self, iteration: int, ranks: int) -> float:
        return relative_distance(self.peer.velocity(iteration, ranks), self._peer_answer(),
                                 self.volumes())

    def _check_peer(self, iterations: int, ranks: int) -> None:
        """A limit cycle repeats only on the ranks that made the stored field."""
        repeats_field = self.course.peer_converges or ranks == 1
        if repeats_field and self._peer_error(iterations, ranks) > 1.1 * self.course.error:
            raise RuntimeError(f"the peer's run did not repeat; remove {self.folder}")

    def difference(self, ours: Lap, peer: Lap) -> float:
        return relative_distance(ours.answer, peer.answer, self.volumes())

    def time_peer(self, ranks: int, reuse: bool) -> Lap:
        """Its time leaves out decomposePar and reconstructPar."""
        iterations = self.peer_iterations(ranks)

        def run() -> float:
            self.peer.remove_results()
            return self.peer.iterate(0, iterations, iterations, ranks).seconds

        note = self.folder / f"peer-{ranks}-seconds.json"
        if not (reuse and note.exists()):
            seconds = repeat(run, self.repeats)
            self._check_peer(iterations, ranks)
            note.write_text(json.dumps(seconds))
        return Lap(iterations, statistics.median(json.loads(note.read_text())),
                   self._peer_answer())

    def time_thalweg(self, method: str, ranks: int, patience: float) -> Lap:
        """With the loosest tolerance found to give the error, and no other setting. A segregated
        method fails if it has not got there in `patience` seconds."""
        output = self.folder / "thalweg"

        def solve(settings: thalweg.Settings, restarts: bool = False) -> thalweg.Run:
            if not restarts:
                shutil.rmtree(output, ignore_errors=True)
            allowed = (0, 3) if "solver.max_seconds" in settings else (0,)
            return thalweg.run(self.case, output, {"solver.method": method, **settings}, ranks,
                               allowed=allowed, options=["--restart"] if restarts else [])

        # All methods share one residual, and so one converged field.
        reference = solve({"solver.method": "coupled", "solver.tolerance": CONVERGED})
        converged = reference.cells["velocity"]

        def is_within(run: thalweg.Run) -> bool:
            error = relative_distance(run.cells["velocity"], converged, self.volumes())
            return error <= self.course.error

        if method == "coupled":
            # A run can end only where its residual is lower than ever before.
            stops = 1.0001 * np.unique(np.minimum.accumulate(reference.residuals))[::-1]
            tolerance = float(stops[bisect.bisect_left(
                stops, True, key=lambda stop: is_within(solve({"solver.tolerance": float(stop)})))])
        else:
            # A slow method goes on from its checkpoints, rather than from the start each time.
            tolerance, deadline = 100 * self.course.error, time.monotonic() + patience
            run = solve({"solver.tolerance": tolerance, "solver.max_seconds": patience})
            while not is_within(run):
                if (left := deadline - time.monotonic()) <= 0:
                    raise TooSlow(f"{method} is not within the error after {patience:.0f} s")
                tolerance *= 0.75
                run = solve({"solver.tolerance": tolerance, "solver.max_seconds": left}, True)

        runs: list[thalweg.Run] = []

        def lap() -> float:
            runs.append(solve({"solver.tolerance": tolerance}))
            return runs[-1].process.seconds

        seconds = statistics.median(repeat(lap, self.repeats))
        while not is_within(runs[-1]):  # A restart does not retrace an unbroken run.
            if seconds > patience:
                raise TooSlow(f"{method} is not within the error after {seconds:.0f} s")
            tolerance *= 0.5
            seconds = statistics.median(repeat(lap, self.repeats))
        return Lap(runs[-1].iterations, seconds, converged)
