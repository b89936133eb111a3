#pragma once

#include "solver/io/sweep/sweep.hpp"
#include "solver/run/run.hpp"

namespace thalweg {

// It also follows each of the runs.
class SweepObserver : public Observer {
 public:
  // On the root, when a run has ended or `was_kept` from before a restart.
  virtual void on_run(const Sweep& /*sweep*/, const SweepRun& /*run*/, bool /*was_kept*/) {}
};

// Solves the case for every combination of the `variations`, each in a folder of its own inside the
// output folder. A run that fails is recorded, but if all do, the first one's error is thrown.
// Collective over the processes; the result holds on each.
Sweep sweep_case(World& world, const std::filesystem::path& file,
                 const std::vector<std::string>& settings,
                 const std::vector<std::string>& variations, const RunOptions& options,
                 SweepObserver& observer);

}  // namespace thalweg
