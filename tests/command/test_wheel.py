"""The Python package installs into a fresh environment, and runs away from the checkout."""
import os
import signal
import subprocess
import sys
import zipfile

import pytest
from pytest import approx

from conftest import CHANNEL
from harness.thalweg import PROGRAM, ROOT

PIP_OPTIONS = ["--quiet", "--no-build-isolation", "--no-index"]
PLAIN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def pressure_after_installing(source, folder):
    """NumPy and the tools that build come from the system."""
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip",
                    folder / "venv"], check=True)
    python = folder / "venv/bin/python"
    subprocess.run([python, "-m", "pip", "install", *PIP_OPTIONS, source], check=True, env=PLAIN)
    where, pressure = subprocess.check_output([python, "-c", f"""
import thalweg
print(thalweg.__file__, thalweg.run({CHANNEL}).summary["boundaries"]["xmin"]["mean_pressure"])"""],
                                              cwd=folder, env=PLAIN, text=True).split()
    assert where.startswith(str(folder))
    return float(pressure)


def test_from_a_wheel(tmp_path):
    subprocess.run([sys.executable, "-m", "pip", "wheel", *PIP_OPTIONS, "--no-deps", "--wheel-dir",
                    tmp_path, ROOT], check=True, env={**PLAIN, "THALWEG_BUILD": PROGRAM.parent})
    wheel, = tmp_path.glob("thalweg-*.whl")
    assert {"thalweg/py.typed", "thalweg/_core.pyi"} <= set(zipfile.ZipFile(wheel).namelist())
    assert pressure_after_installing(wheel, tmp_path) == approx(2.4, rel=0.02)


@pytest.mark.skipif("THALWEG_SLOW_TESTS" not in os.environ,
                    reason="it compiles everything anew; set THALWEG_SLOW_TESTS")
def test_from_a_git_address(tmp_path):
    signal.alarm(0)
    assert pressure_after_installing(f"git+{ROOT.as_uri()}", tmp_path) == approx(2.4, rel=0.02)
