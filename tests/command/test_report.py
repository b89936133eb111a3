"""report.html, as text and as a browser draws it."""
import base64
import io
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from harness.meshes import unit_grid, write_grid

OUTPUT = {"probes": {"middle": [1, 0.5]}, "lines": {"across": {"from": [1, 0], "to": [1, 1]}}}


def pictures(page):
    """Each as an array of places on its colour bar, from 0 to 1; NaN outside the mesh."""
    images = [Image.open(io.BytesIO(base64.b64decode(text)))
              for text in re.findall(r'base64,([^"]+)', page)]
    return [np.where(np.array(image) == 0, np.nan,
                     (np.array(image) - 0.5) / (len(image.getpalette()) / 3 - 1))
            for image in images]


@pytest.mark.parametrize("shape, cells", [("triangle", [24, 24]), ("tetrahedron", [16, 16, 2])])
def test_the_pictures_show_the_fields(desk, shape, cells):
    points = unit_grid(cells, jitter=0.2)
    points[..., 2:] *= 0.2
    write_grid(desk.folder / "a.msh", points, shape)
    case = desk.case(mesh={"file": "a.msh"}, initial={"velocity": ["y", 0, 0], "pressure": "x"},
                     boundaries={"xmin": {"type": "inlet", "velocity": ["y", 0, 0]},
                                 "xmax": {"type": "outlet"}, "*": {"type": "slip"}})
    desk.run(case, {"solver.max_iterations": 0}, threads=3, allowed=(3,))
    speed, pressure = pictures((desk.output / "report.html").read_text())
    y, x = np.meshgrid(np.linspace(1, 0, len(speed)), np.linspace(0, 1, len(speed)), indexing="ij")
    assert np.abs(speed - y).max() < 0.09
    assert np.abs(pressure - x).max() < 0.09


def test_the_report_is_whole_small_and_self_contained(desk):
    desk.run(desk.case(output=OUTPUT), {"boundaries.z*": {"type": "wall"}})
    page = (desk.output / "report.html").read_text()
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "Warnings", "Flow", "Convergence", "Boundaries", "Probes", "Lines", "Where the time went",
        "Mesh", "Case"]
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    probe = re.search(r"pressure, Pa</th></tr>\n<tr><td>middle</td><td>(.*?)<", page)
    assert float(probe[1]) == approx(1.5, rel=0.01)
    assert len(page) < 200_000 and "refresh" not in page


def test_a_colour_bar_has_the_digits_of_its_span(desk):
    desk.run(desk.case(), {"boundaries.xmax.pressure": 101325})
    ends = re.findall(r'class="scale"><span>\D*(.*?)</span><span>\D*(.*?)<',
                      (desk.output / "report.html").read_text())
    assert [float(end) - 101325 for end in ends[1]] == approx([0.075, 2.325], abs=0.1)
    assert all(re.fullmatch(r"\d+\.\d\d?", end) for pair in ends for end in pair)


def test_a_long_run_refreshes_its_report(desk):
    child = desk.start_endless()
    report = desk.output / "report.html"
    desk.wait_for(child, report.exists)
    assert 'class="status running"' in report.read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_a_browser_draws_the_pictures_and_every_method(desk):
    desk.call("compare", desk.case())
    subprocess.run(["chromium", "--headless", "--disable-gpu",
                    *["--no-sandbox"] * (os.geteuid() == 0),
                    "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
                    f"--user-data-dir={desk.folder}/profile", "--window-size=1000,2000",
                    f"--screenshot={desk.folder}/shot.png", (desk.output / "report.html").as_uri()],
                   check=True, capture_output=True, timeout=200)
    pixels = np.array(Image.open(desk.folder / "shot.png").convert("RGB"), dtype=int)

    def count(colour, within):
        return (np.abs(pixels - colour).max(axis=2) <= within).sum()

    for line_colour in ((0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167)):
        assert count(line_colour, 20) > 200
    # Yellow is the top 4% of a scale: 4 of the 16 rows for speed, 1 column for pressure.
    assert count((253, 231, 37), 25) / (840 * 420) == approx(5 / 16, abs=0.02)
