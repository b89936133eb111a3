"""Runs the thalweg command."""
import json
import os
from pathlib import Path
from typing import Any, Mapping, Sequence

from harness.process import Finished, execute, launcher
from harness.results import Results

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "cases"
PROGRAM = Path(os.environ.get("THALWEG", ROOT / "build" / "thalweg")).resolve()
TCP_ON_LOOPBACK = {"OMPI_MCA_btl": "tcp,self", "OMPI_MCA_btl_tcp_if_include": "lo"}
Settings = Mapping[str, Any]


class Run(Results):
    """The results of a run, with the measures of its process."""

    def __init__(self, folder: Path, process: Finished):
        super().__init__(folder)
        self.process = process


def command_line(command: str, case: Path, output: Path, settings: Settings | None = None,
                 ranks: int = 1, threads: int = 1) -> list[str]:
    words = [*launcher(ranks), str(PROGRAM), command, str(case), "--output", str(output),
             "--threads", str(threads)]
    for key, value in (settings or {}).items():
        words += ["--set", f"{key}={json.dumps(value, ensure_ascii=False)}"]
    return words


def run(case: Path, output: Path, settings: Settings | None = None, ranks: int = 1,
        threads: int = 1, allowed: Sequence[int] = (0,), options: Sequence[str] = (),
        environment: Mapping[str, str] | None = None) -> Run:
    """Raises unless the exit status is an allowed one."""
    words = command_line("run", case, output, settings, ranks, threads)
    return Run(output, execute([*words, *options], output / "log", allowed, environment))


def compare(case: Path, output: Path, methods: Sequence[str], settings: Settings | None = None,
            threads: int = 1) -> list[dict[str, Any]]:
    """The entries of compare.json, whether the methods converged or not."""
    words = command_line("compare", case, output, settings, threads=threads)
    execute([*words, "--methods", ",".join(methods)], output / "log", (0, 3, 4))
    return list(json.loads((output / "compare.json").read_text())["methods"])
