"""Whether the defaults come to an end on real and on hard meshes."""
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Sequence, TypeVar

from harness import thalweg
from harness.pages import markdown_table
from harness.validation.hard_cases import HardCase, hard_cases
from harness.validation.real_cases import RealCase, outside_cases, small_cases, tutorial_cases
from harness.validation.study import Study

Summary = dict[str, Any]
T = TypeVar("T")
PERTURBATIONS = (
    ("viscosity", 1),
    ("viscosity", 1 + 1e-6),
    ("viscosity", 1 - 1e-6),
    ("density", 1 + 1e-6),
)
SEGREGATED = ("simple", "simplec", "simpler")


def solve(
    study: Study, case: HardCase, label: str, settings: thalweg.Settings, ranks: int = 1
) -> Summary:
    folder = study.folder.with_name("meshes") / case.name
    return thalweg.run(
        case.write(folder), study.folder / case.name / label, settings, ranks, allowed=(0, 3, 4)
    ).summary


def side_by_side(work: Callable[[T], Summary], jobs: Sequence[T], ranks: int = 1) -> list[Summary]:
    with ThreadPoolExecutor(max((os.cpu_count() or 1) // ranks, 1)) as pool:
        return list(pool.map(work, jobs))


def has_ended(summary: Summary, limit: int, must_converge: bool = False) -> bool:
    has_settled = "settled" in summary and not must_converge
    return (summary["status"] == "converged" or has_settled) and summary["iterations"] <= limit


def ending(summary: Summary) -> str:
    return "settled" if "settled" in summary else str(summary["status"])


def largest_residual(summary: Summary) -> str:
    return f"{max(summary['residuals'].values()):.0e}"


def all_real_cases(study: Study) -> list[RealCase]:
    cases = tutorial_cases() + small_cases()
    if "THALWEG_CASE_MESHES" in os.environ:
        cases += outside_cases(Path(os.environ["THALWEG_CASE_MESHES"]))
    else:
        print("THALWEG_CASE_MESHES is not set: skipping the cases on NASA's and Fluent's meshes.")
    for case in cases:
        case.write(study.folder.with_name("meshes") / case.name)
    return cases


def perturbed_runs(study: Study, case: RealCase, ranks: int) -> list[Summary]:
    def run(k: int) -> Summary:
        key, factor = PERTURBATIONS[k]
        return solve(
            study, case, f"{ranks}-{k}", {f"fluid.{key}": case.flow["fluid"][key] * factor}, ranks
        )

    return side_by_side(run, range(len(PERTURBATIONS)), ranks)


def real_cases(study: Study) -> None:
    rows, n_runs, n_missed, drags = [], 0, 0, []
    for case in all_real_cases(study):
        by_ranks = [perturbed_runs(study, case, ranks) for ranks in (1, 2)]
        runs = by_ranks[0] + by_ranks[1]
        n_runs += len(runs)
        n_missed += sum(not has_ended(run, case.limit, case.must_converge) for run in runs)
        if case.name == "motorBike":
            drags = [run["coefficients"]["bike"]["drag"] for run in runs]
        rows.append(
            [
                case.name,
                f"{runs[0]['cells']:,}",
                f"{'converges' if case.must_converge else 'ends'} in {case.limit}",
                ", ".join(sorted(set(map(ending, runs)))),
                *(", ".join(str(run["iterations"]) for run in group) for group in by_ranks),
            ]
        )
        print(*rows[-1])
    study.at_most(f"Runs of {n_runs} that miss their requirement", n_missed, 0)
    for word, drag in (("Least", min(drags)), ("Largest", max(drags))):
        study.near(f"{word} drag coefficient of motorBike, against simpleFoam", drag, 0.412, 0.05)
    study.details = "\n" + markdown_table(
        ["Case", "Cells", "Required", "Ending", "One rank", "Two ranks"], rows
    )


def real_cases_segregated(study: Study) -> None:
    cases = all_real_cases(study)
    runs = side_by_side(
        lambda job: solve(
            study, job[0], job[1], {"solver.method": job[1], "solver.max_iterations": 150}
        ),
        [(case, method) for case in cases for method in SEGREGATED],
    )
    study.at_most(
        f"Runs of {len(runs)} that diverge", sum(run["status"] == "diverged" for run in runs), 0
    )
    rows = [
        [
            case.name,
            *(
                largest_residual(run)
                if run["status"] == "stopped"
                else f"{run['status']} in {run['iterations']}"
                for run in runs[slice(3 * k, 3 * k + 3)]
            ),
        ]
        for k, case in enumerate(cases)
    ]
    study.fold(
        "The largest residual after 150 iterations",
        markdown_table(["Case", "SIMPLE", "SIMPLEC", "SIMPLER"], rows),
    )


def hard_sweep(study: Study) -> None:
    cases = hard_cases(2026)
    runs = side_by_side(lambda case: solve(study, case, "results", {}), cases)
    study.at_most(
        f"Cases of {len(cases)} that diverge", sum(run["status"] == "diverged" for run in runs), 0
    )
    study.at_most(
        "Cases that do not end within 300 iterations",
        sum(not has_ended(run, 300) for run in runs),
        0,
    )
    study.record("Cases that converge", sum(run["status"] == "converged" for run in runs))
    rows = [
        [
            case.name,
            f"{run['cells']:,}",
            f"{1 / case.flow['fluid']['viscosity']:.2g}",
            ending(run),
            run["iterations"],
            largest_residual(run),
        ]
        for case, run in zip(cases, runs)
    ]
    study.fold(
        "How each case ends",
        markdown_table(["Case", "Cells", "Re", "Ending", "Iterations", "Residual"], rows),
    )
