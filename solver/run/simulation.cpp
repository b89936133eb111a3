#include "solver/run/simulation.hpp"

#include <algorithm>
#include <limits>

#include "linalg/error.hpp"
#include "solver/case/options.hpp"
#include "solver/io/results/diagnostics.hpp"
#include "solver/io/results/slices.hpp"
#include "solver/run/settling.hpp"

namespace thalweg {

Simulation::Simulation(const Domain& domain, const Case& setup, Observer& observer,
                       RunOptions options, std::optional<Checkpoint> start)
    : domain_(domain),
      setup_(setup),
      observer_(observer),
      options_(std::move(options)),
      probes_(probe_sampler(setup, domain.mesh)),
      start_(start ? std::move(start) : find_start()) {
  const ScopedTimer timer("set up solver");
  for (const Line& line : setup.output.lines) check_line(line, domain.mesh);
  for (const SliceSettings& slice : setup.output.slices) check_slice(slice, domain.mesh);
  solver_ = FlowSolver::create(setup, domain.mesh, start_ ? &start_->state : nullptr,
                               domain.moving ? &*domain.moving : nullptr);
  summary_ = {.method = method_names()[static_cast<int>(setup.solver.method)],
              .dimension = domain.mesh.n_components(),
              .n_cells = domain.mesh.n_global_cells,
              .n_processes = communicator().n_processes(),
              .n_threads = communicator().n_threads(),
              .is_transient = setup.time.has_value(),
              .has_heat = setup.heat.has_value(),
              .progress = solver_->progress(),
              .warnings = domain.warnings};
  for (const Probe& probe : setup.output.probes) summary_.probe_names.push_back(probe.name);
  summary_.carried_names = carried_names(setup);
  summary_.groups = boundary_groups(setup, domain.mesh, domain.quality.extent);
  first_iteration_ = summary_.progress.iterations;
  if (start_) warn(start_->warnings);
  warn(setup.method_warnings);
  warn(solver_->take_warnings());
  summary_.seconds.setup = options_.clock.seconds();
  report_due_at_ = communicator().max(summary_.seconds.setup) + options_.report_seconds;
}

std::optional<Checkpoint> Simulation::find_start() const {
  if (!options_.restarts && setup_.initial.from.empty()) return std::nullopt;
  const ScopedTimer timer("read checkpoint");
  std::filesystem::path file = options_.restarts ? options_.output : setup_.initial.from;
  communicator().together([&] {
    if (!communicator().is_root()) return;
    if (file.filename() == "solution.vtu") file = file.parent_path();
    if (!std::filesystem::is_regular_file(file)) file /= checkpoint_name;
    if (std::filesystem::exists(file)) return;
    throw input_error(
        "{}: there is no checkpoint to start from; check the folder, or run without {}",
        file.string(), options_.restarts ? "--restart" : "initial.from");
  });
  std::string name = file.string();
  communicator().broadcast(name);
  if (options_.restarts) return read_checkpoint(name, domain_.mesh);
  return Checkpoint{interpolate_checkpoint(name, domain_.mesh, setup_.fields.solved_names())};
}

Outcome Simulation::run() {
  begin();
  const Traffic before = communicator().traffic();
  while (is_running()) step();
  const Traffic& after = communicator().traffic();
  summary_.traffic = {after.n_messages - before.n_messages, after.n_bytes - before.n_bytes,
                      after.n_reductions - before.n_reductions};
  return finish();
}

void Simulation::begin() {
  folder_ = std::make_unique<OutputFolder>(options_.output, communicator());
  if (domain_.leads_process()) observer_.on_ready();
  recorder_ = std::make_unique<Recorder>(
      domain_, *solver_, std::exchange(start_, {}).value_or(Checkpoint()), *folder_);
  const double speed = solver_->reference_speed();
  if (communicator().is_root()) observer_.on_start(domain_, summary_, speed);
  const ScopedTimer timer("solve");
  iterating_seconds_ -= communicator().working_seconds();
  take_stock();
  // The series of an earlier run is being replaced, so its checkpoint must be too.
  if (setup_.time && !options_.restarts) recorder_->save_checkpoint();
}

void Simulation::step() {
  const ScopedTimer timer("solve");
  if (!attend_to_clock()) return interrupt();
  solver_->iterate();
  take_stock();
  if (ends_when_settled(setup_) && is_running() &&
      summary_.progress.iterations % settling_interval(setup_) == 0) {
    look_for_settling();
  }
}

void Simulation::interrupt() {
  was_interrupted_ = true;
  summary_.progress.status = Status::stopped;
}

void Simulation::leave_folder() {
  if (is_running()) interrupt();
  folder_->release();
}

void Simulation::complete_summary() {
  summary_.walls = wall_y_plus(setup_, solver_->mesh(), *solver_, summary_.boundaries);
  summary_.carried = carried_means(setup_, solver_->mesh(), *solver_);
  summary_.zone_temperatures = zone_temperatures(setup_, *solver_);
}

Outcome Simulation::finish() {
  if (!setup_.time && summary_.progress.status == Status::stopped && !summary_.settled)
    look_for_settling();
  iterating_seconds_ += communicator().working_seconds();

  complete_summary();
  if (summary_.progress.status != Status::diverged)
    warn(wall_warnings(setup_, solver_->mesh(), *solver_, summary_.walls));
  if (!setup_.time && summary_.progress.status != Status::converged)
    summary_.diagnosis = diagnose(setup_, *solver_, summary_);
  recorder_->stage_results(summary_);
  Seconds& seconds = summary_.seconds;
  seconds.total = options_.clock.seconds();
  seconds.output = seconds.total - seconds.setup - seconds.solve;
  if (folder_->writes()) folder_->stage("summary.json").write(summary_json(summary_));
  folder_->commit();
  folder_->release();
  summary_.timings = timings();
  summary_.busiest_seconds =
      communicator().max(communicator().working_seconds() - iterating_seconds_);
  if (communicator().is_root()) observer_.on_end(summary_);
  return {summary_, recorder_->history(), recorder_->pictures()};
}

// All ranks go by one time, so that they decide alike.
void Simulation::read_clock() {
  clock_ = communicator().defer(
      std::array{options_.clock.seconds(), observer_.wants_stop() ? 1.0 : 0.0}, Reduction::max);
}

// Does what is due between two iterations, and returns whether the run goes on.
bool Simulation::attend_to_clock() {
  if (observer_.stops_on_iteration()) read_clock();
  const std::vector<double>& shared = communicator().arrival(*clock_);
  const double now = shared[0];
  if (shared[1] > 0 || now > setup_.solver.max_seconds.value_or(now)) return false;

  const CheckpointSettings& saving = setup_.output.checkpoint;
  const int count = summary_.count();
  if (now > saved_at_ + saving.seconds ||
      (saving.every && count > 0 && count % *saving.every == 0)) {
    recorder_->save_checkpoint();
    saved_at_ = communicator().max(options_.clock.seconds());
  }
  if (now > report_due_at_ && !options_.output.empty()) {
    const Stopwatch cost;
    complete_summary();
    const auto failure = recorder_->refresh_report(summary_);
    report_due_at_ =
        now + std::max(options_.report_seconds, 100 * communicator().max(cost.seconds()));
    if (failure) {
      warn({*failure});
      report_due_at_ = std::numeric_limits<double>::infinity();
    }
  }
  return true;
}

void Simulation::take_stock() {
  const ScopedTimer timer("monitor");
  warn(solver_->take_warnings());
  summary_.progress = solver_->progress();
  if (!observer_.stops_on_iteration()) read_clock();
  summary_.boundaries = boundary_totals(setup_, solver_->mesh(), *solver_);
  summary_.drives = drives(setup_, solver_->mesh(), *solver_);
  summary_.coefficients = coefficients(setup_, summary_.boundaries);
  // A probe stays where it is while cells pass it.
  summary_.probes = setup_.time && domain_.moving
                        ? Sampler(setup_, solver_->mesh(), probes_.points()).sample(*solver_)
                        : probes_.sample(*solver_);
  summary_.seconds.total = options_.clock.seconds();
  summary_.seconds.solve = summary_.seconds.total - summary_.seconds.setup;
  if (communicator().is_root()) observer_.on_iteration(summary_);
  recorder_->record(summary_);
}

// A restart must settle anew, since the case may have changed.
void Simulation::look_for_settling() {
  summary_.settled = find_settled(setup_, *solver_, summary_, recorder_->history(),
                                  summary_.progress.iterations - first_iteration_);
  if (!summary_.settled) return;
  summary_.progress.status = setup_.solver.settle ? Status::settled : Status::stopped;
  solver_->end();
  warn(solver_->take_warnings());
}

void Simulation::warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    if (std::ranges::count(summary_.warnings, warning) > 0) continue;
    summary_.warnings.push_back(warning);
    if (communicator().is_root()) observer_.on_warning(warning);
  }
}

}  // namespace thalweg
