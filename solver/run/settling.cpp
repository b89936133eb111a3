#include "solver/run/settling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <sstream>

#include "solver/io/results/history.hpp"
#include "solver/io/results/window.hpp"

namespace thalweg {
namespace {

constexpr double default_share = 0.01;
constexpr double minor_part = 0.1;  // Of the largest of its kind: the least scale of a force.
constexpr double largest_net_force = 0.01;  // With more, the fluid is still gathering speed.
constexpr double largest_net_heat = 0.05;
constexpr double round_off = 1e-6;

using Sizes = std::map<std::string, double>;

// A sum of the history's columns that must be steady, and the size against which it is measured.
struct Monitor {
  std::vector<std::string> columns;
  double scale;
};

int window_factor(const Case& setup) { return setup.solver.method == Method::coupled ? 1 : 10; }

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

// The boundaries that share an entry of the case count as one, such as the many parts of a vehicle.
struct Group {
  bool is_wall = false;
  std::vector<std::string> names;
  double area = 0;
  double mass_flow = 0;
  double heat_flow = 0;
  Vec3 force;  // Without what the level of pressure adds to it.

  Monitor monitor(const char* quantity, double scale) const {
    Monitor made{{}, scale};
    for (const std::string& name : names) made.columns.push_back(name + '.' + quantity);
    return made;
  }
};

std::vector<Group> groups_of(const Case& setup, const std::vector<BoundaryTotals>& boundaries) {
  double area = 0, pressure = 0;
  for (const BoundaryTotals& boundary : boundaries) {
    area += boundary.wetted_area;
    pressure += boundary.wetted_area * boundary.mean_pressure;
  }
  std::vector<Group> groups(setup.boundaries.size());
  for (const BoundaryTotals& boundary : boundaries) {
    if (boundary.pressure_rise) {
      groups.push_back({false,
                        {boundary.name},
                        boundary.area,
                        std::abs(boundary.mass_flow),
                        boundary.heat_flow});
      continue;
    }
    const Boundary* entry = find_boundary(setup.boundaries, boundary.name);
    Group& group = groups[entry - setup.boundaries.data()];
    group.is_wall = entry->is.wall;
    group.names.push_back(boundary.name);
    group.area += boundary.area;
    group.mass_flow = std::max(group.mass_flow, std::abs(boundary.mass_flow));
    group.heat_flow += boundary.heat_flow;
    group.force += boundary.force - pressure / area * boundary.area_vector;
  }
  return groups;
}

std::vector<Monitor> boundary_monitors(const Case& setup, const Summary& summary,
                                       const Sizes& fields) {
  const std::vector<Group> groups = groups_of(setup, summary.boundaries);
  double flow = 0, heat = 0, force = 0;
  for (const Group& group : groups) {
    flow = std::max(flow, group.mass_flow);
    if (group.is_wall) heat = std::max(heat, std::abs(group.heat_flow));
    if (group.is_wall) force = std::max(force, norm(group.force));
  }
  const double pressure = fields.at("pressure");
  std::vector<Monitor> monitors;
  for (const Group& group : groups) {
    if (summary.has_heat)
      monitors.push_back(group.monitor("heat_flow", std::max(heat, std::abs(group.heat_flow))));
    if (group.is_wall) {
      const double scale =
          std::max({norm(group.force), minor_part * force, round_off * pressure * group.area});
      for (const char* component : {"force_x", "force_y", "force_z"})
        monitors.push_back(group.monitor(component, scale));
      continue;
    }
    const double least_flow = round_off * setup.fluid.density * fields.at("velocity") * group.area;
    for (const std::string& name : group.names) {
      monitors.push_back({{name + ".mass_flow"}, std::max(flow, least_flow)});
      monitors.push_back({{name + ".mean_pressure"}, pressure});
    }
  }
  return monitors;
}

std::vector<Monitor> monitors_of(const Case& setup, const Summary& summary, const Sizes& fields) {
  std::vector<Monitor> monitors = boundary_monitors(setup, summary, fields);
  for (const Drive& drive : summary.drives)
    monitors.push_back({{drive.name + ".torque"}, std::abs(drive.torque)});
  for (const auto& [name, drag, lift, moment] : summary.coefficients) {
    const double force = std::hypot(drag, lift);
    monitors.push_back({{name + ".drag"}, std::max(std::abs(drag), minor_part * force)});
    monitors.push_back({{name + ".lift"}, force});
    monitors.push_back({{name + ".moment"}, std::max(std::abs(moment), force)});
  }
  for (const std::string& probe : summary.probe_names) {
    for (const std::string& column : summary.probes.columns)
      monitors.push_back({{fmt::format("{}.{}", probe, column)},
                          fields.at(fields.contains(column) ? column : "velocity")});
  }
  return monitors;
}

// The user's own share allows for no wandering.
bool holds_steady(const Monitor& monitor, const Case& setup, const Table& history, int window) {
  std::vector<double> sums(history.n_rows(), 0.0);
  for (const std::string& column : monitor.columns)
    std::ranges::transform(history.column(column), sums, sums.begin(), std::plus());
  if (!setup.solver.settle) return is_steady(sums, window, default_share * monitor.scale);
  return std::abs(statistics_of(std::span(sums).last(window)).drift) <=
         *setup.solver.settle * monitor.scale;
}

// A room without openings or sources is still warming while its walls' heat flows do not cancel.
bool balances_heat(const Case& setup, const Summary& summary, const Table& history, int window) {
  const auto is_open = [](const Boundary& entry) { return entry.is.inlet || entry.is.outlet; };
  const auto has_source = [](const ZoneSettings& zone) { return zone.heat_source || zone.solid; };
  if (!setup.heat || setup.heat->source || std::ranges::any_of(setup.zones, has_source) ||
      setup.heat->viscous_heating || std::ranges::any_of(setup.boundaries, is_open))
    return true;
  double net = 0, gross = 0;
  for (const BoundaryTotals& boundary : summary.boundaries) {
    if (boundary.pressure_rise || !find_boundary(setup.boundaries, boundary.name)->is.wall)
      continue;
    const std::vector<double> flows = history.column(boundary.name + ".heat_flow");
    const double mean = statistics_of(std::span(flows).last(window)).mean;
    net += mean;
    gross += std::abs(mean) / 2;
  }
  return std::abs(net) <= largest_net_heat * gross;
}

std::vector<SettledColumn> means_of(const Table& history, int window) {
  std::vector<SettledColumn> columns;
  for (const std::string& name : history.columns) {
    if (!is_result_column(name)) continue;
    const std::vector<double> values = history.column(name);
    const WindowStatistics found = statistics_of(std::span(values).last(window));
    columns.push_back({name, found.mean, found.spread});
  }
  return columns;
}

// The window in which the residuals have stopped falling, or zero.
int stalled_window(const Case& setup, const Summary& summary, const Table& history, int n_rows) {
  const std::vector<double> all = largest_residuals(summary.progress, history);
  const auto residuals = std::span(all).last(std::min(n_rows, size_of(all)));
  if (residuals.empty()) return 0;
  const int window = window_length(residuals, window_factor(setup));
  // The start is no part of any window.
  return 2 * window <= size_of(residuals) && !is_falling(residuals.last(window)) ? window : 0;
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

int settling_interval(const Case& setup) { return 5 * window_factor(setup); }

std::optional<Settled> find_settled(const Case& setup, const FlowSolver& solver,
                                    const Summary& summary, const Table& history, int n_rows) {
  Communicator& ranks = solver.mesh().communicator();
  Settled settled{ranks.max(ranks.is_root() ? stalled_window(setup, summary, history, n_rows) : 0)};
  if (settled.window == 0 || solver.net_force() > largest_net_force) return std::nullopt;
  const std::vector<Monitor> monitors = monitors_of(setup, summary, field_ranges(solver));
  const auto holds = [&](const Monitor& monitor) {
    return holds_steady(monitor, setup, history, settled.window);
  };
  if (ranks.any(ranks.is_root() && !(std::ranges::all_of(monitors, holds) &&
                                     balances_heat(setup, summary, history, settled.window))))
    return std::nullopt;
  if (ranks.is_root()) settled.columns = means_of(history, settled.window);
  share(settled.columns, ranks);
  return settled;
}

}  // namespace thalweg
