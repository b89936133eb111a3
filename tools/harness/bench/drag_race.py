"""Whole-process time until the drag stays within an error of the solver's own final mean, for a
flow that has no steady state."""
import json
import shutil
import statistics

import numpy as np

from harness import thalweg
from harness.bench.race import Lap, Race, repeat
from harness.results import Floats

COLUMN = "body.drag"


def final_mean(drags: Floats) -> float:
    return float(drags[3 * len(drags) // 4:].mean())


def first_to_stay(iterations: Floats, drags: Floats, error: float) -> int:
    """The iteration from which on all drags are within the error."""
    outside = np.flatnonzero(np.abs(drags / final_mean(drags) - 1) > error)
    if len(outside) > 0 and outside[-1] >= 3 * len(drags) // 4:
        raise RuntimeError(f"the drag still leaves its mean by {error:.0%}")
    return int(iterations[outside[-1] + 1 if len(outside) > 0 else 0])


class DragRace(Race):
    def _search_peer(self, ranks: int) -> dict[str, float]:
        peer, horizon = self.peer, self.course.horizon
        if ranks > 1:
            peer.decompose(ranks)
        peer.control(0, horizon, horizon)
        peer.record_forces(self.course.body)
        peer.call("simpleFoam", ranks=ranks)
        iterations, drags = peer.recorded("force")[:2]
        return {"iterations": first_to_stay(iterations, drags, self.course.error),
                "drag": final_mean(drags)}

    def _check_peer(self, iterations: int, ranks: int) -> None:
        """Its timed runs record no forces."""

    def _peer_answer(self) -> Floats:
        self.peer_iterations(1)
        return np.array(json.loads((self.folder / "peer-1.json").read_text())["drag"])

    def difference(self, ours: Lap, peer: Lap) -> float:
        return float(abs(ours.answer / peer.answer - 1))

    def time_thalweg(self, method: str, ranks: int, patience: float) -> Lap:
        """The whole run ends when it has settled; the timed ones end at the iteration found."""
        output = self.folder / "thalweg"

        def solve(settings: thalweg.Settings) -> thalweg.Run:
            shutil.rmtree(output, ignore_errors=True)
            return thalweg.run(self.case, output, {"solver.method": method, **settings}, ranks,
                               allowed=(0, 3))

        history = solve({}).history
        count = first_to_stay(history["iteration"], history[COLUMN], self.course.error)
        seconds = repeat(lambda: solve({"solver.max_iterations": count}).process.seconds,
                         self.repeats)
        body = json.loads(self.case.read_text())["output"]["coefficients"]["body"]
        force = final_mean(history[COLUMN]) * 0.5 * body["speed"] ** 2 * body["area"]
        return Lap(count, statistics.median(seconds), np.array(force))
