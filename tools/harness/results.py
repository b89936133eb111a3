"""Reads a folder of results. The fields go through VTK's own readers."""
import csv
import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

Floats = NDArray[np.float64]


def read_csv(file: Path) -> dict[str, Floats]:
    """The columns of a table of numbers, below any lines of comment."""
    lines = [line for line in file.read_text().splitlines() if not line.startswith("#")]
    header, *rows = csv.reader(lines)
    values = np.array(rows, dtype=float).reshape(-1, len(header))
    return dict(zip(header, values.T))


def relative_distance(field: Floats, reference: Floats, volumes: Floats) -> float:
    """In the L2 norm over the domain."""
    weights = volumes.reshape(-1, *[1] * (field.ndim - 1))
    return float(np.sqrt(np.sum(weights * (field - reference)**2)
                         / np.sum(weights * reference**2)))


class Cells:
    """The cells of a .vtu in the order of the mesh file, or the faces of a .vtp."""

    def __init__(self, file: Path):
        is_surface = file.suffix == ".vtp"
        reader = vtkXMLPolyDataReader() if is_surface else vtkXMLUnstructuredGridReader()
        errors: list[str] = []
        reader.AddObserver("ErrorEvent", lambda _, event: errors.append(event))
        reader.SetFileName(str(file))
        reader.Update()
        if errors:
            raise RuntimeError(f"VTK cannot read {file}")
        self.data = reader.GetOutput()
        self._order: Any = slice(None)
        if not is_surface:
            self._order = np.argsort(self["cell_id"])

    def __getitem__(self, name: str) -> Floats:
        return self._ordered(self.data.GetCellData().GetArray(name))

    def _ordered(self, array: Any) -> Floats:
        return np.array(vtk_to_numpy(array)[self._order])

    def _filtered(self, algorithm: Any) -> Any:
        algorithm.SetInputData(self.data)
        algorithm.Update()
        return algorithm.GetOutput()

    @cached_property
    def centres(self) -> Floats:
        return self._ordered(self._filtered(vtkCellCenters()).GetPoints().GetData())

    @cached_property
    def sizes(self) -> Floats:
        """Volumes, areas or lengths."""
        arrays = self._filtered(vtkCellSizeFilter()).GetCellData()
        return np.array(np.sum([self._ordered(arrays.GetArray(name))
                                for name in ("Length", "Area", "Volume")], axis=0))

    @property
    def boundary_names(self) -> list[str]:
        names = self.data.GetFieldData().GetAbstractArray("boundary_names")
        return [names.GetValue(i) for i in range(names.GetNumberOfValues())]


class Results:
    def __init__(self, folder: Path):
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.folder / "solution.vtu")

    @cached_property
    def faces(self) -> Cells:
        return Cells(self.folder / "boundaries.vtp")

    @cached_property
    def history(self) -> dict[str, Floats]:
        return self.table("history")

    @property
    def iterations(self) -> int:
        return int(self.summary["iterations"])

    @property
    def residuals(self) -> Floats:
        """The largest residual of each iteration."""
        return np.array(np.max([self.history[name] for name in self.summary["residuals"]], axis=0))

    def table(self, name: str) -> dict[str, Floats]:
        return read_csv(self.folder / f"{name}.csv")

    def along(self, boundary: str, name: str) -> tuple[Floats, Floats]:
        """The x of a boundary's faces in ascending order, and an array's values there."""
        on_it = self.faces["boundary_id"] == self.faces.boundary_names.index(boundary)
        x = self.faces.centres[on_it, 0]
        order = np.argsort(x)
        return x[order], self.faces[name][on_it][order]

    def wall_shear(self, boundary: str) -> tuple[Floats, Floats]:
        """Likewise the shear stress along x."""
        x, shear = self.along(boundary, "wall_shear")
        return x, shear[:, 0]
