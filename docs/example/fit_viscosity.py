"""Finds the viscosity at which a channel loses a measured pressure. Exactly, it is that over 48."""
from scipy.optimize import least_squares

import thalweg

MEASURED = 6.0  # Pa
solver = thalweg.Solver({
    "parameters": {"mu": 1},
    "mesh": {"box": {"max": [4, 1], "cells": [40, 32]}},
    "fluid": {"density": 1, "viscosity": "mu"},
    "boundaries": {"xmin": {"type": "inlet", "velocity": ["6*y*(1-y)", 0]},
                   "xmax": {"type": "outlet"}, "*": {"type": "wall"}},
    "solver": {"tolerance": 1e-10},  # Well below the optimizer's finite differences.
})


def misfit(unknowns: list[float]) -> float:
    solver.set("parameters.mu", unknowns[0])  # Each run goes on from the last.
    return float(solver.run().summary["boundaries"]["xmin"]["mean_pressure"]) - MEASURED


fit = least_squares(misfit, [1.0], bounds=(1e-3, 10), diff_step=1e-3)
if thalweg.rank() == 0:
    print(f"viscosity {fit.x[0]:.4f} Pa s")
