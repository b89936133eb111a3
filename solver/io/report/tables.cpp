#include "solver/io/report/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace thalweg {
namespace {

std::string digits(double value, int n) { return fmt::format("{:.{}g}", value, n); }

std::string point_text(const Vec3& point, int dimension) {
  return fmt::format("({:.5g})", fmt::join(std::span(point.components).first(dimension), ", "));
}

// Weighted by the flow, if there is one.
std::optional<double> temperature_of(const Summary& summary, const std::string& boundary) {
  const auto means = std::ranges::find(summary.carried, boundary, &CarriedMeans::boundary);
  if (means == summary.carried.end() || means->by_area.empty()) return std::nullopt;
  return (means->by_flow.empty() ? means->by_area : means->by_flow).front();
}

// Flows and forces are summed, and the rest averaged by area.
std::vector<std::string> group_row(const Summary& summary, const BoundaryGroup& group) {
  BoundaryTotals sum;
  double temperature = 0;
  for (const int i : group.members) {
    const BoundaryTotals& part = summary.boundaries[i];
    sum.mass_flow += part.mass_flow;
    sum.force += part.force;
    sum.heat_flow += part.heat_flow;
    sum.wetted_area += part.wetted_area;
    sum.mean_pressure += part.wetted_area * part.mean_pressure;
    sum.mean_y_plus += part.wetted_area * part.mean_y_plus;
    if (const auto own = temperature_of(summary, part.name)) {
      sum.area += part.area;
      temperature += part.area * *own;
    }
  }
  const double weight = sum.wetted_area > 0 ? 1 / sum.wetted_area : 0;
  std::vector row{group.name, digits(sum.mass_flow, 5), digits(weight * sum.mean_pressure, 6)};
  for (int axis = 0; axis < summary.dimension; ++axis) row.push_back(digits(sum.force[axis], 5));
  if (summary.has_heat)
    row.insert(row.end(),
               {digits(sum.heat_flow, 5), sum.area > 0 ? digits(temperature / sum.area, 6) : ""});
  row.push_back(sum.mean_y_plus > 0 ? digits(weight * sum.mean_y_plus, 3) : "");
  return row;
}

Rows rows_of_groups(const Summary& summary, const std::vector<BoundaryGroup>& groups) {
  Rows rows{{"boundary", "outflow, kg/s", "pressure, Pa"}};
  for (int axis = 0; axis < summary.dimension; ++axis)
    rows[0].push_back(fmt::format("force {}, N", "xyz"[axis]));
  if (summary.has_heat) rows[0].insert(rows[0].end(), {"heat out, W", "temperature, K"});
  rows[0].emplace_back("mean y+");
  for (const BoundaryGroup& group : groups) rows.push_back(group_row(summary, group));
  return rows;
}

}  // namespace

std::string extent_text(const MeshQuality& quality) {
  const Vec3 sides = quality.extent.max - quality.extent.min;
  return fmt::format("{:.4g} m",
                     fmt::join(std::span(sides.components).first(quality.dimension), " x "));
}

std::string parallel_text(int n_processes, int n_threads) {
  return fmt::format("{} rank{} x {} thread{}", n_processes, n_processes == 1 ? "" : "s", n_threads,
                     n_threads == 1 ? "" : "s");
}

Rows size_rows(const MeshQuality& quality) {
  Rows rows{{fmt::format("cells in {}D", quality.dimension), std::to_string(quality.n_cells)}};
  for (const auto& [name, count] : quality.shapes)
    rows.push_back({"  " + name, std::to_string(count)});
  for (const auto& [name, count] : quality.zones) {
    rows.push_back({"  in zone " + name, std::to_string(count)});
  }
  rows.insert(rows.end(), {{"faces", std::to_string(quality.n_faces)},
                           {"connected regions", std::to_string(quality.n_regions)},
                           {"extent", extent_text(quality)},
                           {"  from", point_text(quality.extent.min, quality.dimension)},
                           {"  to", point_text(quality.extent.max, quality.dimension)},
                           {"volume, m^3", digits(quality.volume, 6)},
                           {"  smallest cell", digits(quality.min_cell_volume, 3)},
                           {"  largest cell", digits(quality.max_cell_volume, 3)}});
  return rows;
}

Rows boundary_size_rows(const MeshQuality& quality) {
  Rows rows{{"boundary", "faces", "area, m^2"}};
  for (const BoundarySize& boundary : quality.boundaries) {
    rows.push_back({boundary.name, std::to_string(boundary.n_faces), digits(boundary.area, 5)});
  }
  for (const auto& [name, n_faces, area] : quality.interior_surfaces)
    rows.push_back({name + " (interior)", std::to_string(n_faces), digits(area, 5)});
  return rows;
}

Rows quality_rows(const MeshQuality& quality) {
  const auto row = [&](const std::string& name, const QualityMeasure& measure) {
    return std::vector{
        name, digits(measure.mean, 3), digits(measure.max, 3),
        measure.max > 0 ? point_text(measure.worst_position, quality.dimension) : ""};
  };
  return {{"quality", "mean", "worst", "near"},
          row("non-orthogonality, degrees", quality.non_orthogonality),
          row("skewness", quality.skewness),
          row("aspect ratio", quality.aspect_ratio),
          row("volume ratio", quality.volume_ratio),
          row("openness", quality.openness)};
}

Rows boundary_rows(const Summary& summary) {
  std::vector<BoundaryGroup> singles(summary.boundaries.size());
  for (int i = 0; i < size_of(singles); ++i) singles[i] = {summary.boundaries[i].name, {i}};
  return rows_of_groups(summary, singles);
}

Rows group_rows(const Summary& summary) { return rows_of_groups(summary, summary.groups); }

Rows pressure_change_rows(const Summary& summary) {
  Rows rows{{"across", "pressure rise, Pa"}};
  for (const BoundaryTotals& totals : summary.boundaries) {
    if (totals.pressure_rise.value_or(0) != 0)
      rows.push_back({totals.name, digits(totals.pressure_rise.value_or(0), 6)});
    if (totals.pressure_drop && totals.mass_flow < 0)
      rows.push_back({"the period from " + totals.name, digits(-*totals.pressure_drop, 6)});
  }
  return rows;
}

Rows zone_rows(const Summary& summary) {
  Rows rows{{"zone", "least temperature, K", "mean", "largest"}};
  for (const auto& [zone, volume, min, mean, max] : summary.zone_temperatures)
    rows.push_back({zone, digits(min, 6), digits(mean, 6), digits(max, 6)});
  return rows;
}

Rows drive_rows(const Summary& summary) {
  Rows rows{{"turning", "torque, N m", "power, W"}};
  for (const Drive& drive : summary.drives)
    rows.push_back({drive.name, digits(drive.torque, 5), digits(drive.power, 5)});
  return rows;
}

Rows coefficient_rows(const Summary& summary) {
  Rows rows{{"coefficients", "drag", "lift", "moment"}};
  for (const auto& [name, drag, lift, moment] : summary.coefficients) {
    rows.push_back({name, digits(drag, 5), digits(lift, 5), digits(moment, 5)});
    if (!summary.settled) continue;
    std::vector<std::string> means{"  mean"}, spreads{"  spread"};
    for (const char* quantity : {".drag", ".lift", ".moment"}) {
      const auto column =
          std::ranges::find(summary.settled->columns, name + quantity, &SettledColumn::name);
      means.push_back(digits(column->mean, 5));
      spreads.push_back(digits(column->spread, 2));
    }
    rows.insert(rows.end(), {means, spreads});
  }
  return rows;
}

Rows probe_rows(const Fields& fields, const Summary& summary) {
  Rows rows{{"probe"}};
  for (const std::string& name : summary.probe_names) rows.push_back({name});
  for (const std::string& field : summary.probes.columns) {
    if (summary.dimension == 2 && field == "velocity_z") continue;
    rows[0].push_back(fields.label(field));
    const std::vector<double> values = summary.probes.column(field);
    for (std::size_t i = 0; i < values.size(); ++i) rows[i + 1].push_back(digits(values[i], 6));
  }
  return rows;
}

Rows comparison_rows(const std::vector<Outcome>& outcomes) {
  Rows rows{
      {"method", "status", "iterations", "linear", "seconds", "speed-up", "difference", "coarse"}};
  for (const Outcome& outcome : outcomes) {
    const Progress& progress = outcome.summary.progress;
    rows.push_back({outcome.summary.method, status_name(progress.status),
                    std::to_string(progress.iterations), std::to_string(progress.linear_iterations),
                    fmt::format("{:.3f}", outcome.seconds()),
                    outcome.speed_up ? fmt::format("{:.2f}", *outcome.speed_up) : "-",
                    outcome.difference ? fmt::format("{:.1e}", *outcome.difference) : "-",
                    std::to_string(progress.coarse_iterations)});
  }
  return rows;
}

Rows timing_rows(const std::vector<Timing>& sections) {
  double total = 0;
  for (const Timing& section : sections) total += section.depth == 0 ? section.seconds : 0;
  Rows rows{{"on the first rank", "seconds", "share", "calls"}};
  for (const Timing& section : sections) {
    rows.push_back(
        {std::string(2 * section.depth, ' ') + section.name, fmt::format("{:.4f}", section.seconds),
         fmt::format("{:.1f}%", 100 * section.seconds / total), std::to_string(section.n_calls)});
  }
  return rows;
}

}  // namespace thalweg
