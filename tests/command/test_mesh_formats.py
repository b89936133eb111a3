"""Meshes that other programs write: Gmsh's UNV, meshio's MED, and a collection of real files."""
import json
import os
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest

# Three unit cubes: one of hexahedra, one of prisms beside it, and one of tetrahedra on that.
SCRIPT = """
Point(1) = {0, 0, 0};
side[] = Extrude {0, 1, 0} { Point{1}; Layers{2}; };
quads[] = Extrude {1, 0, 0} { Curve{side[1]}; Layers{2}; Recombine; };
triangles[] = Extrude {1, 0, 0} { Curve{quads[0]}; Layers{2}; };
left[] = Extrude {0, 0, 1} { Surface{quads[1]}; Layers{2}; Recombine; };
right[] = Extrude {0, 0, 1} { Surface{triangles[1]}; Layers{2}; Recombine; };
top[] = Extrude {0, 0, 1} { Surface{right[0]}; Layers{1}; };
Physical Surface("floor") = {quads[1], triangles[1]};
Physical Volume("all") = Volume{:};
Physical Volume("bricks") = {left[1]};
"""


def check(desk, file, ranks=1):
    done = desk.call("check", file, "--json", ranks=ranks)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def areas(report):
    return {name: entry["area"] for name, entry in report["boundaries"].items()}


def mesh_with_gmsh(desk, options):
    (desk.folder / "steps.geo").write_text(SCRIPT)
    subprocess.run(["gmsh", "-3", "steps.geo", *options.split()], cwd=desk.folder, check=True,
                   stdout=subprocess.DEVNULL)


def assert_steps(report):
    assert report["volume"] == pytest.approx(3)
    assert areas(report) == pytest.approx({"floor": 2, "unnamed": 12})
    assert report["zones"]["bricks"] == 8


@pytest.mark.parametrize("order", ["", "-order 2 -setnumber Mesh.SecondOrderIncomplete 1"])
def test_unv(desk, order):
    mesh_with_gmsh(desk, f"-format unv -setnumber Mesh.SaveGroupsOfNodes 1 {order}")
    assert_steps(check(desk, "steps.unv"))


def test_unv_with_quadrilaterals_of_nine_nodes(desk):
    (desk.folder / "a.geo").write_text("Point(1) = {0, 0, 0}; Extrude {0, 1, 0} {Point{1};}"
                                       "Extrude {2, 0, 0} {Curve{1}; Layers{2}; Recombine;}\n")
    subprocess.run(["gmsh", "-2", "-order", "2", "a.geo", "-o", "a.unv"], cwd=desk.folder,
                   check=True, stdout=subprocess.DEVNULL)
    assert check(desk, "a.unv")["volume"] == pytest.approx(2)


def test_med_on_two_ranks(desk):
    mesh_with_gmsh(desk, "-format msh22")
    source = meshio.read(desk.folder / "steps.msh")
    tags = source.cell_data_dict["gmsh:physical"]
    # Gmsh repeats the bricks for each of their groups. Here they are one family, in both.
    kept = {kind: (tags[kind] == 3) | (kind != "hexahedron") for kind in tags}
    mesh = meshio.Mesh(source.points, {kind: source.cells_dict[kind][kept[kind]] for kind in tags},
                       cell_data={"cell_tags": [-np.int32(tags[k][kept[k]]) for k in tags]})
    mesh.cell_tags = {-1: ["floor"], -2: ["all"], -3: ["all", "bricks"]}
    mesh.write(desk.folder / "steps.med")
    assert_steps(check(desk, "steps.med", ranks=2))


# The cells are those that each file's own header counts, less any halo.
@pytest.mark.parametrize("name, n_cells, boundary", [
    ("mixing-elbow.msh.h5", 17822, "cold-inlet"),
    ("nozzle-2d.cas.h5", 4190, "inlet"),
    ("static-mixer.cas.h5", 22771, "inlet1"),
    ("vki-turbine.cas.gz", 0xfd20, "interface-a"),
    ("pins-2d-two-zones.su2.gz", 8477 + 6747, "solid_pin1_interface"),
    ("poiseuille-halo-cells.su2.gz", 2550 - 50, "upper"),
    ("wake-structured.cgns", 140 * 24, "Klo_Seg   2"),
    ("taylor-green.msh.xz", 32**3, "periodic_0_l"),
    ("cylinder-with-groups.unv", 1285, "Inlet")])
def test_a_real_file(desk, name, n_cells, boundary):
    file = Path(os.environ.get("THALWEG_MESHES", "none")).parent / "cases" / "meshes" / name
    if not file.exists():
        pytest.skip("there is no cases/meshes beside the folder THALWEG_MESHES")
    report = check(desk, file)
    assert report["cells"] == n_cells
    assert boundary in report["boundaries"] and "unnamed" not in report["boundaries"]
