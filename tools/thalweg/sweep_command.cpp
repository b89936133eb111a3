#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "solver/io/sweep/grid_convergence.hpp"
#include "solver/io/sweep/sweep_report.hpp"
#include "solver/run/sweep/sweeper.hpp"
#include "tools/thalweg/commands.hpp"
#include "tools/thalweg/console.hpp"
#include "tools/thalweg/signals.hpp"
#include "tools/thalweg/text_table.hpp"

namespace thalweg {
namespace {

// A line for each run. A signal stops the present one with its results, and the sweep.
class SweepConsole : public SweepObserver {
 public:
  explicit SweepConsole(bool quiet) : quiet_(quiet) {}

  void on_ready() override { catch_signals(); }
  bool wants_stop() const override { return was_signalled(); }
  bool stops_on_iteration() const override { return false; }

  void on_warning(const std::string& warning) override {
    if (warnings_.insert(warning).second) print_warning(warning);
  }

  void on_run(const Sweep& sweep, const SweepRun& run, bool was_kept) override {
    const RunRecord& record = run.record;
    std::string line = fmt::format("{}/{} {}: {}", ++n_runs_, sweep.runs.size(),
                                   sweep.describe(run), record.shown_status());
    if (was_kept) {
      line += " before";
    } else if (record.status != "failed") {
      line += fmt::format(" in {} iterations and {:.3g} s", record.iterations, record.seconds);
    }
    if (!record.message.empty()) line += "; " + record.message;
    if (!record.has_answer()) return print_error(line);
    if (!quiet_) fmt::print("{}\n", printable(line));
    std::fflush(stdout);
  }

 private:
  bool quiet_;
  int n_runs_ = 0;
  std::set<std::string> warnings_;
};

int exit_status_of(const SweepRun& run) {
  const std::string& status = run.record.status;
  if (status == "failed" || status == "diverged") return 4;
  return run.record.has_answer() && status != "stopped" ? 0 : 3;
}

}  // namespace

int sweep_command(World& world, const Arguments& arguments) {
  const RunOptions options = options_for(std::filesystem::path(arguments.file).stem(), arguments);
  SweepConsole console(arguments.quiet);
  const Sweep sweep =
      sweep_case(world, arguments.file, arguments.settings, arguments.variations, options, console);
  release_signals();
  if (world.communicator().is_root()) {
    if (!arguments.quiet) {
      fmt::print("\n{}\n", table_text(sweep_rows(sweep, 3)));
      for (const auto& [text, rows] : mesh_studies(sweep))
        fmt::print("{}\n{}\n", printable(text), rows.empty() ? "" : table_text(rows));
      fmt::print("Results are in {}\n", options.output.string());
    }
    if (was_signalled())
      print_error("the sweep has stopped on a signal; --restart goes on from here");
  }
  int status = 0;
  for (const SweepRun& run : sweep.runs) status = std::max(status, exit_status_of(run));
  return status;
}

}  // namespace thalweg
