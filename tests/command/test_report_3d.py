"""The report of a 3D flow: its slices, its groups of boundaries, and its view of the walls."""
import base64
import io
import os
import re
import shutil

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from conftest import WALL
from harness.meshes import unit_grid, write_grid
from harness.results import Cells

START = {"solver.max_iterations": 0}
WIND = {"type": "inlet", "velocity": [1, 0, 0]}
VIOLET, YELLOW = (68, 1, 84), (253, 231, 37)


def page(desk):
    return (desk.output / "report.html").read_text()


def views(desk):
    """Each picture's axis and level, and the ranges that it shows."""
    number = r"(-?[\d.e+-]*\d)"
    found = re.findall(rf"at (\w) = {number}, with (\w) from {number} to {number} across, "
                       rf"and (\w) from {number} to {number} upwards", page(desk))
    return [{a: float(level), b: (float(b0), float(b1)), c: (float(c0), float(c1)), "normal": a}
            for a, level, b, b0, b1, c, c0, c1 in found]


def hill(desk, cells, **sections):
    """Wind along x over a hill at (4, 3), in a box of 20 by 10 by 10 m."""
    points = unit_grid(cells) * [20, 10, 1]
    x, y, z = np.moveaxis(points, -1, 0)
    ground = np.exp(-(x - 4) ** 2 - (y - 3) ** 2)
    points[..., 2] = ground + (10 - ground) * z ** 2
    write_grid(desk.folder / "hill.msh", points, "hexahedron")
    return desk.case(mesh={"file": "hill.msh"}, fluid={"density": 1, "viscosity": 0.01},
                     boundaries={"xmin": WIND, "xmax": {"type": "outlet"}, "zmin": WALL,
                                 "*": {"type": "slip"}}, **sections)


@pytest.mark.parametrize("threads", [1, 3])
def test_slices_pass_through_a_hill_and_leave_out_the_sky(desk, threads):
    desk.run(hill(desk, [40, 20, 12]), {"solver.tolerance": 1e-3}, threads=threads)
    along, *others = views(desk)
    assert along["normal"] == "y" and along["y"] == approx(3, abs=0.1)
    assert along["x"][0] < 2.5 and along["x"][1] > 6 and 1 < along["z"][1] < 7
    levels = {view["normal"]: view[view["normal"]] for view in others}
    assert levels["x"] == approx(4, abs=0.1) and 0.05 < levels["z"] < 0.9


def test_a_slice_takes_one_of_two_bodies_and_not_the_gap(desk):
    where = "abs(x - 0.5) < 0.1 && abs(abs(y - 0.5) - 0.3) < 0.1 && abs(z - 0.5) < 0.1"
    desk.run(desk.case(mesh={"box": {"cells": [10, 10, 10]}},
                       heat={"conductivity": 1, "specific_heat": 1},
                       zones={"blocks": {"where": where, "solid": {"conductivity": 1}}},
                       boundaries={"xmin": {**WIND, "temperature": 1},
                                   "xmax": {"type": "outlet"}, "*": WALL}), START, allowed=(3,))
    level, = [view["y"] for view in views(desk) if view["normal"] == "y"]
    assert abs(level - 0.5) == approx(0.3, abs=0.01)


@pytest.mark.parametrize("shape, ranks", [("hexahedron", 1), ("tetrahedron", 2), ("prism", 1)])
def test_the_cases_slices_are_pictures_and_files(desk, shape, ranks):
    write_grid(desk.folder / "a.msh", unit_grid([6, 6, 6], jitter=0.2), shape)
    planes = {"hexagon": ([0.5, 0.5, 0.5], [1, 1, 1], 0.75 * 3 ** 0.5),
              "top": ([0, 0, 1], [0, 0, 2], 1), "side": ([0, 0, 0], [0, 1, 0], 1)}
    slices = {name: {"point": plane[0], "normal": plane[1]} for name, plane in planes.items()}
    run = desk.run(desk.case(mesh={"file": "a.msh"}, output={"slices": slices}, boundaries={
        "zmax": {**WALL, "velocity": [1, 0, 0]}, "*": WALL}), {"solver.max_iterations": 3},
        ranks=ranks, allowed=(3,))
    assert re.findall(r"<p><b>(\w+)\.</b> Cell values", page(desk)) == list(planes)
    for name, (point, normal, area) in planes.items():
        cut = Cells(desk.output / f"{name}.vtp")
        assert cut.sizes.sum() == approx(area, rel=1e-5)
        assert (cut.centres - point) @ normal == approx(0, abs=1e-5)
        assert np.array_equal(cut["velocity"], run.cells["velocity"][cut["cell_id"]])


@pytest.mark.parametrize("cells, name, point, cause", [
    ([4, 4, 4], "a", [0, 0, 2], "cuts no cell"), ([4, 4], "a", [0, 0, 0], "for 3D meshes"),
    ([4, 4, 4], "Boundaries", [0, 0, 0], "other than 'boundaries'"),
    ([4, 4, 4], "../a", [0, 0, 0], "plain file name")])
def test_a_slice_that_cannot_be_is_refused(desk, cells, name, point, cause):
    case = desk.case(mesh={"box": {"cells": cells}}, boundaries={"*": WALL},
                     output={"slices": {name: {"point": point, "normal": [0, 0, 1]}}})
    done = desk.call("run", case)
    assert done.returncode == 2 and cause in done.stderr and not desk.output.exists()


def test_the_page_leads_with_the_answer_and_sums_a_bodys_parts(desk):
    """Fully developed flow in a square duct: the walls take the pressure drop times the area."""
    names = {side: f"duct_{side}" for side in ("ymin", "ymax", "zmin", "zmax")}
    write_grid(desk.folder / "a.msh", unit_grid([4, 6, 6]), "hexahedron", names)
    desk.run(desk.case(mesh={"file": "a.msh"}, boundaries={
        "xmin": {"type": "inlet", "pressure": 3}, "xmax": {"type": "outlet"}, "*": WALL}, output={
        "coefficients": {"duct": {"boundaries": "duct*", "speed": 1, "area": 2, "drag": [1, 0, 0],
                                  "lift": [0, 0, 1]}}}))
    cards = re.findall(r"<span>([\w ]+)<big>([^ ]+)", page(desk).split("<h2>")[0])
    assert cards[0][0] == "drag coefficient" and float(cards[0][1]) == approx(1.5, rel=1e-3)
    assert float(dict(cards)["static pressure drop"]) == approx(3, rel=1e-3)
    table = page(desk).split("<h2>Boundaries</h2>")[1].split("</table>")[0]
    found = {row[0]: row[1:] for row in (re.findall("<td>(.*?)</td>", line)
                                         for line in table.splitlines()) if row}
    assert set(found) == {"xmin", "xmax", "duct_* (4)"}
    assert float(found["duct_* (4)"][2]) == approx(3, rel=1e-3)


@pytest.fixture
def browser(desk):
    webdriver = pytest.importorskip("selenium.webdriver")
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("chromium and chromedriver are not installed")
    drivers = []

    def open_report(*flags):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        for flag in ["--headless", "--disable-quic", "--no-first-run", "--disable-sync",
                     "--disable-background-networking", "--disable-component-update",
                     "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1000,1400",
                     "--enable-unsafe-swiftshader", f"--user-data-dir={desk.folder}/profile",
                     *(["--no-sandbox"] if os.geteuid() == 0 else []), *flags]:
            options.add_argument(flag)
        service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
        drivers.append(webdriver.Chrome(service=service, options=options))
        drivers[-1].get((desk.output / "report.html").as_uri())
        return drivers[-1]

    yield open_report
    for driver in drivers:
        errors = driver.get_log("browser")
        driver.quit()
        assert errors == []


def drawn(driver):
    """The canvas after its next frame, as red, green, blue and opacity."""
    address = driver.execute_async_script("""requestAnimationFrame(() => requestAnimationFrame(
        () => arguments[0](document.querySelector("canvas").toDataURL())))""")
    return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))), dtype=float)


def mean_column(pixels, colour):
    """Of those that have this colour, in any light."""
    cosine = pixels[..., :3] @ colour / (np.linalg.norm(pixels[..., :3], axis=2) + 1e-9)
    columns = np.nonzero(cosine > 0.998 * np.linalg.norm(colour))[1]
    assert len(columns) > 300
    return columns.mean()


def scale(driver):
    return [float(end.text.strip("≤≥ ")) for end in driver.find_elements("css selector",
                                                                         ".walls .scale span")]


@pytest.mark.parametrize("flags", [[], ["--disable-3d-apis"]], ids=["webgl", "without"])
def test_the_walls_turn_and_take_each_colouring(desk, browser, flags):
    """Plane Couette flow has a shear of mu U / h, and the floor's temperature rises along x."""
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.select import Select
    desk.run(desk.case(
        mesh={"box": {"max": [2, 1, 0.25], "cells": [20, 4, 4]}}, body_force=[0, "-2*y", 0],
        heat={"conductivity": 1, "specific_heat": 1}, boundaries={
            "xmin": {"type": "inlet", "velocity": ["12*z", 0, 0], "temperature": 300},
            "xmax": {"type": "outlet", "pressure": "5 - y^2"}, "y*": {"type": "slip"},
            "zmin": {**WALL, "temperature": "300 + 50*x"},
            "zmax": {**WALL, "velocity": [3, 0, 0], "temperature": 350}}), threads=2)
    driver = browser(*flags)
    assert driver.execute_script("return !!document.createElement('canvas').getContext('webgl')") \
        == (not flags)
    pixels = drawn(driver)
    assert scale(driver) == approx([302.5, 397.5], abs=0.1)
    assert mean_column(pixels, VIOLET) < 400 < 500 < mean_column(pixels, YELLOW)

    canvas = driver.find_element("css selector", ".walls canvas")
    ActionChains(driver).drag_and_drop_by_offset(canvas, canvas.size["height"] // 2, 0).perform()
    pixels = drawn(driver)
    assert mean_column(pixels, YELLOW) < 400 < 500 < mean_column(pixels, VIOLET)

    choice = Select(driver.find_element("css selector", ".walls select"))
    assert [option.text for option in choice.options] == \
        ["Pressure, Pa", "Wall shear, Pa", "y+", "Temperature, K"]
    for index, ends in enumerate([[5 - 0.875 ** 2, 5 - 0.125 ** 2], [1.2, 1.2],
                                  [2.4 ** 0.5 / 32 / 0.1] * 2]):
        choice.select_by_index(index)
        assert scale(driver) == approx(ends, rel=0.03)
    driver.find_element("xpath", "//label[contains(., 'zmin')]").click()
    assert drawn(driver)[..., 3].max() == 0


def test_many_faces_are_coarsened_to_fit_the_page(desk, browser):
    desk.run(hill(desk, [500, 260, 1], initial={"velocity": [1, 0, 0], "pressure": "x"}), START,
             threads=2, allowed=(3,))
    assert 3e6 < len(page(desk).encode()) < 5e6 and "coarsened" in page(desk)
    assert set(re.findall(r'(?:src|href)="([^":]*)', page(desk))) == {"data"}
    driver = browser()
    assert drawn(driver)[250:420, 200:600, 3].min() == 255  # The ground has no holes.
    assert scale(driver) == approx([0.2, 19.8], abs=0.15)
