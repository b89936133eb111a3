"""Writes, runs and reads OpenFOAM cases."""
import gzip
import re
import shutil
from pathlib import Path
from typing import Any, Callable, Mapping

import numpy as np

from harness.process import Finished, execute, launcher
from harness.results import Floats

ENVIRONMENT = {"WM_PROJECT_DIR": "/usr/share/openfoam"}
EXAMPLES = Path("/usr/share/doc/openfoam-examples/examples")
ARGUMENTS = {"snappyHexMesh": ["-overwrite"], "renumberMesh": ["-overwrite"],
             "refineHexMesh": ["c0", "-overwrite"], "createPatch": ["-overwrite"]}
Entries = Mapping[str, Any]


def entries_text(entries: Entries) -> str:
    return "".join(f"{key}\n{{\n{entries_text(value)}}}\n" if isinstance(value, Mapping)
                   else f"{key} {value};\n" for key, value in entries.items())


def binary_list(file: Path, start: bytes, dtype: str, width: int) -> Any:
    data = file.read_bytes()
    match = re.compile(start + rb"\s*(\d+)\s*\(").search(data)
    if match is None:
        raise RuntimeError(f"{file} holds no list")
    return np.frombuffer(data, dtype, int(match[1]) * width, match.end()).reshape(-1, width)


class FoamCase:
    def __init__(self, folder: Path):
        self.folder = folder.absolute()

    def write(self, name: str, entries: Entries, kind: str = "dictionary") -> None:
        file = self.folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        header = {"version": "2.0", "format": "ascii", "class": kind, "object": file.name}
        file.write_text(entries_text({"FoamFile": header, **entries}))

    def call(self, program: str, *arguments: str | Path, ranks: int = 1) -> Finished:
        command: list[str | Path] = [*launcher(ranks), program, "-case", self.folder, *arguments]
        if ranks > 1:
            command.append("-parallel")
        return execute(command, self.folder / f"log.{program}", environment=ENVIRONMENT,
                       folder=self.folder)

    def control(self, start: float, end: float, interval: int, step: float = 1) -> None:
        self.write("system/controlDict", {
            "application": "simpleFoam", "startFrom": "startTime", "startTime": start,
            "stopAt": "endTime", "endTime": end, "deltaT": step, "writeControl": "timeStep",
            "writeInterval": interval, "writeFormat": "binary", "writePrecision": 12,
            "runTimeModifiable": "false"})

    def record(self, name: str, function: Entries) -> None:
        """In the runs until the next `control`."""
        shutil.rmtree(self.folder / "postProcessing", ignore_errors=True)
        with (self.folder / "system" / "controlDict").open("a") as control:
            control.write(entries_text({"functions": {name: {**function, "log": "false"}}}))

    def record_forces(self, patches: str) -> None:
        """For a density of one."""
        self.record("force", {"type": "forces", "libs": "(forces)", "patches": f"({patches})",
                              "rho": "rhoInf", "rhoInf": 1, "CofR": "(0 0 0)"})

    def record_mean(self, field: str, patch: str | None) -> None:
        """Over a patch, or else over all cells."""
        where = ({"type": "surfaceFieldValue", "regionType": "patch", "name": patch,
                  "operation": "areaAverage"} if patch
                 else {"type": "volFieldValue", "regionType": "all", "operation": "volAverage"})
        self.record("mean", {**where, "libs": "(fieldFunctionObjects)", "fields": f"({field})",
                             "writeFields": "false"})

    def recorded_mean(self) -> Floats:
        """The times, and the values."""
        return np.array(np.loadtxt(next(self.folder.glob("postProcessing/mean/*/*.dat"))).T)

    def recorded(self, quantity: str) -> Floats:
        """The times, and the three components of the `force` or the `moment`."""
        text = next(self.folder.glob(f"postProcessing/force/*/{quantity}.dat")).read_text()
        return np.array(np.loadtxt(text.replace("(", " ").replace(")", " ").splitlines()).T[:4])

    def decompose(self, ranks: int) -> None:
        """Into slabs of equal size along x, since Debian's build has no Scotch."""
        self.write("system/decomposeParDict", {"numberOfSubdomains": ranks, "method": "simple",
                                               "coeffs": {"n": f"({ranks} 1 1)"}})
        self.call("decomposePar", "-force", "-time", "0")  # Not where the last run started.

    def iterate(self, start: int, end: int, interval: int, ranks: int = 1) -> Finished:
        self.control(start, end, interval)
        return self.call("simpleFoam", ranks=ranks)

    def velocity(self, iteration: int, ranks: int = 1) -> Floats:
        def read(folder: Path) -> Any:
            return binary_list(folder / str(iteration) / "U", rb"List<vector>", "<f8", 3)

        if ranks == 1:
            return np.array(read(self.folder))
        parts = [self.folder / f"processor{rank}" for rank in range(ranks)]
        places = [binary_list(part / "constant/polyMesh/cellProcAddressing", b"\n", "<i4", 1)
                  for part in parts]
        order = np.argsort(np.concatenate(places).ravel())
        return np.array(np.concatenate([read(part) for part in parts])[order])

    def remove_results(self) -> None:
        for folder in [*self.folder.glob("[0-9]*"), *self.folder.glob("processor*/[0-9]*")]:
            if folder.name != "0":
                shutil.rmtree(folder)


def tutorial(source: str, programs: str, folder: Path,
             prepare: Callable[[Path], object] | None = None) -> Path:
    """Copies one of OpenFOAM's tutorials, and meshes it with these programs."""
    shutil.copytree(EXAMPLES / source, folder, dirs_exist_ok=True)
    if source.endswith("motorBike"):
        shutil.copy(EXAMPLES / "resources/geometry/motorBike.obj.gz",
                    folder / "constant/triSurface")
    for packed in list(folder.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    for macro in folder.glob("system/*.m4"):
        execute(["m4", macro], macro.with_suffix(""))
    if prepare is not None:
        prepare(folder)
    for program in programs.split():
        FoamCase(folder).call(program, *ARGUMENTS.get(program, []))
    return folder / "constant" / "polyMesh"
