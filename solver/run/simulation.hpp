#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "solver/run/recorder.hpp"
#include "solver/run/run.hpp"

namespace thalweg {

// One method's way from the initial field to the result files. All calls are collective.
class Simulation {
 public:
  // Refuses whatever is wrong with the case, and writes nothing yet. `setup` is the domain's case,
  // or one that differs in its solver. Keeps references to the first three. A `start` takes the
  // place of the files that the case or the options name.
  Simulation(const Domain& domain, const Case& setup, Observer& observer, RunOptions options,
             std::optional<Checkpoint> start = std::nullopt);

  // Changes the method's name in the results.
  void rename(const std::string& method) { summary_.method = method; }
  // Iterates to the end, and writes the results.
  Outcome run();

  // The same in parts: `begin`, `step` while it is running, and `finish`.
  void begin();
  bool is_running() const { return summary_.progress.status == Status::running; }
  void step();
  void interrupt();
  void leave_folder();  // In place of `finish`. It is not collective.
  Outcome finish();
  // Adds to the summary what only the results need.
  void complete_summary();
  // Whether it was stopped by its observer or the clock, and not by what it had found.
  bool was_interrupted() const { return was_interrupted_; }

  const Recorder& recorder() const { return *recorder_; }  // Once it has begun.
  const FlowSolver& solver() const { return *solver_; }
  const Summary& summary() const { return summary_; }

 private:
  Communicator& communicator() const { return domain_.mesh.communicator(); }
  std::optional<Checkpoint> find_start() const;
  void read_clock();
  bool attend_to_clock();
  void take_stock();
  void look_for_settling();
  void warn(const std::vector<std::string>& warnings);

  const Domain& domain_;
  const Case& setup_;
  Observer& observer_;
  RunOptions options_;
  Sampler probes_;
  std::optional<Checkpoint> start_;
  std::unique_ptr<FlowSolver> solver_;
  std::unique_ptr<OutputFolder> folder_;
  std::unique_ptr<Recorder> recorder_;
  Summary summary_;
  bool was_interrupted_ = false;
  double iterating_seconds_ = 0;  // As Communicator::working_seconds.
  int first_iteration_ = 0;       // Of this run, which may be a restart.
  // By the latest of the ranks' clocks, so that they decide alike.
  double report_due_at_ = 0;
  double saved_at_ = 0;
  std::shared_ptr<Rider> clock_;  // The time, and whether to stop.
};

}  // namespace thalweg
