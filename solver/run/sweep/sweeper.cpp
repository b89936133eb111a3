#include "solver/run/sweep/sweeper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <sstream>

#include "solver/case/text.hpp"
#include "solver/io/results/history.hpp"
#include "solver/io/sweep/sweep_report.hpp"
#include "solver/models/catalogue.hpp"
#include "solver/run/simulation.hpp"
#include "solver/run/sweep/plan.hpp"
#include "solver/run/sweep/prediction.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

// What is known of a run before it begins.
struct Outline {
  std::optional<Error> refusal;
  int mesh = -1;  // Runs with the same source have the same number.
  bool is_steady = false;
  std::string start;  // What the case says of its initial field and its solver.
  std::string case_text;
};

// The limits of a run may change for a restart.
std::string deciding_text(const Case& setup) {
  std::vector<std::string> settings = setup.settings;
  for (const char* value : {"null", "1"}) {
    for (const char* key : {"max_seconds", "max_iterations"})
      settings.push_back(fmt::format("solver.{}={}", key, value));
  }
  return flow_text(*parse_document(setup.text, setup.file, settings));
}

void fill_record(const Domain& domain, const Outcome& outcome, RunRecord& record) {
  const Summary& summary = outcome.summary;
  record.status = status_name(summary.progress.status);
  record.message = summary.progress.divergence;
  record.has_settled = summary.settled.has_value();
  record.iterations = summary.progress.iterations;
  record.seconds = summary.seconds.total;
  record.warnings = summary.warnings;
  record.last = final_row(summary, outcome.history);
  record.results = key_results(domain.setup, summary, outcome.history);
  record.dimension = domain.quality.dimension;
  record.n_cells = static_cast<double>(summary.n_cells);
  record.volume = domain.quality.volume;
  if (domain.setup.mesh.box) record.box_cells = domain.setup.mesh.box->cells;
  record.tolerance = domain.setup.solver.tolerance;
}

// Every process holds the same records, and so decides alike.
class Sweeper {
 public:
  Sweeper(World& world, const fs::path& file, const std::vector<std::string>& settings,
          const std::vector<std::string>& variations, const RunOptions& options,
          SweepObserver& observer)
      : world_(world),
        processes_(world.communicator()),
        options_(options),
        observer_(observer),
        base_{.name = file.stem().string(), .file = file.string(), .settings = settings} {
    processes_.together([&] {
      sweep_ = plan_sweep(variations);
      base_.text = read_text_file(file, max_case_bytes);
    });
    Case job = base_;
    job.settings.insert(job.settings.end(), variations.begin(), variations.end());
    require_one_job(world, job, options);
    outline_runs();
  }

  Sweep run() {
    if (options_.restarts) read_records();
    OutputFolder folder(options_.output, processes_);
    for (const int k : runs_by_mesh()) {
      SweepRun& run = sweep_.runs[k];
      const bool is_kept = run.record.is_final();
      if (!is_kept && processes_.any(observer_.wants_stop())) continue;
      if (!is_kept) attempt(k);
      if (processes_.is_root()) observer_.on_run(sweep_, run, is_kept);
      has_results_ |= run.record.status != "failed";
      if (has_results_ && !is_kept &&
          processes_.any(since_published_.seconds() > 20 * publishing_seconds_))
        publish(folder, true);
    }
    if (!has_results_ && first_failure_) throw first_failure_->shared();
    publish(folder, false);
    return sweep_;
  }

 private:
  Case case_of(const SweepRun& run) const {
    std::vector<std::string> settings = base_.settings;
    std::ranges::copy(settings_of(sweep_, run), std::back_inserter(settings));
    Case setup;
    processes_.together([&] { setup = parse_case(base_.text, base_.file, settings); });
    setup.name += ", " + sweep_.describe(run);
    return setup;
  }

  void outline_runs() {
    std::vector<MeshSource> meshes;
    for (const SweepRun& run : sweep_.runs) {
      try {
        const Case setup = case_of(run);
        const auto mesh = static_cast<int>(std::ranges::find(meshes, setup.mesh) - meshes.begin());
        if (mesh == size_of(meshes)) meshes.push_back(setup.mesh);
        outlines_.push_back(
            {{}, mesh, !setup.time, setup.initial.text + setup.solver.text, deciding_text(setup)});
      } catch (const Error& error) {
        outlines_.push_back({error});
      }
    }
    if (const auto& refusal = outlines_[0].refusal; meshes.empty() && refusal)
      throw Error(*refusal);
  }

  std::vector<int> runs_by_mesh() const {
    std::vector<int> order(outlines_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int k) { return outlines_[k].mesh; });
    return order;
  }

  fs::path folder_of(const SweepRun& run) const { return options_.output / run.folder; }

  // A record is that of a run which can go on only if the run has written the checkpoint beside it.
  std::string record_text(const SweepRun& run) const {
    std::ostringstream text;
    text << std::ifstream(folder_of(run) / record_name).rdbuf();
    const std::optional<RunRecord> record = parse_record(text.str());
    if (!record || record->is_final()) return text.str();
    std::error_code missing;
    const auto saved_at = fs::last_write_time(folder_of(run) / checkpoint_name, missing);
    const bool goes_on =
        !missing && (record->status == "stopped" ||
                     saved_at > fs::last_write_time(folder_of(run) / record_name, missing));
    return goes_on ? text.str() : record_json({.case_text = record->case_text});
  }

  void read_records() {
    int n_found = 0, n_outdated = 0;
    for (std::size_t k = 0; k < outlines_.size(); ++k) {
      std::string text = processes_.is_root() ? record_text(sweep_.runs[k]) : "";
      processes_.broadcast(text);
      const std::optional<RunRecord> record = parse_record(text);
      if (!record) continue;
      ++n_found;
      if (record->case_text == outlines_[k].case_text) {
        sweep_.runs[k].record = *record;
      } else {
        ++n_outdated;
      }
    }
    if (n_found == 0) {
      throw input_error(
          "{}: none of these runs is there to go on from; check the folder, or run without "
          "--restart",
          options_.output.string())
          .shared();
    }
    if (n_outdated > 0 && processes_.is_root())
      observer_.on_warning(
          fmt::format("{}: the case has changed since {} of the runs, which are done again",
                      base_.file, n_outdated));
  }

  // The root's record becomes that of all, and a file.
  void keep_record(SweepRun& run) {
    std::string text = record_json(run.record);
    processes_.broadcast(text);
    run.record = parse_record(text).value_or(RunRecord());
    processes_.together([&] {
      if (processes_.is_root()) write_record(run);
    });
  }

  void write_record(const SweepRun& run) const {
    std::error_code shows_on_writing;
    fs::create_directories(folder_of(run), shows_on_writing);
    StagedFile file(folder_of(run) / record_name);
    file.write(record_json(run.record));
    file.publish();
  }

  void attempt(int k) {
    SweepRun& run = sweep_.runs[k];
    try {
      if (const auto& refusal = outlines_[k].refusal) throw Error(*refusal);
      solve(k);
      keep_record(run);
    } catch (const Error& error) {
      if (!error.on_all_ranks() && processes_.size() > 1) throw;
      if (!error.on_all_ranks()) mesh_.reset();  // With its team.
      if (!first_failure_) first_failure_ = error;
      run.record = {.status = "failed", .message = error.what()};
    }
  }

  // A transient run must begin as its case says, and so must one whose initial field is what
  // varies.
  std::vector<Neighbour> neighbours(int k) const {
    std::vector<const SweepRun*> candidates;
    for (int other = 0; other < size_of(outlines_) && outlines_[k].is_steady; ++other) {
      if (other != k && outlines_[other].is_steady && outlines_[other].start == outlines_[k].start)
        candidates.push_back(&sweep_.runs[other]);
    }
    return neighbours_of(sweep_, sweep_.runs[k], candidates);
  }

  // Empty if their files cannot be read, since the run can do without.
  std::optional<Checkpoint> start_from(const std::vector<Neighbour>& neighbours, int mesh,
                                       const Domain& domain) const {
    const auto is_on_mesh = [&](const Neighbour& neighbour) {
      return outlines_[neighbour.run - sweep_.runs.data()].mesh == mesh;
    };
    std::vector<double> offsets;
    for (std::size_t j = 0; j < neighbours.size() && is_on_mesh(neighbours[j]); ++j)
      offsets.push_back(neighbours[j].offset);
    std::vector<std::string> logarithmic;
    if (domain.setup.turbulence) {
      for (const FieldInfo& field : domain.setup.turbulence->fields())
        logarithmic.push_back(field.name);
    }
    const auto state_at = [&](int j) {
      return read_guess(folder_of(*neighbours[j].run) / checkpoint_name, domain.mesh,
                        domain.setup.fields.solved_names(), is_on_mesh(neighbours[j]));
    };
    try {
      return Checkpoint{predict(offsets, state_at, logarithmic, domain.mesh.communicator())};
    } catch (const Error& error) {
      if (!error.on_all_ranks()) throw;
      return std::nullopt;
    }
  }

  void solve(int k) {
    SweepRun& run = sweep_.runs[k];
    const Case setup = case_of(run);
    const RunOptions options{.output = folder_of(run), .restarts = run.record.status != "pending"};
    const std::vector<Neighbour> near = options.restarts ? std::vector<Neighbour>() : neighbours(k);
    reset_timings();
    if (!mesh_ || mesh_->source() != setup.mesh) {
      mesh_.reset();
      mesh_ = std::make_unique<LoadedMesh>(world_, setup, options_.n_threads);
    }
    mesh_->team().run([&](Communicator& ranks) {
      const Domain domain = mesh_->domain_for(setup, ranks);
      announce(domain, observer_);
      std::optional<Checkpoint> start;
      if (!near.empty()) start = start_from(near, outlines_[k].mesh, domain);
      const bool has_start = start.has_value();
      Simulation simulation(domain, domain.setup, observer_, options, std::move(start));
      ranks.together([&] {
        if (!ranks.is_root() || options.restarts) return;
        run.record = {.case_text = outlines_[k].case_text,
                      .status = "running",
                      .started_from = has_start ? near[0].run->folder : ""};
        write_record(run);
      });
      const Outcome outcome = simulation.run();
      if (ranks.is_root()) fill_record(domain, outcome, run.record);
    });
  }

  void publish(OutputFolder& folder, bool is_running) {
    const Stopwatch cost;
    if (folder.writes()) {
      folder.stage("sweep.csv").write(sweep_csv(sweep_));
      folder.stage("report.html").write(sweep_report(base_, sweep_, is_running));
    }
    folder.commit();
    publishing_seconds_ = cost.seconds();
    since_published_ = {};
  }

  World& world_;
  Communicator& processes_;
  const RunOptions& options_;
  SweepObserver& observer_;
  Case base_;  // Its name, text and settings alone.
  Sweep sweep_;
  std::vector<Outline> outlines_;  // By run.
  std::unique_ptr<LoadedMesh> mesh_;
  std::optional<Error> first_failure_;
  bool has_results_ = false;  // Until then, an earlier sweep's files stay.
  Stopwatch since_published_;
  double publishing_seconds_ = 0;
};

}  // namespace

Sweep sweep_case(World& world, const fs::path& file, const std::vector<std::string>& settings,
                 const std::vector<std::string>& variations, const RunOptions& options,
                 SweepObserver& observer) {
  return Sweeper(world, file, settings, variations, options, observer).run();
}

}  // namespace thalweg
