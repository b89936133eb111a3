#include "solver/io/results/history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

std::string residual_column(const Progress& progress, std::size_t equation) {
  std::vector<std::string> taken{"iteration", "time", "seconds", "outer_iterations",
                                 "linear_iterations"};
  for (std::size_t k = 0; k < equation; ++k) taken.push_back(progress.residuals[k].name);
  return distinct_name(taken, progress.residuals[equation].name, ".residual");
}

Table row_of(const Summary& summary, double earlier_seconds) {
  Table row;
  const auto add = [&](const std::string& owner, const std::string& quantity, double value) {
    row.columns.push_back(owner.empty() ? quantity : owner + '.' + quantity);
    row.values.push_back(value);
  };
  const Progress& progress = summary.progress;
  add("", "iteration", summary.count());
  add("", "time", progress.time);
  add("", "seconds", earlier_seconds + summary.seconds.total);
  for (std::size_t k = 0; k < progress.residuals.size(); ++k)
    add("", residual_column(progress, k), progress.residuals[k].value);
  if (summary.is_transient) add("", "outer_iterations", progress.iterations);
  add("", "linear_iterations", static_cast<double>(progress.linear_iterations));
  for (const BoundaryTotals& totals : summary.boundaries) {
    add(totals.name, "force_x", totals.force[0]);
    add(totals.name, "force_y", totals.force[1]);
    add(totals.name, "force_z", totals.force[2]);
    add(totals.name, "moment_x", totals.moment[0]);
    add(totals.name, "moment_y", totals.moment[1]);
    add(totals.name, "moment_z", totals.moment[2]);
    add(totals.name, "mass_flow", totals.mass_flow);
    add(totals.name, "mean_pressure", totals.mean_pressure);
    if (summary.has_heat) add(totals.name, "heat_flow", totals.heat_flow);
    if (totals.pressure_rise) add(totals.name, "pressure_rise", *totals.pressure_rise);
    if (totals.pressure_drop) add(totals.name, "pressure_drop", *totals.pressure_drop);
  }
  for (const Drive& drive : summary.drives) {
    add(drive.name, "torque", drive.torque);
    add(drive.name, "power", drive.power);
  }
  for (std::size_t i = 0; i < summary.probe_names.size(); ++i) {
    for (std::size_t j = 0; j < summary.probes.columns.size(); ++j) {
      add(summary.probe_names[i], summary.probes.columns[j], summary.probes.row(i)[j]);
    }
  }
  for (const auto& [name, drag, lift, moment] : summary.coefficients) {
    add(name, "drag", drag);
    add(name, "lift", lift);
    add(name, "moment", moment);
  }
  for (const auto& [name, value] :
       {NamedValue{"step_size", progress.step_size},
        {"inverse_courant", progress.inverse_courant},
        {"rejected_steps", static_cast<double>(progress.rejected_steps)}}) {
    add("", std::ranges::count(row.columns, name) > 0 ? "solver " + name : name, value);
  }
  return row;
}

Table with_columns(const Table& table, const std::vector<std::string>& columns) {
  Table changed{columns, std::vector<double>(table.n_rows() * columns.size(), NAN)};
  for (std::size_t j = 0; j < columns.size() && !table.values.empty(); ++j) {
    const std::vector<double> values = table.column(columns[j]);
    for (std::size_t i = 0; i < values.size(); ++i)
      changed.values[i * columns.size() + j] = values[i];
  }
  return changed;
}

}  // namespace

Table final_row(const Summary& summary, const Table& history) {
  if (history.values.empty()) return row_of(summary, 0);
  const auto last = history.row(history.n_rows() - 1);
  Table row{history.columns, {last.begin(), last.end()}};
  if (!summary.settled) return row;
  for (const SettledColumn& column : summary.settled->columns)
    row.values[std::ranges::find(row.columns, column.name) - row.columns.begin()] = column.mean;
  return row;
}

bool is_result_column(const std::string& name) {
  return name.find('.') != std::string::npos && !name.ends_with(".residual");
}

std::vector<double> largest_residuals(const Progress& progress, const Table& history) {
  std::vector<double> largest(history.n_rows(), 0.0);
  for (std::size_t k = 0; k < progress.residuals.size(); ++k) {
    std::ranges::transform(history.column(residual_column(progress, k)), largest, largest.begin(),
                           [](double a, double b) { return std::max(b, a); });
  }
  return largest;
}

void append_history(const Summary& summary, double earlier_seconds, Table& history) {
  const Table row = row_of(summary, earlier_seconds);
  if (history.columns != row.columns) history = with_columns(history, row.columns);
  const bool is_new = history.values.empty()
                          ? summary.count() > 0 || summary.progress.status != Status::running
                          : summary.count() > history.row(history.n_rows() - 1)[0];
  if (is_new) history.values.insert(history.values.end(), row.values.begin(), row.values.end());
}

}  // namespace thalweg
