"""Writes Stokes and Oseen systems of Q2-Q1 finite elements for `thalweg linsolve`."""
import argparse
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io, sparse
from scipy.sparse.linalg import splu

from harness.results import Floats

Matrix = Any  # SciPy's sparse matrices have no type hints.
# Gauss's rule of three points.
POINTS, LINE_WEIGHTS = np.sqrt(0.6) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 9
WEIGHTS = np.kron(LINE_WEIGHTS, LINE_WEIGHTS) / 4


def shape_functions(degree: int) -> tuple[Floats, Floats, Floats]:
    """Values and both derivatives on the unit square, by quadrature point and node."""
    nodes = np.linspace(0, 1, degree + 1)
    basis = [np.polyfit(nodes, row, degree) for row in np.eye(degree + 1)]
    at = (POINTS + 1) / 2
    value, slope = (np.transpose([np.polyval(np.polyder(p, order), at) for p in basis])
                    for order in (0, 1))
    return np.kron(value, value), np.kron(value, slope), np.kron(slope, value)


def graded(n: int, stretch: float) -> Floats:
    """From -1 to 1, with steps that grow geometrically towards the middle."""
    level = np.minimum(np.arange(n), np.arange(n)[::-1])
    ends = np.cumsum(np.r_[0, stretch ** (level / max(level.max(), 1))])
    return np.array(2 * ends / ends[-1] - 1)


def write_matrix(file: Path, matrix: Matrix) -> None:
    """Several times faster than SciPy for a sparse one."""
    if not sparse.issparse(matrix):
        io.mmwrite(file, matrix, symmetry="general")
        return
    entries = matrix.tocoo()
    values, choices = np.unique(entries.data, return_inverse=True)
    indices = np.array([f"{i + 1} " for i in range(max(entries.shape))], object)
    numbers = np.array([f"{value!r}\n" for value in values.tolist()], object)
    words = np.stack([indices[entries.row], indices[entries.col], numbers[choices]], axis=1)
    file.write_text("%%MatrixMarket matrix coordinate real general\n"
                    f"{entries.shape[0]} {entries.shape[1]} {entries.nnz}\n"
                    + "".join(words.ravel().tolist()))


class Space:
    """Continuous elements of one degree on some rectangles of a grid."""

    def __init__(self, x: Floats, y: Floats, is_fluid: Any, degree: int):
        j, i = np.nonzero(is_fluid)
        width = 2 * len(x) - 1
        steps = np.arange(0, 3, 2 // degree)
        lattice = (2 * (j * width + i))[:, None] + (width * steps[:, None] + steps).ravel()
        self.nodes, elements = np.unique(lattice, return_inverse=True)
        self.elements = elements.reshape(lattice.shape)
        self.x = np.interp(self.nodes % width / 2, np.arange(len(x)), x)
        self.y = np.interp(self.nodes // width / 2, np.arange(len(y)), y)
        dx, dy = np.diff(x)[i, None, None], np.diff(y)[j, None, None]
        value, along_x, along_y = shape_functions(degree)
        # By element, quadrature point and node.
        self.value = np.broadcast_to(value, (len(i), *value.shape))
        self.slopes = along_x / dx, along_y / dy
        self.weights = WEIGHTS[:, None] * dx * dy

    def integral(self, test: Floats, other: "Space", trial: Floats) -> Matrix:
        local = np.einsum("eqi,eqj->eij", self.weights * test, trial)
        rows, columns = np.broadcast_arrays(self.elements[:, :, None], other.elements[:, None, :])
        return sparse.coo_matrix((local.ravel(), (rows.ravel(), columns.ravel()))).tocsr()

    def mass(self) -> Matrix:
        return self.integral(self.value, self, self.value)

    def laplacian(self) -> Matrix:
        return sum(self.integral(slope, self, slope) for slope in self.slopes)

    def convection(self, wind: list[Floats]) -> Matrix:
        return self.integral(self.value, self, wind[0] * self.slopes[0] + wind[1] * self.slopes[1])


class Flow:
    """The cavity [-1, 1]^2 under a lid, or the step [-1, 5] x [-1, 1] without [-1, 0]^2.

    The cavity has n x n elements and the step 3n x n. Given velocities are eliminated."""

    def __init__(self, shape: str, n: int, stretch: float = 1, viscosity: float = 1,
                 smooth_lid: bool = True, full_stress: bool = False):
        is_step = shape == "step"
        y = graded(n, stretch)
        x = np.linspace(-1, 5, 3 * n + 1) if is_step else y
        is_fluid = ~(is_step & (x[1:] < 1e-9) & (y[1:, None] < 1e-9))
        self.u, self.p = (Space(x, y, is_fluid, degree) for degree in (2, 1))
        self.viscosity, self.full_stress, self.is_step = viscosity, full_stress, is_step
        x, y = self.u.x, self.u.y
        is_given = np.isclose(abs(y), 1) | np.isclose(abs(x), 1) & ((x < 0) | (not is_step))
        if is_step:
            is_given |= (x < 1e-9) & (y < 1e-9)
            speed = np.isclose(x, -1) * 4 * y * (1 - y)
        else:
            speed = np.isclose(y, 1) * (1 - x**4 if smooth_lid else abs(x) < 1 - 1e-9)
        self.is_free = np.r_[~is_given, ~is_given, np.ones(len(self.p.x), bool)]
        self.state = np.r_[speed, np.zeros(len(x) + len(self.p.x))]
        self.wind = [np.zeros(1), np.zeros(1)]

    def matrix(self) -> Matrix:
        """With explicit zeros between the pressures of an element."""
        u, p = self.u, self.p
        momentum = self.viscosity * u.laplacian() + u.convection(self.wind)
        divergence = [-p.integral(p.value, u, slope) for slope in u.slopes]
        blocks = [[momentum, None, divergence[0].T], [None, momentum, divergence[1].T]]
        for i, j in [(0, 0), (0, 1), (1, 0), (1, 1)] if self.full_stress else []:
            stress = self.viscosity * u.integral(u.slopes[j], u, u.slopes[i])
            blocks[i][j] = stress + momentum if i == j else stress
        return sparse.bmat([*blocks, [*divergence, 0 * p.mass()]], "csr")

    def system(self) -> tuple[Matrix, Floats]:
        """For the correction to the present state."""
        rows = self.matrix()[self.is_free]
        return rows[:, self.is_free], -rows @ self.state

    def advance(self) -> None:
        """Solves the present system, and linearizes about its solution as Picard does."""
        matrix, right_side = self.system()
        # A slight compressibility spares the factors all pivoting, which would fill them, and the
        # second pass removes its effect.
        areas = np.zeros(len(right_side))
        areas[-len(self.p.x):] = self.p.mass().diagonal()
        factors = splu((matrix - sparse.diags(1e-6 * areas)).tocsc(), "MMD_AT_PLUS_A", 0,
                       options={"SymmetricMode": True})
        step = factors.solve(right_side)
        self.state[self.is_free] += step + factors.solve(right_side - matrix @ step)
        velocity = self.state[:2 * len(self.u.x)].reshape(2, -1)
        self.wind = [self.u.value @ part[self.u.elements][:, :, None] for part in velocity]

    def write(self, folder: Path, lumped: bool = False) -> None:
        u, p = self.u, self.p
        matrix, right_side = self.system()
        fields = np.repeat([0, 1, 2], [len(u.x), len(u.x), len(p.x)])
        mass = np.ravel(u.mass().sum(1)) if lumped else u.mass().diagonal()
        laplacian = p.laplacian()
        convection = self.viscosity * laplacian + p.convection(self.wind)
        # The pressure's operators hold it fixed at the step's inlet.
        fixed = sparse.diags(1.0 * (self.is_step & np.isclose(p.x, -1)))
        kept = sparse.identity(len(p.x)) - fixed
        parts = {"matrix": matrix, "rhs": right_side[:, None],
                 "fields": np.c_[fields, np.r_[u.nodes, u.nodes, p.nodes]][self.is_free],
                 "velocity_mass": np.tile(mass, 2)[self.is_free[:2 * len(mass)], None],
                 "pressure_mass": p.mass().diagonal()[:, None],
                 "laplacian": kept @ laplacian @ kept + fixed,
                 "convection": kept @ convection @ kept + self.viscosity * fixed,
                 "viscosity": np.array([[self.viscosity]])}
        folder.mkdir(parents=True, exist_ok=True)
        for name, part in parts.items():
            write_matrix(folder / f"{name}.mtx", part)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/q2q1", description=__doc__)
    parser.add_argument("shape", choices=["cavity", "step"])
    parser.add_argument("elements", type=int, help="across the height; even for the step")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stretch", type=float, default=1, help="largest over smallest edge [1]")
    parser.add_argument("--reynolds", type=float, help="2 / viscosity [Stokes flow, viscosity 1]")
    parser.add_argument("--picard", type=int, default=2, help="which Picard step's system [2]")
    parser.add_argument("--plain-lid", action="store_true", help="lid speed 1, not 1 - x^4")
    parser.add_argument("--full-stress", action="store_true", help="not the Laplacian form")
    parser.add_argument("--lumped", action="store_true", help="row sums for the velocity's mass")
    given = parser.parse_args()
    if given.elements < 2 or (given.shape == "step" and given.elements % 2):
        parser.error("give at least 2 elements, and an even number for the step")
    flow = Flow(given.shape, given.elements, given.stretch, 2 / (given.reynolds or 2),
                not given.plain_lid, given.full_stress)
    for _ in range(given.picard if given.reynolds else 0):
        flow.advance()
    flow.write(given.folder, given.lumped)


if __name__ == "__main__":
    main()
