// Which runs a sweep has, and which of them can start another.
#pragma once

#include "solver/io/sweep/sweep.hpp"

namespace thalweg {

constexpr std::size_t max_sweep_runs = 10'000;

// From each "key.path=[a, b, c]" of --vary. Every fault is an input error.
Sweep plan_sweep(const std::vector<std::string>& variations);

// The run's own "key.path=VALUE".
std::vector<std::string> settings_of(const Sweep& sweep, const SweepRun& run);

struct Neighbour {
  const SweepRun* run;
  double offset = 0;  // From the run that it starts, along the key in which they differ.
};

// The nearest of the `candidates` that has an answer, a converged one before any that has only
// settled. If it differs in one numeric key alone, the other converged ones that do follow, by
// their distance.
std::vector<Neighbour> neighbours_of(const Sweep& sweep, const SweepRun& run,
                                     const std::vector<const SweepRun*>& candidates);

}  // namespace thalweg
