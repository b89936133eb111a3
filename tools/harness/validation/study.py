"""What every validation study is made of."""
import json
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator

import numpy as np

from harness import thalweg
from harness.pages import markdown_table
from harness.results import Floats, read_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def reference(name: str) -> dict[str, Floats]:
    return read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def zeros(x: Floats, y: Floats) -> Floats:
    """Where y changes its sign, by linear interpolation."""
    i = np.flatnonzero(y[:-1] * y[1:] < 0)
    return np.array(x[i] - y[i] * (x[i + 1] - x[i]) / (y[i + 1] - y[i]))


@dataclass
class Study:
    """Collects one study's runs and checks."""
    name: str
    folder: Path
    threads: int
    rows: list[list[str]] = field(default_factory=list)
    details: str = ""
    figure: "Figure | None" = None
    passed: bool = True
    last_run: str = ""

    def run(self, case: str | Path, settings: thalweg.Settings | None = None,
            **options: Any) -> thalweg.Run:
        """A name is that of a file in cases/."""
        file = thalweg.CASES / f"{case}.yaml" if isinstance(case, str) else case
        options.setdefault("threads", self.threads)
        run = thalweg.run(file, self.folder / "results", settings, **options)
        self.last_run = f"{run.summary['cells']:,} cells, {run.iterations} iterations"
        return run

    def solve(self, **sections: Any) -> thalweg.Run:
        """A case of these sections, in the study's folder."""
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "case.yaml").write_text(json.dumps(sections, indent=1))
        return self.run(self.folder / "case.yaml")

    def write_table(self, name: str, **columns: Floats) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        np.savetxt(self.folder / name, np.column_stack(list(columns.values())), delimiter=",",
                   header=",".join(columns), comments="")

    def record(self, quantity: str, value: float, demand: str = "", is_met: bool = True) -> None:
        self.passed &= bool(is_met)
        self.rows.append([quantity, f"{value:.5g}", demand, "" if is_met else "**missed**",
                          self.last_run])
        self.last_run = ""

    def near(self, quantity: str, value: float, expected: float, share: float) -> None:
        error = value / expected - 1
        self.record(quantity, value, f"{expected:.5g} ± {100 * share:g}% (is {100 * error:+.2f}%)",
                    abs(error) <= share)

    def between(self, quantity: str, value: float, low: float, high: float) -> None:
        self.record(quantity, value, f"{low:g} to {high:g}", low <= value <= high)

    def at_most(self, quantity: str, value: float, limit: float) -> None:
        self.record(quantity, value, f"at most {limit:g}", value <= limit)

    def at_least(self, quantity: str, value: float, limit: float) -> None:
        self.record(quantity, value, f"at least {limit:g}", value >= limit)

    def holds(self, claim: str, is_met: bool) -> None:
        self.record(claim, 0, "yes", is_met)
        self.rows[-1][1] = "yes" if is_met else "no"

    @contextmanager
    def plot(self, x_label: str, y_label: str) -> Iterator[Any]:
        from matplotlib.figure import Figure  # The tests do without it.
        self.figure = Figure(figsize=(6.4, 3.4), layout="constrained")
        axes = self.figure.subplots()
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
        yield axes
        axes.legend(fontsize="small")

    def fold(self, title: str, text: str) -> None:
        """Adds details that the reader may open."""
        self.details = f"\n<details><summary>{title}</summary>\n\n{text}\n</details>\n"

    def table(self) -> str:
        rows = [[quantity, value, f"{demand} {verdict}".strip(), run]
                for quantity, value, demand, verdict, run in self.rows]
        return markdown_table(["Quantity", "Thalweg", "Required", "Run"], rows) + self.details
