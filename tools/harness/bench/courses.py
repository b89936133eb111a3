"""The cases of the race, each set up for both solvers on one polyMesh."""
import json
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

from harness.openfoam import Entries, FoamCase, tutorial
from harness.process import execute
from harness.thalweg import CASES

GAMG = {"solver": "GAMG", "smoother": "GaussSeidel", "tolerance": 0, "relTol": 0.3}
PCG_GAMG: Entries = {"solver": "PCG", "tolerance": 0, "relTol": 0.1, "preconditioner": {
    "preconditioner": "GAMG", "smoother": "GaussSeidel", "nVcycles": 1, "tolerance": 0,
    "relTol": 0}}
WALL = {"type": "wall"}
NO_SLIP = {"type": "noSlip"}
NO_GRADIENT = {"type": "zeroGradient"}


def fixed(value: str) -> Entries:
    return {"type": "fixedValue", "value": f"uniform {value}"}


def schemes(convection: str, normal_gradient: str, time_scheme: str,
            gradient: str = "Gauss linear") -> Entries:
    return {"ddtSchemes": {"default": time_scheme},
            "gradSchemes": {"default": gradient},
            "divSchemes": {"default": "Gauss linear", "div(phi,U)": convection},
            "laplacianSchemes": {"default": f"Gauss linear {normal_gradient}"},
            "interpolationSchemes": {"default": "linear"},
            "snGradSchemes": {"default": normal_gradient}}


def write_laminar(peer: FoamCase, convection: str, normal_gradient: str,
                  velocity: Entries, pressure: Entries, time_scheme: str = "steadyState") -> None:
    peer.write("constant/transportProperties", {"transportModel": "Newtonian", "nu": 1e-3})
    peer.write("constant/turbulenceProperties", {"simulationType": "laminar"})
    peer.write("system/fvSchemes", schemes(convection, normal_gradient, time_scheme))
    peer.write("system/fvSolution", {})
    peer.write("0/U", {"dimensions": "[0 1 -1 0 0 0 0]", "internalField": "uniform (0 0 0)",
                       "boundaryField": {'".*"': NO_SLIP, **velocity}}, "volVectorField")
    peer.write("0/p", {"dimensions": "[0 2 -2 0 0 0 0]", "internalField": "uniform 0",
                       "boundaryField": {'".*"': NO_GRADIENT, **pressure}}, "volScalarField")


def cavity(n: int, dimension: int, convection: str, peer: FoamCase) -> dict[str, Any]:
    sides = {"sides": {"type": "empty"}} if dimension == 2 else {}
    write_laminar(peer, f"bounded Gauss {convection}", "orthogonal",
                  {"lid": fixed("(1 0 0)"), **sides}, sides)
    grading = "((1 1 4) (1 1 0.25))"
    depth = f"{n}) simpleGrading ({grading} {grading} {grading})" if dimension == 3 else \
        f"1) simpleGrading ({grading} {grading} 1)"
    corners = " ".join(f"({x} {y} {z})" for z in (0, 1)
                       for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
    peer.write("system/blockMeshDict", {
        "vertices": f"({corners})",
        "blocks": f"(hex (0 1 2 3 4 5 6 7) ({n} {n} {depth})",
        "boundary": "(lid {type wall; faces ((2 3 7 6));}"
                    " walls {type wall; faces ((0 1 5 4) (1 2 6 5) (3 0 4 7));})",
        "defaultPatch": {"name": "sides", "type": "wall" if dimension == 3 else "empty"}})
    peer.call("blockMesh")
    return {"fluid": {"density": 1, "viscosity": 1e-3}, "schemes": {"convection": convection},
            "boundaries": {"lid": {**WALL, "velocity": [1, 0, 0]}, "*": WALL}}


def obstacle(peer: FoamCase) -> dict[str, Any]:
    write_laminar(peer, "bounded Gauss linearUpwind grad(U)", "corrected",
                  {"inlet": fixed("(0.2 0 0)"), "outlet": NO_GRADIENT}, {"outlet": fixed("0")})
    mesh = peer.folder / "mesh.msh"
    execute(["gmsh", "-3", CASES / "cylinder-3d.geo", "-setnumber", "size", "0.03", "-setnumber",
             "cylinder_size", "0.008", "-format", "msh2", "-o", mesh], peer.folder / "log.gmsh")
    peer.call("gmshToFoam", mesh)
    peer.call("renumberMesh", "-overwrite")
    return {"fluid": {"density": 1, "viscosity": 1e-3},
            "boundaries": {"inlet": {"type": "inlet", "velocity": [0.2, 0, 0]},
                           "outlet": {"type": "outlet"}, "*": WALL}}


def mesh_tutorial(name: str, peer: FoamCase, programs: str = "blockMesh") -> None:
    tutorial(f"incompressible/simpleFoam/{name}", programs, peer.folder)
    peer.control(0, 1, 1)


def pitz_daily(peer: FoamCase) -> dict[str, Any]:
    mesh_tutorial("pitzDaily", peer)
    inlet = {"type": "inlet", "velocity": [10, 0], "turbulence": {"k": 0.375, "epsilon": 14.855}}
    return {"fluid": {"density": 1, "viscosity": 1e-5}, "turbulence": "k-epsilon",
            "boundaries": {"inlet": inlet, "outlet": {"type": "outlet"}, "*Wall": WALL}}


def backstep(peer: FoamCase) -> dict[str, Any]:
    mesh_tutorial("backwardFacingStep2D", peer)
    inlet = {"type": "inlet", "velocity": [44.2, 0], "turbulence": {"k": 1.09e-3, "omega": 181728}}
    return {"fluid": {"density": 1, "viscosity": 1.56e-5}, "turbulence": "k-omega-sst",
            "boundaries": {"inlet": inlet, "outlet": {"type": "outlet"}, "*Wall": WALL,
                           "*Startup": {"type": "symmetry"}}}


def square_bend(peer: FoamCase) -> dict[str, Any]:
    mesh_tutorial("squareBend", peer)
    settings = schemes("bounded Gauss linearUpwind grad(U)", "corrected", "steadyState")
    upwind = {f"div(phi,{name})": "bounded Gauss upwind" for name in ("k", "epsilon")}
    peer.write("system/fvSchemes", {**settings, "divSchemes": {**settings["divSchemes"], **upwind}})
    peer.call("renumberMesh", "-overwrite")
    inlet = {"type": "inlet", "velocity": [10, 0, 0],
             "turbulence": {"intensity": 0.05, "length_scale": 0.005}}
    return {"fluid": {"density": 1, "viscosity": 1.5e-5}, "turbulence": "k-epsilon",
            "boundaries": {"inlet": inlet, "outlet": {"type": "outlet"}, "*": WALL}}


def motor_bike(peer: FoamCase) -> dict[str, Any]:
    """The peer starts from uniform flow, since Debian's potentialFoam gives it a bad start."""
    mesh_tutorial("motorBike", peer, "surfaceFeatureExtract blockMesh snappyHexMesh")
    shutil.rmtree(peer.folder / "0", ignore_errors=True)
    peer.call("renumberMesh", "-overwrite")
    shutil.copytree(peer.folder / "0.orig", peer.folder / "0", dirs_exist_ok=True)
    inlet = {"type": "inlet", "velocity": [20, 0, 0], "turbulence": {"k": 0.24, "omega": 1.78}}
    drag = {"boundaries": "motorBike*", "speed": 20, "area": 0.75, "drag": [1, 0, 0],
            "lift": [0, 0, 1]}
    return {"fluid": {"density": 1, "viscosity": 1.5e-5}, "turbulence": "k-omega-sst",
            "boundaries": {"inlet": inlet, "outlet": {"type": "outlet"},
                           "lowerWall": {**WALL, "velocity": [20, 0, 0]},
                           "upperWall": {"type": "slip"}, "frontAndBack": {"type": "slip"},
                           "*": WALL},
            "output": {"coefficients": {"body": drag}}}


@dataclass
class Tuning:
    """The peer's best settings."""
    relaxation: float  # Of velocity.
    pressure_solver: Entries
    turbulence_relaxation: float = 0.9

    def write(self, peer: FoamCase) -> None:
        transport = {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 0, "relTol": 0.1}
        peer.write("system/fvSolution", {
            "solvers": {"p": self.pressure_solver, '"(U|k|epsilon|omega)"': transport},
            "SIMPLE": {"consistent": "yes", "nNonOrthogonalCorrectors": 0, "pRefCell": 0,
                       "pRefValue": 0},
            "relaxationFactors": {"equations": {
                "U": self.relaxation, '"(k|epsilon|omega)"': self.turbulence_relaxation}}})


@dataclass
class Course:
    set_up: Callable[[FoamCase], dict[str, Any]]  # Meshes the peer's case and returns Thalweg's.
    tuning: Tuning | None  # Without it the peer keeps the tutorial's settings.
    horizon: int  # After so many iterations the peer's field is as converged as it gets.
    peer_converges: bool = True  # If not, its time is that to the horizon.
    error: float = 1e-4
    body: str = ""  # If set, the error is that of the drag on these patches of the peer.

    def prepare(self, folder: Path) -> None:
        peer = FoamCase(folder)
        peer.control(0, 1, 1)
        case = {"mesh": {"file": "constant/polyMesh"}, **self.set_up(peer)}
        if self.tuning:
            self.tuning.write(peer)
        (folder / "case.yaml").write_text(json.dumps(case, indent=2) + "\n")


COURSES = {
    "squareBend": Course(square_bend, Tuning(0.93, GAMG, 0.95), 300),
    "motorBike": Course(motor_bike, None, 400, error=0.02, body="motorBikeGroup"),
    "obstacle": Course(obstacle, Tuning(0.93, GAMG), 300),
    "cavity3d-64": Course(partial(cavity, 64, 3, "upwind"), Tuning(0.96, PCG_GAMG), 200),
    "cavity2d-128": Course(partial(cavity, 128, 2, "linear"), Tuning(0.99, GAMG), 3000),
    "pitzDaily": Course(pitz_daily, Tuning(0.95, GAMG), 1500),
    "backstep": Course(backstep, Tuning(0.9, PCG_GAMG), 1000, peer_converges=False, error=1e-3),
}
