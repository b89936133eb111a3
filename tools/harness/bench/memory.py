"""The peak memory of whole runs with the defaults, on one core."""
from pathlib import Path

from harness import thalweg
from harness.bench.courses import COURSES
from harness.pages import markdown_table


def memory_table(folder: Path, repeats: int) -> str:
    """On the meshes of the races, which lie beside `folder`."""
    rows = []
    for name in ("cavity3d-64", "obstacle", "squareBend", "motorBike"):
        case = folder.with_name(name) / "case.yaml"
        if not case.exists():
            COURSES[name].prepare(case.parent)
        run = thalweg.run(case, folder, allowed=(0, 3))
        peak, n_cells = run.process.peak_bytes, run.summary["cells"]
        rows.append([name, run.iterations, f"{run.process.seconds:.3g}", f"{peak / 1e6:.0f}",
                     f"{peak / n_cells / 1000:.2f}"])
    return markdown_table(["Case", "Iterations", "Seconds", "Peak MB", "kB per cell"], rows)
