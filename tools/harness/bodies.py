"""Meshes around a body of unit size, as meshers make them: cut cells, tetrahedra with layers of
prisms, and their polyhedral duals. The boundaries are `body`, `inlet`, `outlet` and `sides`."""
import gzip
import re
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from harness.openfoam import EXAMPLES, FoamCase
from harness.process import execute

TUNNEL = ((-1.5, -1.5, -1.5), (3.5, 1.5, 1.5))


def start_case(folder: Path) -> FoamCase:
    case = FoamCase(folder)
    case.control(0, 1, 1)
    case.write("system/fvSolution", {})
    case.write("system/fvSchemes", {f"{kind}Schemes": {} for kind in ("grad", "div", "laplacian")})
    return case


def place_surface(case: FoamCase, name: str, angle: float) -> str:
    """Centres an example geometry, scales it to unit size and turns it. Returns its file."""
    packed = EXAMPLES / "resources" / "geometry" / f"{name}.gz"
    text = gzip.decompress(packed.read_bytes()).decode()
    vertex = re.compile(r"^(\s*v|\s*vertex)((?:[ \t]+\S+){3})", re.MULTILINE)
    points = np.array([match[2].split() for match in vertex.finditer(text)], dtype=float)
    points = (points - (points.min(0) + points.max(0)) / 2) / np.ptp(points, axis=0).max()
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    moved = iter((points @ [[c, s, 0], [-s, c, 0], [0, 0, 1]]).tolist())
    file = case.folder / "constant" / "triSurface" / f"body{Path(name).suffix}"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(vertex.sub(lambda match: "{} {} {} {}".format(match[1], *next(moved)), text))
    return file.name


def snap(folder: Path, geometry: str, angle: float, level: int, n_layers: int, n: int) -> Path:
    """By snappyHexMesh, from n cells to 1 m. The body's boundaries begin with `body`."""
    case = start_case(folder)
    low, high = TUNNEL
    corners = " ".join(
        f"({x} {y} {z})"
        for z in (low[2], high[2])
        for x, y in ((low[0], low[1]), (high[0], low[1]), (high[0], high[1]), (low[0], high[1]))
    )
    case.write(
        "system/blockMeshDict",
        {
            "vertices": f"({corners})",
            "blocks": f"(hex (0 1 2 3 4 5 6 7) ({5 * n} {3 * n} {3 * n}) simpleGrading (1 1 1))",
            "boundary": "(inlet {type patch; faces ((0 4 7 3));}"
            " outlet {type patch; faces ((1 2 6 5));})",
            "defaultPatch": {"name": "sides", "type": "patch"},
        },
    )
    case.call("blockMesh")
    quality: dict[str, Any] = dict(
        maxNonOrtho=70,
        maxBoundarySkewness=20,
        maxInternalSkewness=4,
        maxConcave=80,
        minVol=1e-15,
        minTetQuality=-1e30,
        minArea=-1,
        minTwist=0.02,
        minDeterminant=0.001,
        minFaceWeight=0.02,
        minVolRatio=0.01,
        minTriangleTwist=-1,
        nSmoothScale=4,
        errorReduction=0.75,
    )
    case.write(
        "system/snappyHexMeshDict",
        {
            "castellatedMesh": "true",
            "snap": "true",
            "addLayers": "true" if n_layers else "false",
            "geometry": {
                place_surface(case, geometry, angle): dict(type="triSurfaceMesh", name="body")
            },
            "castellatedMeshControls": dict(
                maxLocalCells=2000000,
                maxGlobalCells=2000000,
                minRefinementCells=10,
                nCellsBetweenLevels=3,
                features="()",
                resolveFeatureAngle=30,
                refinementRegions={},
                refinementSurfaces={"body": {"level": f"({level - 1} {level})"}},
                locationInMesh="(3.01 1.01 1.02)",
                allowFreeStandingZoneFaces="true",
            ),
            "snapControls": dict(
                nSmoothPatch=3,
                tolerance=2,
                nSolveIter=30,
                nRelaxIter=5,
                nFeatureSnapIter=5,
                implicitFeatureSnap="true",
                explicitFeatureSnap="false",
            ),
            "addLayersControls": dict(
                relativeSizes="true",
                layers={'"body.*"': {"nSurfaceLayers": n_layers}},
                expansionRatio=1.3,
                finalLayerThickness=0.4,
                minThickness=0.05,
                nGrow=0,
                featureAngle=120,
                nRelaxIter=3,
                nSmoothSurfaceNormals=1,
                nSmoothNormals=3,
                nSmoothThickness=10,
                maxFaceThicknessRatio=0.5,
                maxThicknessToMedialRatio=0.3,
                minMedialAxisAngle=90,
                nBufferCellsNoExtrude=0,
                nLayerIter=15,
            ),
            "meshQualityControls": quality,
            "mergeTolerance": 1e-6,
        },
    )
    case.call("snappyHexMesh", "-overwrite")
    return folder / "constant" / "polyMesh"


def ellipsoid(
    folder: Path, axes: Sequence[float], angle: float, size: float, layers: Sequence[float]
) -> Path:
    """By Gmsh. `layers` are the prisms' distances from the wall."""
    numbers = {"a": axes[0], "b": axes[1], "c": axes[2], "angle": angle, "size": size}
    script = folder / "mesh.geo"
    folder.mkdir(parents=True, exist_ok=True)
    script.write_text(
        "".join(f"{key} = {value};\n" for key, value in numbers.items())
        + f"layers[] = {{{', '.join(map(str, layers))}}};\n"
        + (Path(__file__).parent / "ellipsoid.geo").read_text()
    )
    execute(
        ["gmsh", "-3", script, "-format", "msh2", "-o", folder / "mesh.msh"], folder / "log.gmsh"
    )
    return folder / "mesh.msh"


def dual(mesh: Path) -> Path:
    """Of a Gmsh file, by polyDualMesh."""
    case = start_case(mesh.parent)
    case.call("gmshToFoam", mesh.absolute())
    case.call("polyDualMesh", "60", "-overwrite", "-concaveMultiCells")
    (mesh.parent / "constant" / "polyMesh" / "cellZones").unlink(missing_ok=True)  # Now stale.
    return mesh.parent / "constant" / "polyMesh"
