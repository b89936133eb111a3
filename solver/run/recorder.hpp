#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/io/checkpoints/checkpoint.hpp"
#include "solver/io/results/average.hpp"
#include "solver/io/results/sampler.hpp"
#include "solver/io/results/snapshots.hpp"
#include "solver/io/results/summary.hpp"
#include "solver/run/domain.hpp"

namespace thalweg {

// Turns the states of one run into its files. All calls are collective.
class Recorder {
 public:
  // `earlier` is what a restarted run had recorded, or else empty. Keeps references to the rest.
  Recorder(const Domain& domain, const FlowSolver& solver, const Checkpoint& earlier,
           OutputFolder& folder);

  // After every iteration or step, and for the state at the start.
  void record(const Summary& summary);
  Checkpoint checkpoint() const;
  void save_checkpoint();
  // Returns a warning if the report cannot be written; there may be room again by the end.
  std::optional<std::string> refresh_report(const Summary& summary);
  // Stages every result but the summary.
  void stage_results(const Summary& summary);

  // The solver's, and their means in time. This call is not collective.
  std::vector<CellField> fields() const;
  // These two are on the root rank.
  const Table& history() const { return history_; }
  const std::string& pictures() const { return pictures_; }

 private:
  bool is_root() const { return domain_.mesh.communicator().is_root(); }
  bool keeps_files() const { return !folder_.path().empty(); }
  void add_history_row(const Summary& summary);
  void write_checkpoint_to(StagedFile& file);
  std::vector<Table> sample_lines() const;
  std::string report(Summary summary, const std::vector<CellField>& fields,
                     const std::vector<Table>& lines);

  const Domain& domain_;
  const FlowSolver& solver_;
  OutputFolder& folder_;
  StagedFile& history_file_;
  Table history_;
  bool has_header_ = false;
  std::size_t n_rows_written_ = 0;
  double earlier_seconds_ = 0;
  double flushed_at_ = 0;
  std::optional<Snapshots> snapshots_;
  std::optional<TimeAverage> average_;
  double time_;
  std::string pictures_;
};

}  // namespace thalweg
