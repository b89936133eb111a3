"""Porous zones, against Darcy's law and porousSimpleFoam."""
import json
import shutil

import numpy as np

from harness.openfoam import EXAMPLES, FoamCase, binary_list, tutorial
from harness.results import Cells
from harness.validation.real_cases import tutorial_cases
from harness.validation.study import Study

DUCT = "incompressible/porousSimpleFoam/angledDuct"


def plug(study: Study) -> None:
    for darcy in (1, 1e3, 1e6, 1e9, 1e12):
        run = study.run("porous-plug", {"zones.plug.porous": {"darcy": darcy}})
        x, sizes = run.cells.centres[:, 0], run.cells.sizes
        length = float(np.sum(sizes[(x > 0.06) & (x < 0.13)])) / 0.1
        study.near(f"Plug's pressure drop at {darcy:g} per m², Pa",
                   run.summary["boundaries"]["xmin"]["mean_pressure"], 1.8e-5 * darcy * length,
                   1e-3)
        study.at_most("Its largest error of velocity, m/s",
                      float(np.abs(run.cells["velocity"] - [1, 0, 0]).max()), 1e-4)


def peer_in_duct(study: Study, variant: str, iterations: int, cells: Cells) -> tuple[float, float]:
    """The pressure in the first cells, and the largest speed across the middle of the medium."""
    folder = study.folder / variant
    shutil.copytree(EXAMPLES / DUCT / "common/0.orig", folder / "0", dirs_exist_ok=True)
    shutil.copytree(EXAMPLES / DUCT / "common/constant", folder / "constant", dirs_exist_ok=True)
    tutorial(f"{DUCT}/{variant}", "blockMesh", folder)
    peer = FoamCase(folder)
    peer.control(0, iterations, iterations)
    peer.call("porousSimpleFoam")
    pressure = binary_list(folder / str(iterations) / "p", rb"List<scalar>", "<f8", 1)
    x, y, _ = cells.centres.T
    across = peer.velocity(iterations) @ [0.5**0.5, -0.5**0.5, 0]
    is_middle = np.abs((x + y) * 0.5**0.5 - 0.05) < 0.01
    return float(pressure[x < -0.14].mean()), float(np.abs(across[is_middle]).max())


def porous(study: Study) -> None:
    plug(study)
    duct = next(case for case in tutorial_cases() if case.name == "angledDuct")
    file = study.folder / "duct.yaml"
    medium = {"darcy": [5e7, 5e10, 5e10], "axes": [[1, 1, 0], [0, 0, 1]]}
    mesh = tutorial(f"{DUCT}/implicit", "blockMesh", study.folder / "mesh")
    file.write_text(json.dumps({"mesh": {"file": str(mesh.resolve())}, **duct.flow,
                                "zones": {"porosity": {"porous": medium}}}))
    run = study.run(file)
    ours = run.summary["boundaries"]["inlet"]["mean_pressure"]
    study.near("angledDuct's inlet pressure, against Darcy's law, Pa", ours, 3000, 0.05)
    for variant, iterations in (("explicit", 400), ("implicit", 100)):
        pressure, across = peer_in_duct(study, variant, iterations, run.cells)
        if variant == "explicit":
            study.near("Against porousSimpleFoam, explicit", ours, pressure, 0.05)
        else:
            study.record("Inlet pressure of porousSimpleFoam, implicit, Pa", pressure)
        study.record("Its largest speed across the medium, m/s", across)
