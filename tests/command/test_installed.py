"""What `cmake --install` delivers works away from the checkout."""
import re
import subprocess

import pytest
from pytest import approx

from harness.process import launcher
from harness.thalweg import PROGRAM


def call(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    call("cmake", "--install", PROGRAM.parent, "--prefix", folder)
    return folder


def test_an_installed_case_runs_on_two_ranks(prefix, tmp_path):
    call(*launcher(2), prefix / "bin/thalweg", "run", prefix / "share/thalweg/cases/cavity.yaml",
         "--set", "mesh.box.cells=[32, 32]", cwd=tmp_path)
    assert '"ranks": 2' in (tmp_path / "results/cavity/summary.json").read_text()


def test_the_example_builds_against_the_one_header(prefix, tmp_path):
    assert [file.name for file in prefix.glob("include/**/*.*")] == ["thalweg.hpp"]
    call("cmake", "-G", "Ninja", "-S", prefix / "share/thalweg/docs/example", "-B", tmp_path,
         f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    found = re.findall(r"converged, pressure drop (.*), top speed (.*)", call(tmp_path / "channel"))
    assert [float(number) for line in found for number in line] == \
        approx([4.8, 1.5, 9.6, 1.5], rel=0.01)
    assert call(*launcher(2), tmp_path / "channel").count("converged") == 4


def test_the_manual_page_and_completion_know_every_option(prefix):
    page = (prefix / "share/man/man1/thalweg.1").read_text().replace("\\-", "-")
    for command in ("run", "compare", "sweep", "check", "init"):
        options = call("bash", "-c", f'''. {prefix}/share/bash-completion/completions/thalweg
            COMP_WORDS=(thalweg {command} --); COMP_CWORD=2; _thalweg {prefix}/bin/thalweg
            echo "${{COMPREPLY[@]}}"''').split()
        assert "--help" in options
        assert [option for option in options if option not in page] == []
