"""Has CMake build the Python package's compiled part.

THALWEG_BUILD may name a build folder that is configured already. Else a new one is made, with the
options in CMAKE_ARGS.
"""
import importlib.util
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def configure(folder: Path) -> None:
    options = ["-DTHALWEG_TESTS=OFF", f"-DPython_EXECUTABLE={sys.executable}"]
    if (pybind11 := importlib.util.find_spec("pybind11")) and pybind11.origin:
        options.append(f"-Dpybind11_ROOT={Path(pybind11.origin).parent}")
    options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
    if subprocess.run(["cmake", "-S", str(ROOT), "-B", str(folder), *options]).returncode != 0 \
            or not (folder / "python" / "thalweg").is_dir():
        sys.exit("Thalweg needs the product_packages and python_packages of tools/setup.sh.")


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(os.environ.get("THALWEG_BUILD", self.build_temp)).resolve()
        if "THALWEG_BUILD" not in os.environ:
            configure(folder)
        subprocess.run(["cmake", "--build", str(folder), "--target", "thalweg_python",
                        "--parallel", str(len(os.sched_getaffinity(0)))], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        self.mkpath(str(target.parent))
        self.copy_file(str(folder / "python" / "thalweg" / target.name), str(target))


setup(
    version=re.findall(r"project\(thalweg VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("thalweg._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": "build-wheel"}},
)
