"""The measures of case 2D-2 of Schaefer and Turek (1996), from the force on the cylinder."""
from typing import NamedTuple

import numpy as np

from harness.results import Floats


class Shedding(NamedTuple):
    strouhal: float
    peak_drag: float
    peak_lift: float


FEATFLOW = Shedding(0.30184, 3.22739, 0.98657)  # Its finest results.
ALLOWED_ERRORS = Shedding(0.01, 0.01, 0.02)
NAMES = ("Strouhal number", "Peak drag coefficient", "Peak lift coefficient")


def periods(time: Floats, force_x: Floats, force_y: Floats) -> list[Shedding]:
    """The measures of each whole period, which begins where the lift rises through zero."""
    rises = np.flatnonzero((force_y[:-1] < 0) & (force_y[1:] >= 0))
    starts = [float(np.interp(0, force_y[i:i + 2], time[i:i + 2])) for i in rises]
    return [Shedding(0.1 / (end - start), 20 * force_x[first:last].max(),
                     20 * force_y[first:last].max())
            for start, end, first, last in zip(starts, starts[1:], rises, rises[1:])]
