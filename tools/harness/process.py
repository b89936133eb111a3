"""Runs a program and measures the whole process."""
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

# Lets Open MPI start as root, and with more ranks than cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}


@dataclass
class Finished:
    status: int
    seconds: float
    processor_seconds: float
    peak_bytes: int
    log: str


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def execute(command: Sequence[str | Path], log: Path, allowed: Sequence[int] = (0,),
            environment: Mapping[str, str] | None = None, folder: Path | None = None) -> Finished:
    """Sends the output to `log`, and raises unless the exit status is an allowed one."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w") as stream:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream,
                                 stderr=subprocess.STDOUT, cwd=folder,
                                 env={**os.environ, **MPI_ENVIRONMENT, **(environment or {})})
        try:
            _, code, usage = os.wait4(child.pid, 0)
        except BaseException:  # An interrupt, or a test's time limit.
            child.kill()
            raise
        seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(code)
    text = log.read_text(errors="replace")
    if child.returncode not in allowed:
        raise RuntimeError(f"{' '.join(map(str, command))} ended with status "
                           f"{child.returncode}:\n{text[-1500:]}")
    return Finished(child.returncode, seconds, usage.ru_utime + usage.ru_stime,
                    1024 * usage.ru_maxrss, text)
