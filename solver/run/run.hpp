// A case from its mesh to its result files. Both functions are collective over the processes, and
// their results hold on each.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "solver/run/loaded_mesh.hpp"
#include "solver/run/observer.hpp"

namespace thalweg {

struct RunOptions {
  std::filesystem::path output;  // Empty for no files.
  int n_threads = 0;             // In each process; 0 lets the mesh's size decide.
  Stopwatch clock;               // The run's seconds count from its start.
  bool restarts = false;         // From the checkpoint in the output folder.
  double report_seconds = 5;     // The least time between the reports of a run in progress.
};

Summary run_case(World& world, const Case& setup, const RunOptions& options, Observer& observer);

// Solves once for each method: a value of solver.method, or "coupled:PRECONDITIONER". Each one's
// results go to a folder of its own inside the output folder.
std::vector<Outcome> compare_methods(World& world, const Case& setup,
                                     const std::vector<std::string>& methods,
                                     const RunOptions& options, Observer& observer);

// Each process reads the case for itself. Refuses to go on if they have read different ones.
void require_one_job(World& world, const Case& setup, const RunOptions& options);

// Tells the observer of a domain and its warnings.
void announce(const Domain& domain, Observer& observer);

}  // namespace thalweg
