#include "solver/run/settling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <sstream>

#include "solver/output/history.hpp"
#include "solver/output/window.hpp"

namespace thalweg {
namespace {

// Without solver.settle a mean is steady to this share, or within its own scatter.
constexpr double default_share = 0.005;
constexpr double drift_within_scatter = 1;  // In spreads.
constexpr double minor_part = 0.1;          // Of the largest of its kind: the least scale.
constexpr double round_off = 1e-6;

// For each column that must be steady, the size against which its drift is measured.
using Sizes = std::map<std::string, double>;

int pace(const Case& setup) { return setup.solver.method == Method::coupled ? 1 : 10; }

// Of each field, over all cells and components. Collective.
Sizes field_ranges(const FlowSolver& solver) {
  Sizes ranges;
  for (const CellField& field : solver.cell_fields()) {
    constexpr double lowest = std::numeric_limits<double>::lowest();
    std::array extremes{lowest, lowest};
    for (const double value : field.values)
      extremes = {std::max(extremes[0], value), std::max(extremes[1], -value)};
    solver.mesh().communicator().reduce(extremes, Reduction::max);
    ranges[field.name] = extremes[0] + extremes[1] + round_off * std::abs(extremes[0]);
  }
  return ranges;
}

// A wall's force is measured without what the level of pressure adds to it.
void add_boundaries(const Case& setup, const Summary& summary, const Sizes& fields, Sizes& scales) {
  const auto is_wall = [&](const BoundaryTotals& boundary) {
    return find_boundary(setup.boundaries, boundary.name)->type == BoundaryType::wall;
  };
  double area = 0, level = 0, flow = 0, heat = 0, force = 0;
  for (const BoundaryTotals& boundary : summary.boundaries) {
    area += boundary.area;
    level += boundary.area * boundary.mean_pressure;
    flow = std::max(flow, std::abs(boundary.mass_flow));
    if (is_wall(boundary)) heat = std::max(heat, std::abs(boundary.heat_flow));
  }
  const auto force_on = [&](const BoundaryTotals& wall) {
    return norm(wall.force - level / area * wall.area_vector) +
           round_off * fields.at("pressure") * wall.area;
  };
  for (const BoundaryTotals& boundary : summary.boundaries) {
    if (is_wall(boundary)) force = std::max(force, force_on(boundary));
  }
  for (const BoundaryTotals& boundary : summary.boundaries) {
    const std::string prefix = boundary.name + '.';
    scales[prefix + "heat_flow"] = std::max(heat, std::abs(boundary.heat_flow));
    if (is_wall(boundary)) {
      for (const char* column : {"force_x", "force_y", "force_z"})
        scales[prefix + column] = std::max(force_on(boundary), minor_part * force);
    } else {
      scales[prefix + "mass_flow"] =
          flow + round_off * setup.fluid.density * fields.at("velocity") * boundary.area;
      scales[prefix + "mean_pressure"] = fields.at("pressure");
    }
  }
}

Sizes column_scales(const Case& setup, const Summary& summary, const Sizes& fields) {
  Sizes scales;
  add_boundaries(setup, summary, fields, scales);
  for (const Drive& drive : summary.drives) scales[drive.name + ".torque"] = std::abs(drive.torque);
  for (const auto& [name, drag, lift, moment] : summary.coefficients) {
    const double force = std::hypot(drag, lift);
    scales[name + ".drag"] = std::max(std::abs(drag), minor_part * force);
    scales[name + ".lift"] = force;
    scales[name + ".moment"] = std::max(std::abs(moment), force);
  }
  for (const std::string& probe : summary.probe_names) {
    for (const std::string& column : summary.probes.columns)
      scales[probe + '.' + column] = fields.at(fields.contains(column) ? column : "velocity");
  }
  return scales;
}

// Empty if some mean still drifts.
std::vector<SettledColumn> steady_columns(const Case& setup, const Table& history, int window,
                                          const Sizes& scales) {
  std::vector<SettledColumn> columns;
  for (const std::string& name : history.columns) {
    if (!is_result_column(name)) continue;
    const std::vector<double> values = history.column(name);
    const auto [mean, spread, drift] = statistics_of(std::span(values).last(window));
    columns.push_back({name, mean, spread});
    const auto scale = scales.find(name);
    if (scale == scales.end()) continue;
    const double allowed = setup.solver.settle ? *setup.solver.settle * scale->second
                                               : std::max(default_share * scale->second,
                                                          drift_within_scatter * spread);
    if (!(std::abs(drift) <= allowed)) return {};
  }
  return columns;
}

// The window in which the residuals have stopped falling, or zero.
int stalled_window(const Case& setup, const Summary& summary, const Table& history, int n_rows) {
  const std::vector<double> all = largest_residuals(summary.progress, history);
  const auto residuals = std::span(all).last(std::min(n_rows, size_of(all)));
  if (residuals.empty()) return 0;
  const int window = window_length(residuals, pace(setup));
  return window <= size_of(residuals) && !is_falling(residuals.last(window)) ? window : 0;
}

void share(std::vector<SettledColumn>& columns, Communicator& ranks) {
  std::string names;
  std::vector<std::array<double, 2>> values;
  for (const auto& [name, mean, spread] : columns) {
    names += name + '\0';
    values.push_back({mean, spread});
  }
  ranks.broadcast(names);
  ranks.broadcast(values);
  columns.clear();
  std::istringstream stream(names);
  for (const auto [mean, spread] : values)
    std::getline(stream, columns.emplace_back(SettledColumn{"", mean, spread}).name, '\0');
}

}  // namespace

bool ends_when_settled(const Case& setup) {
  const SolverSettings& solver = setup.solver;
  return !setup.time && (solver.settle || (!solver.has_own_tolerance && !solver.max_iterations));
}

int settling_interval(const Case& setup) { return 5 * pace(setup); }

std::optional<Settled> find_settled(const Case& setup, const FlowSolver& solver,
                                    const Summary& summary, const Table& history, int n_rows) {
  Communicator& ranks = solver.mesh().communicator();
  Settled settled{ranks.max(ranks.is_root() ? stalled_window(setup, summary, history, n_rows) : 0)};
  if (settled.window == 0) return std::nullopt;
  const Sizes scales = column_scales(setup, summary, field_ranges(solver));
  if (ranks.is_root()) settled.columns = steady_columns(setup, history, settled.window, scales);
  share(settled.columns, ranks);
  if (settled.columns.empty()) return std::nullopt;
  return settled;
}

}  // namespace thalweg
