"""Cases that others have set up: OpenFOAM's tutorials, NASA's aerofoil grids, Fluent's examples."""
import math
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

from harness.meshes import unit_grid, write_grid
from harness.openfoam import tutorial
from harness.process import execute
from harness.validation.hard_cases import K_EPSILON, SST, WALL, HardCase

OUTLET = {"type": "outlet"}


@dataclass
class RealCase(HardCase):
    limit: int  # Of its iterations.
    must_converge: bool = True  # If not, it may settle.


def inlet(velocity: list[Any], **turbulence: float) -> dict[str, Any]:
    return {"type": "inlet", "velocity": velocity, "turbulence": turbulence}


def flow(
    viscosity: float, model: str, boundaries: dict[str, Any], density: float = 1, **sections: Any
) -> dict[str, Any]:
    return {
        "fluid": {"density": density, "viscosity": viscosity},
        "turbulence": model,
        "boundaries": {"*": WALL, **boundaries},
        **sections,
    }


def room(
    viscosity: float,
    model: str,
    walls: dict[str, Any],
    gravity: list[float],
    expansion: float = 0.003,
    reference: float = 300,
) -> dict[str, Any]:
    return flow(
        viscosity,
        model,
        {name: {**WALL, "temperature": t} for name, t in walls.items()},
        heat={
            "conductivity": viscosity / 0.7,
            "specific_heat": 1,
            "gravity": gravity,
            "expansion": expansion,
            "reference_temperature": reference,
        },
    )


def pipe_cyclic() -> HardCase:
    programs = "blockMesh topoSet refineHexMesh"
    return HardCase(
        "pipeCyclic", partial(tutorial, "incompressible/simpleFoam/pipeCyclic", programs),
        flow(1e-6, K_EPSILON, {
            "inlet": inlet([1, "2*z", "-2*y"], intensity=0.05, length_scale=0.5), "outlet": OUTLET,
            "side1": {"type": "periodic", "partner": "side2"}}))


def tutorial_cases() -> list[RealCase]:
    snappy = "surfaceFeatureExtract blockMesh snappyHexMesh"

    def case(
        source: str, programs: str, physics: dict[str, Any], limit: int, must_converge: bool
    ) -> RealCase:
        return RealCase(
            source.split("/")[2], partial(tutorial, source, programs), physics, limit, must_converge
        )

    drag = {
        "boundaries": "motorBike*",
        "speed": 20,
        "area": 0.75,
        "drag": [1, 0, 0],
        "lift": [0, 0, 1],
    }
    simple, buoyant = "incompressible/simpleFoam", "heatTransfer/buoyantBoussinesqSimpleFoam"
    return [
        case(
            f"{simple}/motorBike",
            snappy,
            flow(
                1.5e-5,
                SST,
                {
                    "inlet": inlet([20, 0, 0], k=0.24, omega=1.78),
                    "outlet": OUTLET,
                    "lowerWall": {**WALL, "velocity": [20, 0, 0]},
                    "upperWall": {"type": "slip"},
                    "frontAndBack": {"type": "slip"},
                },
                output={"coefficients": {"bike": drag}},
            ),
            200,
            False,
        ),
        case(
            f"{simple}/windAroundBuildings",
            snappy,
            flow(
                1.5e-5,
                K_EPSILON,
                {
                    "inlet": inlet([10, 0, 0], k=1.5, epsilon=0.03),
                    "outlet": OUTLET,
                    "frontAndBack": {"type": "symmetry"},
                },
            ),
            250,
            False,
        ),
        case(
            f"{buoyant}/hotRoom",
            "blockMesh",
            room(
                1e-5,
                K_EPSILON,
                {"floor": "abs(x-5) < 0.5 && abs(z-5) < 0.5 ? 600 : 300", "ceiling": 300},
                [0, -9.81, 0],
            ),
            300,
            False,
        ),
        case(
            f"{buoyant}/iglooWithFridges",
            "blockMesh snappyHexMesh",
            room(1e-5, K_EPSILON, {"twoFridge*": 303, "*": 265}, [0, 0, -9.81]),
            300,
            False,
        ),
        case(
            f"{simple}/squareBend",
            "blockMesh",
            flow(
                1.5e-5,
                K_EPSILON,
                {"inlet": inlet([10, 0, 0], intensity=0.05, length_scale=0.005), "outlet": OUTLET},
            ),
            66,
            True,
        ),
        case(
            "heatTransfer/buoyantSimpleFoam/buoyantCavity",
            "blockMesh",
            room(1.55e-5, SST, {"hot": 307.75, "cold": 288.15}, [0, -9.81, 0], 1 / 298, 298),
            148,
            True,
        ),
        case(
            "incompressible/porousSimpleFoam/angledDuct/implicit",
            "blockMesh",
            flow(
                1.5e-5,
                K_EPSILON,
                {
                    "inlet": {"type": "inlet", "mass_flow": 0.1},
                    "outlet": OUTLET,
                    "porosityWall": {"type": "slip"},
                },
            ),
            92,
            True,
        ),
    ]


def aerofoil(degrees: float, reynolds: float, intensity: float) -> dict[str, Any]:
    angle = math.radians(degrees)
    return flow(
        1 / reynolds,
        SST,
        {
            "farfield": {
                **inlet(
                    [math.cos(angle), math.sin(angle)], intensity=intensity, viscosity_ratio=0.009
                ),
                "type": "farfield",
            }
        },
    )


def outside_cases(meshes: Path) -> list[RealCase]:
    def copy_of(name: str) -> Callable[[Path], Path]:
        return lambda folder: Path(shutil.copyfile(meshes / name, folder / name))

    cases = [
        RealCase(
            f"naca0012-{grid}-at-{degrees}",
            copy_of(f"naca0012-{grid}.su2.gz"),
            aerofoil(degrees, 6e6, 0.00052),
            150,
        )
        for grid, angles in (("113x33", (0, 10)), ("225x65", (0, 10, 15)))
        for degrees in angles
    ]
    return cases + [
        RealCase("naca4412", copy_of("naca4412.su2.gz"), aerofoil(13.87, 1.52e6, 0.00086), 200),
        RealCase(
            "catalytic-converter",
            copy_of("catalytic-converter.cas.gz"),
            flow(
                1.663e-5,
                K_EPSILON,
                {"inlet": inlet([20, 0, 0], intensity=0.1, length_scale=0.00294), "outlet": OUTLET},
                1.138,
            ),
            400,
            False,
        ),
        RealCase(
            "mixing-elbow",
            copy_of("mixing-elbow.cas.gz"),
            flow(
                8e-4,
                SST,
                {
                    "velocity-inlet-5": {
                        **inlet([0.4, 0, 0], intensity=0.05, length_scale=0.007112),
                        "temperature": 293.15,
                    },
                    "velocity-inlet-6": {
                        **inlet([0, 1.2, 0], intensity=0.05, length_scale=0.001778),
                        "temperature": 313.15,
                    },
                    "pressure-outlet-7": OUTLET,
                    "symmetry": {"type": "symmetry"},
                },
                1000,
                heat={"conductivity": 0.677, "specific_heat": 4216},
            ),
            60,
        ),
    ]


def moved_point_mesh(folder: Path) -> Path:
    """Cells 1000 times as long as thick, with one point moved by 0.3 of a thickness."""
    points = unit_grid([32, 32]) * [1000, 1]
    points[16, 2, 1] += 0.3 / 32
    return write_grid(folder / "mesh.msh", points, "quadrilateral")


def wedge_mesh(n: int, folder: Path) -> Path:
    sizes = [
        word
        for pair in (("R", "0.05"), ("L", "0.05"), ("nx", "3"), ("nr", str(n)))
        for word in ("-setnumber", *pair)
    ]
    execute(
        ["gmsh", "-3", Path(__file__).with_name("wedge.geo"), *sizes, "-o", folder / "mesh.msh"],
        folder / "log.gmsh",
    )
    return folder / "mesh.msh"


def small_cases() -> list[RealCase]:
    pipe = flow(
        1e-3,
        SST,
        {
            "left": {"type": "periodic", "partner": "right", "mass_flow": 0.108945},
            "front": {"type": "symmetry"},
            "back": {"type": "symmetry"},
        },
        1000,
    )
    channel = flow(
        1e-5, "laminar", {"xmin": {"type": "inlet", "velocity": ["6*y*(1-y)", 0]}, "xmax": OUTLET}
    )
    return [
        RealCase("one-moved-point", moved_point_mesh, channel, 150),
        *(
            RealCase(f"periodic-wedge-{n}", partial(wedge_mesh, n), pipe, 100)
            for n in (6, 8, 11, 16)
        ),
    ]
