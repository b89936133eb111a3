"""Times Thalweg beside OpenFOAM's solvers, and on its own. Run it on an idle machine."""
import argparse
from pathlib import Path

from harness.bench import memory, mixer, polar, ranks, scaling, shedding
from harness.bench.courses import COURSES
from harness.bench.drag_race import DragRace
from harness.bench.race import Lap, Race, TooSlow
from harness.pages import markdown_table, replace_block
from harness.thalweg import ROOT

PAGE = ROOT / "docs" / "performance.md"
OWN = {"paper": scaling.paper_table, "growth": scaling.growth_table, "cores": scaling.cores_table,
       "traffic": scaling.traffic_table, "kernels": scaling.kernels_table,
       "memory": memory.memory_table, "shedding": shedding.shedding_table,
       "mixer": mixer.mixer_table, "shares": ranks.shares_table,
       "many-ranks": ranks.many_ranks_table, "polar": polar.polar_table}


def lap_text(lap: Lap) -> str:
    return f"{lap.seconds:.3g} s ({lap.iterations})"


def race_row(name: str, arguments: argparse.Namespace) -> list[str]:
    course = COURSES[name]
    race = (DragRace if course.body else Race)(course, arguments.work / name, arguments.repeats)
    peer = race.time_peer(arguments.ranks, reuse=arguments.reuse_peer)
    row = [name, f"{len(race.volumes()):,}", lap_text(peer)]
    try:
        ours = race.time_thalweg(arguments.method, arguments.ranks, peer.seconds + 30)
    except (TooSlow, RuntimeError) as error:
        print(error)
        return [*row, "not in that time" if isinstance(error, TooSlow) else "a run failed", "", ""]
    return [*row, lap_text(ours), f"**{peer.seconds / ours.seconds:.1f}**",
            f"{100 * race.difference(ours, peer):.2f}%"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", default=list(COURSES),
                        help=f"races: {', '.join(COURSES)} [all]; others: {', '.join(OWN)}")
    parser.add_argument("--ranks", type=int, default=1, help="MPI ranks for both solvers [1]")
    parser.add_argument("--method", default="coupled", help="Thalweg's solver.method [coupled]")
    parser.add_argument("--repeats", type=int, default=3, help="runs, whose median counts [3]")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "bench",
                        help="keeps the meshes and the peer's converged fields [build/bench]")
    parser.add_argument("--reuse-peer", action="store_true",
                        help="take the peer's times from the last run in that folder")
    parser.add_argument("--write", action="store_true", help="renew docs/performance.md")
    arguments = parser.parse_args()
    arguments.work = arguments.work.resolve()
    if unknown := set(arguments.names) - {*COURSES, *OWN}:
        parser.error(f"no benchmark {', '.join(unknown)}")

    def publish(block: str, table: str) -> None:
        print(f"\n## {block}\n{table}", end="")
        if arguments.write:
            replace_block(PAGE, block, table)

    if races := [name for name in arguments.names if name in COURSES]:
        rows = []
        for name in races:
            print(f"Racing {name}")
            rows.append(race_row(name, arguments))
        header = ["Case", "Cells", "simpleFoam", "Thalweg", "Ratio", "Answers differ by"]
        publish(f"{arguments.method} on {arguments.ranks}", markdown_table(header, rows))
    for name in arguments.names:
        if name in OWN:
            publish(name, OWN[name](arguments.work / name, arguments.repeats))


if __name__ == "__main__":
    main()
