"""C- and O-grids around aerofoils of unit chord, with the boundaries `wing` and `farfield`."""
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from harness.meshes import write_grid
from harness.results import Floats


def geometric(first: float, total: float, n: int) -> Floats:
    """n + 1 distances from 0 to `total`, whose steps grow from `first` by a constant ratio."""
    ratio = brentq(lambda q: first * (q**n - 1) / (q - 1) - total, 1 + 1e-9, 4)
    return np.array(first * (ratio ** np.arange(n + 1) - 1) / (ratio - 1))


def write_o_grid(
    file: Path, cells: tuple[int, int], first: float, thickness: float, camber: float
) -> Path:
    """A polar grid under the map of Karman and Trefftz, 50 chords in radius."""
    centre, power = complex(-0.7 * thickness, 2 * camber), 1.93
    angles = np.linspace(0, 2 * np.pi, cells[0] + 1)
    angles[-1] = 0
    radii = 1 + geometric(2 * first, 200, cells[1])
    circle = centre + (1 - centre) * np.exp(-1j * angles)[:, None] * radii
    share = ((circle - 1) / (circle + 1)) ** power
    z = (1 + share) / (1 - share) / 2 + 0.5
    return write_grid(
        file, np.stack([z.real, z.imag], -1), "quadrilateral", {"ymin": "wing", "ymax": "farfield"}
    )


def write_c_grid(
    file: Path,
    cells: tuple[int, int],
    first: float,
    thickness: float,
    camber: float,
    reach: float = 30,
) -> Path:
    """A NACA four-digit section in sheared parabolic coordinates. The wall's thin cells run on
    along the wake, and the lines across them are not normal to it."""
    n_wake = cells[0] // 6
    x = (
        1
        - np.cos(np.linspace(0, np.pi, cells[0] // 2 - n_wake + 1)) * 0.8
        - np.cos(np.linspace(0, np.pi / 2, cells[0] // 2 - n_wake + 1)) * 0.2
    ) / 1.8
    half = (
        5
        * thickness
        * (
            0.2969 * np.sqrt(np.abs(x))
            - 0.126 * x
            - 0.3516 * x**2
            + 0.2843 * x**3
            - 0.1036 * x**4
        )
    )
    wake = 1 + geometric(x[-1] - x[-2], reach, n_wake)[1:]
    upper = np.concatenate([x + 1j * half, wake]) - 0.55 * thickness**2  # From the nose's focus.
    root = np.sqrt(upper.real + 1j * np.abs(upper.imag))[:, None]
    heights = np.array(
        [geometric(first / (2 * min(abs(r), 1)), np.sqrt(reach), cells[1]) for r in root[:, 0]]
    )
    side = (root + 1j * heights) ** 2
    edge = len(x) - 1
    side[edge:, 0] = side[edge:, 0].real
    z = np.concatenate([side[:0:-1].conj(), side])
    z += 4j * camber * np.clip(z.real, 0, 1) * (1 - np.clip(z.real, 0, 1)) * np.exp(-z.imag**2)
    return write_grid(
        file,
        np.stack([z.real, z.imag + 0.0], -1),
        "quadrilateral",
        {"ymin": "wing", "ymax": "farfield", "xmin": "farfield", "xmax": "farfield"},
    )
