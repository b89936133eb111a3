"""The thalweg command, from its arguments to its files."""
import json
import os
import signal
import subprocess
import time

import pytest

from harness import thalweg
from harness.process import MPI_ENVIRONMENT, launcher

WALL = {"type": "wall"}
# Plane Poiseuille flow: u = 6 y (1 - y), and the pressure falls by 12 * viscosity per metre.
CHANNEL = {
    "mesh": {"box": {"max": [2, 1], "cells": [16, 16]}},
    "fluid": {"density": 2, "viscosity": 0.1},
    "boundaries": {"xmin": {"type": "inlet", "velocity": ["6*y*(1-y)", 0]},
                   "xmax": {"type": "outlet"}, "*": WALL},
}
os.environ.update(MPI_ENVIRONMENT, THALWEG_CHECK_COLLECTIVES="1")
TIME_LIMIT = 300  # Seconds, of each test.


class Desk:
    """A user's folder."""

    def __init__(self, folder):
        self.folder = folder
        self.output = folder / "results" / "case"
        self.children = []

    def case(self, **sections):
        """The channel, with whole sections replaced."""
        file = self.folder / "case.yaml"
        file.write_text(json.dumps({**CHANNEL, **sections}, indent=1, ensure_ascii=False))
        return file

    def run(self, case, settings=None, **options):
        return thalweg.run(case, self.output, settings, **options)

    def call(self, *words, ranks=1, **options):
        return subprocess.run([*launcher(ranks), thalweg.PROGRAM, *words], cwd=self.folder,
                              capture_output=True, text=True, errors="replace", **options)

    def start(self, *words, stdout=subprocess.DEVNULL):
        child = subprocess.Popen([thalweg.PROGRAM, *words], cwd=self.folder, text=True,
                                 stdout=stdout, stderr=subprocess.PIPE)
        self.children.append(child)
        return child

    def start_endless(self, **options):
        """Returns once the run iterates."""
        solver = {"method": "simple", "tolerance": 1e-300, "max_iterations": 10**9,
                  "relaxation": {"velocity": 1e-4, "pressure": 1e-4}}
        child = self.start("run", self.case(solver=solver), **options)
        history = self.output / "history.csv.part"
        self.wait_for(child, lambda: history.exists() and history.stat().st_size > 0)
        return child

    def wait_for(self, child, condition):
        while not condition():
            assert child.poll() is None, child.stderr.read()
            time.sleep(0.005)

    def files(self):
        return {file.name: file.read_bytes() for file in self.output.iterdir()
                if file.suffix != ".part" and file.name != "log"}


@pytest.fixture(autouse=True)
def time_limit():
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"no end within {TIME_LIMIT} s"))
    signal.alarm(TIME_LIMIT)
    yield
    signal.alarm(0)


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    yield desk
    for child in desk.children:
        child.kill()
        child.communicate()
