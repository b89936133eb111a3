#include "solver/run/recorder.hpp"

#include <algorithm>

#include "linalg/error.hpp"
#include "solver/io/report/pictures.hpp"
#include "solver/io/report/report.hpp"
#include "solver/io/report/wall_view.hpp"
#include "solver/io/results/diagnostics.hpp"
#include "solver/io/results/history.hpp"
#include "solver/io/results/slices.hpp"
#include "solver/io/results/vtk_files.hpp"

namespace thalweg {

Recorder::Recorder(const Domain& domain, const FlowSolver& solver, const Checkpoint& earlier,
                   OutputFolder& folder)
    : domain_(domain),
      solver_(solver),
      folder_(folder),
      history_file_(folder.stage("history.csv")),
      history_(earlier.history),
      time_(solver.progress().time) {
  if (const auto seconds = history_.column("seconds"); !seconds.empty()) {
    earlier_seconds_ = seconds.back();
  }
  const Case& setup = domain.setup;
  if (!setup.time) return;
  if (setup.output.average_from) average_.emplace(*setup.output.average_from, earlier.state);
  // The index may list files that a killed run wrote after its last checkpoint.
  snapshots_.emplace(setup.output, *setup.time, earlier.series_times).write_index(folder);
}

void Recorder::record(const Summary& summary) {
  if (is_root()) add_history_row(summary);
  const double time = summary.progress.time;
  const double before = std::exchange(time_, time);
  if (average_ && average_->has_begun(time)) average_->add(solver_.cell_fields(), before, time);
  if (snapshots_ && keeps_files() && snapshots_->is_due(time, succeeded(summary.progress.status))) {
    const ScopedTimer timer("write series");
    snapshots_->write(domain_.setup, solver_.mesh(), fields(), time, folder_);
  }
}

void Recorder::add_history_row(const Summary& summary) {
  append_history(summary, earlier_seconds_, history_);
  if (!std::exchange(has_header_, true)) history_file_.write(history_.csv_header());
  history_file_.write(history_.csv_rows(std::exchange(n_rows_written_, history_.n_rows())));
  if (summary.seconds.solve > flushed_at_ + 1) {
    history_file_.flush();
    flushed_at_ = summary.seconds.solve;
  }
}

Checkpoint Recorder::checkpoint() const {
  Checkpoint now{solver_.save(), history_};
  if (average_) average_->save(now.state);
  if (snapshots_) now.series_times = snapshots_->times();
  return now;
}

void Recorder::write_checkpoint_to(StagedFile& file) {
  const ScopedTimer timer("checkpoint");
  const Checkpoint now = checkpoint();
  write_checkpoint(file.shared_path(), domain_.mesh, now.state, now.history, now.series_times);
  file.sync_when_published();
}

void Recorder::save_checkpoint() {
  if (!keeps_files()) return;
  folder_.publish(checkpoint_name, [&](StagedFile& file) { write_checkpoint_to(file); });
}

std::vector<CellField> Recorder::fields() const {
  std::vector<CellField> all = solver_.cell_fields();
  if (average_) std::ranges::copy(average_->means(), std::back_inserter(all));
  return all;
}

std::vector<Table> Recorder::sample_lines() const {
  const std::vector<Line>& lines = domain_.setup.output.lines;
  std::vector<Table> tables(lines.size());
  std::ranges::transform(lines, tables.begin(), [&](const Line& line) {
    return sample_line(Sampler(domain_.setup, solver_.mesh(), points_on(line)), solver_);
  });
  return tables;
}

std::string Recorder::report(Summary summary, const std::vector<CellField>& fields,
                             const std::vector<Table>& lines) {
  const ScopedTimer timer("report");
  const Mesh& mesh = solver_.mesh();
  const Scene scene = scene_of(domain_.setup, mesh, domain_.quality.extent, summary.groups);
  pictures_ =
      pictures_html(domain_.setup, mesh, scene, fields, summary.progress.divergence_position);
  summary.timings = timings();
  RunPage page;
  if (is_root())
    page = run_report(domain_.setup, domain_.quality, summary, history_, pictures_, lines);
  // A page that reloads would turn the view back.
  if (summary.progress.status == Status::running) return page.with("");
  return page.with(wall_view_html(domain_.setup, solver_, scene, summary.groups,
                                  mesh.communicator().min(page.bytes_left())));
}

std::optional<std::string> Recorder::refresh_report(const Summary& summary) {
  const std::string page = report(summary, solver_.cell_fields(), sample_lines());
  try {
    folder_.publish("report.html", [&](StagedFile& file) { file.write(page); });
  } catch (const Error& error) {
    return error.what();
  }
  return std::nullopt;
}

void Recorder::stage_results(const Summary& summary) {
  if (!keeps_files()) return;
  // The disk takes the checkpoint while the rest is made. A divergence leaves the last one.
  if (summary.progress.status != Status::diverged)
    write_checkpoint_to(folder_.stage(checkpoint_name));
  std::vector<CellField> all = fields();
  const std::size_t n_solved = all.size();
  if (domain_.setup.output.diagnostics || summary.diagnosis ||
      summary.progress.status == Status::diverged) {
    for (CellField& field : diagnostic_fields(solver_)) {
      if (std::ranges::count(all, field.name, &CellField::name) > 0)
        field.name += " (diagnostic)";  // A scalar's name.
      all.push_back(std::move(field));
    }
  }
  const std::vector<Table> lines = sample_lines();
  {
    const ScopedTimer timer("write results");
    write_cells(domain_.setup, solver_.mesh(), all, folder_.stage("solution.vtu"));
    write_boundaries(domain_.setup, solver_.mesh(), solver_, folder_.stage("boundaries.vtp"));
    for (const SliceSettings& slice : domain_.setup.output.slices) {
      write_slice(solver_.mesh(), plane_of(slice, solver_.mesh()), all,
                  folder_.stage(slice.name + ".vtp"));
    }
    if (domain_.setup.output.linear_system != "none") {
      for (const auto& [name, text] : solver_.linear_system()) folder_.stage(name).write(text);
    }
    for (std::size_t i = 0; i < lines.size() && is_root(); ++i) {
      folder_.stage(domain_.setup.output.lines[i].name + ".csv").write(lines[i].csv());
    }
  }
  all.resize(n_solved);
  release_spare_pages();  // Or the text of the page would add to the peak of memory.
  folder_.stage("report.html").write(report(summary, all, lines));
}

}  // namespace thalweg
