"""Flows that change in time, and turning zones."""
import math

import numpy as np

from harness import thalweg
from harness.pages import markdown_table
from harness.shedding import ALLOWED_ERRORS, FEATFLOW, NAMES, periods
from harness.validation.study import Study


def cylinder_2d_unsteady(study: Study) -> None:
    # Long steps suffice while the shedding sets in.
    study.run("cylinder-2d-unsteady", {"time": {"step": 0.01, "end": 5}, "output.interval": 7})
    history = study.run("cylinder-2d-unsteady", {"output.interval": 7},
                        options=["--restart"]).history
    last = periods(history["time"], history["cylinder.force_x"], history["cylinder.force_y"])[-1]
    for name, value, expected, share in zip(NAMES, last, FEATFLOW, ALLOWED_ERRORS):
        study.near(name, value, expected, share)


def taylor_couette(study: Study) -> None:
    exact = -16 * math.pi / 3 * 0.5
    steady = {"time": None, "output": None, "mesh.parameters.slides": 0,
              "boundaries.rotor_side": None}
    wall = study.run("taylor-couette", {**steady, "zones": None,
                                        "boundaries.inner.rotation": {"rad_per_s": 1}})
    study.near("Torque by a turning wall", wall.summary["boundaries"]["inner"]["torque"], exact,
               0.01)
    ways: dict[str, thalweg.Settings] = {"rotating frame": steady, "sliding mesh": {}}
    for way, settings in ways.items():
        run = study.run("taylor-couette", settings)
        study.near(f"Torque by a {way}", run.summary["zones"]["rotor"]["torque"], exact, 0.01)


def stirred_vessel(study: Study) -> None:
    """Table 2 of Engleder (2016): all of its 200 steps, on a coarser mesh."""
    printed = {"coupled": (1392, 2.3), "coupled:block-lu": (1392, 5.3),
               "coupled:ilu0": (1392, 12.7), "simple": (9463, 7.8)}
    methods = thalweg.compare(thalweg.CASES / "stirred-vessel.yaml", study.folder, list(printed),
                              {"mesh.parameters.size": 0.025}, study.threads)
    study.at_most("Methods that do not finish", sum(m["status"] != "finished" for m in methods), 0)
    study.at_most("Largest difference between their fields",
                  float(np.max([method["difference"] or 0 for method in methods])), 0.01)
    study.record("Iterations of SIMPLE over those of the coupled method",
                 methods[-1]["iterations"] / methods[0]["iterations"],
                 f"{printed['simple'][0] / printed['coupled'][0]:.1f} in the paper")
    study.details = "\n" + markdown_table(
        ["Method", "Iterations (the paper's)", "Linear each (the paper's)", "Seconds"],
        [[m["name"], f"{m['iterations']} ({outer})",
          f"{m['linear_iterations'] / m['iterations']:.1f} ({linear})", f"{m['seconds']:.0f}"]
         for m, (outer, linear) in zip(methods, printed.values())])
