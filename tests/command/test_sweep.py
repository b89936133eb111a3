"""thalweg sweep."""
import csv
import html
import json
import os
import re
import signal

import numpy as np
import pytest
from pytest import approx

from conftest import WALL
from harness.results import Results

DRIVEN = {"xmin": {"type": "inlet", "velocity": ["6*u*y*(1-y)", 0]},
          "xmax": {"type": "outlet", "pressure": "level"}, "*": WALL}
PARAMETERS = {"u": 1, "level": 0}


def sweep(desk, case, *variations, status=0, words=(), ranks=1):
    options = [word for variation in variations for word in ("--vary", variation)]
    done = desk.call("sweep", case, *options, *words, ranks=ranks)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def rows(desk):
    return list(csv.DictReader((desk.output / "sweep.csv").open()))


def column(desk, name):
    return np.array([float(row[name]) for row in rows(desk)])


def record(desk, row):
    return json.loads((desk.output / row["folder"] / "sweep-run.json").read_text())


def page(desk):
    return html.unescape((desk.output / "report.html").read_text())


@pytest.mark.parametrize("ranks, words", [
    (1, []), (2, ["--threads", "2"]), (1, ["--set", "solver.method=simplec"])])
def test_every_combination_is_a_row_a_folder_and_a_point(desk, ranks, words):
    sweep(desk, desk.case(parameters=PARAMETERS, boundaries=DRIVEN),
          "parameters.level=[-5, 101325]", "parameters.u=[0.5, 0, 1, 2]", ranks=ranks, words=words)
    assert list(rows(desk)[0])[:4] == ["parameters.level", "parameters.u", "status", "iteration"]
    level, u = column(desk, "parameters.level"), column(desk, "parameters.u")
    assert level.tolist() == [-5] * 4 + [101325] * 4 and u.tolist() == [0.5, 0, 1, 2] * 2
    assert column(desk, "xmin.mean_pressure") - level == approx(2.4 * u, rel=0.02, abs=1e-9)
    for row in rows(desk):
        assert Results(desk.output / row["folder"]).summary["status"] == row["status"]
        assert f'href="{row["folder"]}/report.html"' in page(desk)
    chart = page(desk).split("static pressure drop, Pa</figcaption>")[1].split("</figure>")[0]
    assert [marks.count("M") for marks in re.findall('class="marks".*?d="(.*?)"', chart)] == [4, 4]
    assert "Mesh convergence" not in page(desk)


def test_runs_start_from_their_neighbours_and_end_as_separate_ones(desk):
    case = desk.case(parameters={"Re": 1}, mesh={"box": {"cells": [24, 24]}},
                     fluid={"density": 1, "viscosity": "1/Re"},
                     boundaries={"ymax": {**WALL, "velocity": [1, 0]}, "*": WALL})
    sweep(desk, case, "parameters.Re=[400, 420, 440, 460, 480, 410]")
    found = rows(desk)
    assert [record(desk, row)["started_from"] for row in found] == \
        ["", "Re=400", "Re=420", "Re=440", "Re=460", "Re=400"]
    for row in found[4:]:
        alone = desk.run(case, {"parameters.Re": float(row["parameters.Re"])})
        assert float(row["ymax.force_x"]) == approx(alone.history["ymax.force_x"][-1], rel=1e-5)
        assert float(row["iteration"]) <= alone.iterations / 2


def test_the_mesh_is_made_once_for_each_of_its_values(desk):
    (desk.folder / "a.geo").write_text("""DefineConstant[n = 4]; Printf("made") >> "log";
        Point(1) = {0, 0, 0}; a[] = Extrude {0, 1, 0} {Point{1}; Layers{n};};
        Extrude {1, 0, 0} {Curve{a[1]}; Layers{n}; Recombine;}""")
    case = desk.case(mesh={"file": "a.geo"}, body_force=["y", 0], boundaries={"unnamed": WALL})
    desk.run(case, {"mesh.parameters.n": 4})
    once = len((desk.folder / "log").read_text())
    sweep(desk, case, "fluid.density=[1, 2, 3]", "mesh.parameters.n=[4, 6]")
    assert column(desk, "cells").tolist() == [16, 36] * 3
    assert len((desk.folder / "log").read_text()) == 3 * once


def test_a_start_that_is_part_of_the_case_is_kept(desk):
    case = desk.case(parameters={"u": 1}, time={"step": 0.1, "end": 0.3},
                     initial={"velocity": [0, 0]}, body_force=["u*y", 0])
    sweep(desk, case, "parameters.u=[1, 2]")
    found = rows(desk)[1]
    assert float(found["ymin.force_x"]) == \
        desk.run(case, {"parameters.u": 2}).history["ymin.force_x"][-1]
    sweep(desk, desk.case(parameters={"u": 1}, initial={"velocity": ["u", 0]}),
          "parameters.u=[1, 2]")
    assert record(desk, rows(desk)[1])["started_from"] == ""


@pytest.mark.parametrize("model", ["spalart-allmaras", "k-omega-sst", "k-epsilon"])
@pytest.mark.parametrize("variation", ["fluid.viscosity=[0.01, 1.0e-5]",
                                       "boundaries.xmin.mass_flow=[0, 0.001, 1]"])
def test_a_neighbour_without_turbulence_does_not_keep_a_flow_laminar(desk, model, variation):
    """Dean's (1978) friction in a channel is 0.073 Re^-0.25."""
    case = desk.case(mesh={"box": {"cells": [2, 40]}}, turbulence=model,
                     fluid={"density": 1, "viscosity": 1e-5}, boundaries={
                         "xmin": {"type": "periodic", "partner": "xmax", "mass_flow": 1},
                         "*": WALL})
    assert desk.call("sweep", case, "--vary", variation).returncode in (0, 3)
    assert column(desk, "xmin.pressure_drop")[-1] == approx(0.073 * 1e5 ** -0.25, rel=0.1)


def test_runs_with_other_solvers_do_not_help_each_other(desk):
    sweep(desk, desk.case(), "solver.method=[coupled, simplec]")
    assert column(desk, "iteration")[1] == \
        desk.run(desk.case(), {"solver.method": "simplec"}).iterations


def test_a_neighbour_does_not_set_a_free_level(desk):
    case = desk.case(heat={"conductivity": 1, "specific_heat": 1, "reference_temperature": 300},
                     boundaries={"ymin": {**WALL, "heat_flux": 1}, "*": WALL,
                                 "ymax": {**WALL, "heat_flux": -1, "velocity": [1, 0]}},
                     output={"probes": {"low": [1, 0.1]}})
    sweep(desk, case, "heat.reference_temperature=[300, 350]")
    assert np.diff(column(desk, "low.temperature")) == approx(50, abs=1e-3)


def test_a_walls_rotation_may_vary(desk):
    """Couette flow between cylinders: the torque is in proportion to the speed."""
    case = desk.case(mesh={"box": {"min": [0, 1], "max": [0.1, 2], "cells": [1, 40]},
                           "axisymmetric": True},
                     fluid={"density": 1, "viscosity": 1},
                     boundaries={"xmin": {"type": "periodic", "partner": "xmax"}, "ymax": WALL,
                                 "ymin": {**WALL, "rotation": {"axis": [1, 0, 0], "rad_per_s": 1}}})
    sweep(desk, case, "boundaries.ymin.rotation.rad_per_s=[1, 2, -1]")
    assert column(desk, "ymin.torque") == approx(-1.6 * np.pi / 3 * np.array([1, 2, -1]), rel=0.01)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_failed_run_is_a_row_and_the_sweep_goes_on(desk, ranks):
    done = sweep(desk, desk.case(), 'boundaries.xmin.velocity=[[1], ["sqrt(0.9-y)", 0], [1, 0]]',
                 "mesh.box.cells=[[8, 8], [4, 4, 4]]", status=4, ranks=ranks)
    found = rows(desk)
    assert [row["status"] for row in found] == ["failed"] * 4 + ["converged", "failed"]
    assert "2 or 3 components" in found[0]["message"] and "undefined" in found[2]["message"]
    for message in (row["message"].lstrip("'") for row in found):
        assert message in page(desk) and message in done.stderr
    assert np.isnan(column(desk, "xmin.mass_flow")).sum() == 5


@pytest.mark.parametrize("variation, cause", [
    ("fluid.densty=[1, 2]", "did you mean 'density'"), ("fluid.density=1", "in brackets"),
    ("fluid.density", "expected key.path=VALUE"), ("boundaries.top=[{type: wall}]", "no boundary")])
def test_a_sweep_with_no_run_leaves_the_earlier_one(desk, variation, cause):
    sweep(desk, desk.case(), "fluid.density=[1]")
    earlier = (desk.output / "sweep.csv").read_text()
    assert cause in sweep(desk, desk.case(), variation, status=2).stderr
    assert (desk.output / "sweep.csv").read_text() == earlier


@pytest.mark.parametrize("number, status", [(signal.SIGINT, 3), (signal.SIGKILL, -9)])
def test_a_restart_keeps_what_has_ended_and_does_the_rest(desk, number, status):
    case = desk.case(solver={"method": "simplec", "max_iterations": 10**9},
                     output={"checkpoint": {"every": 500}})
    variation = "solver.tolerance=[1.0e-3, 1.0e-300, 1.0e-5]"
    assert "none of these" in sweep(desk, case, variation, status=2, words=["--restart"]).stderr
    child = desk.start("sweep", case, "--vary", variation)
    desk.wait_for(child, (desk.output / "tolerance=1.0e-300" / "checkpoint.h5").exists)
    os.kill(child.pid, number)
    assert child.wait() == status
    first = rows(desk)[0]
    sweep(desk, case, variation, status=3,
          words=["--restart", "--set", "solver.max_iterations=400"])
    assert rows(desk)[0] == first
    assert [row["status"] for row in rows(desk)] == ["converged", "stopped", "converged"]
    assert column(desk, "iteration")[1] >= 500


def test_a_restart_takes_new_values_and_notices_a_changed_case(desk):
    sweep(desk, desk.case(), "fluid.viscosity=[0.1, 0.2]")
    done = sweep(desk, desk.case(), "fluid.viscosity=[0.1, 0.15, 0.2]", words=["--restart"])
    assert done.stdout.count("converged before") == 2
    longer = desk.case(mesh={"box": {"max": [4, 1], "cells": [16, 16]}})
    done = sweep(desk, longer, "fluid.viscosity=[0.1, 0.2]", words=["--restart"])
    assert "the case has changed" in done.stderr
    assert column(desk, "xmin.mean_pressure") == approx([4.8, 9.6], rel=0.02)


def study_row(desk, title):
    found = re.search(f"<tr><td>{title}</td>(.*?)</tr>", page(desk))
    return re.findall("<td>(.*?)</td>", found[1])


@pytest.mark.parametrize("cells", ["[n, n]", "[3, n]", "[2, n, 2]"])
def test_finer_meshes_give_the_order_and_the_exact_flow(desk, cells):
    """Plane Poiseuille flow carries rho f / (12 mu)."""
    case = desk.case(parameters={"n": 4}, mesh={"box": {}}, boundaries={
        "xmin": {"type": "inlet", "pressure": 0.6}, "xmax": {"type": "outlet"}, "y*": WALL,
        "*": {"type": "symmetry"}}, solver={"tolerance": 1e-10})
    sweep(desk, case, "parameters.n=[12, 8, 20, 5]", words=["--set", f"mesh.box.cells={cells}"])
    finest, order, extrapolated, index, _ = study_row(desk, "xmax: outflow, kg/s")
    assert float(order) == approx(2, abs=0.05) and float(extrapolated) == approx(1, abs=2e-4)
    assert float(index[:-1]) / 100 == approx(1.25 * abs(1 - 1 / float(finest)), rel=0.1)
    assert study_row(desk, r"y\* \(2\): force y, N")[1] == "-"


@pytest.mark.parametrize("boxes, reason", [
    ("{cells: [8, 8]}, {cells: [16, 16]}", "three meshes with an answer, not 2"),
    ("{cells: [20, 20]}, {cells: [21, 21]}, {cells: [22, 22]}", "so alike"),
    ("{cells: [8, 8]}, {cells: [16, 8], max: [2, 1]}, {cells: [32, 8], max: [4, 1]}",
     "the same domain")])
def test_meshes_that_show_no_order_say_why(desk, boxes, reason):
    assert reason in sweep(desk, desk.case(), f"mesh.box=[{boxes}]").stdout
    assert reason in page(desk)
