#include "solver/case/profile.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "linalg/error.hpp"

namespace thalweg {

namespace {

Error second_value(const CsvTable& table, std::size_t row) {
  return input_error("{}: data row {} gives a second value for the same point; remove one",
                     table.name(), row + 1);
}

}  // namespace

Profile::Profile(const CsvTable& table, const std::string& column, const std::string& along) {
  const std::vector<double> values = table.column(column).value_or(std::vector<double>());
  std::vector<std::size_t> places(values.size(), 0);
  std::vector<std::array<double, 4>> points(values.size());
  double n_grid_points = 1;
  for (int coordinate = 0; coordinate < 4; ++coordinate) {
    const std::string heading =
        coordinate == 0 && along == "flow" ? along : std::string(1, "xyzt"[coordinate]);
    if (!along.empty() && along != heading) continue;
    // A capital T is a temperature, unless `along` says that it is the time.
    if (heading == "t" && along.empty() && !table.has_heading("t")) continue;
    const auto positions = table.column(heading);
    if (!positions) continue;
    std::vector<double> knots = *positions;
    std::ranges::sort(knots);
    knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
    if (knots.size() < 2) continue;
    for (std::size_t row = 0; row < places.size(); ++row) {
      points[row][coordinate] = (*positions)[row];
      places[row] = places[row] * knots.size() +
                    (std::ranges::lower_bound(knots, (*positions)[row]) - knots.begin());
    }
    n_grid_points *= static_cast<double>(knots.size());
    axes_.push_back({coordinate, std::move(knots)});
  }
  if (axes_.empty()) {
    throw input_error("{}: the table needs a column {} with at least two different values",
                      table.name(), along.empty() ? "x, y, z or t" : along);
  }
  if (n_grid_points <= static_cast<double>(values.size())) {
    values_.assign(static_cast<std::size_t>(n_grid_points), NAN);
    for (std::size_t row = 0; row < values.size(); ++row) {
      double& value = values_[places[row]];
      if (!std::isnan(value) && value != values[row]) throw second_value(table, row);
      value = values[row];
    }
  }
  if (values_.empty() || std::ranges::any_of(values_, [](double v) { return std::isnan(v); }))
    scatter(table, values, points);
}

void Profile::scatter(const CsvTable& table, const std::vector<double>& values,
                      const std::vector<std::array<double, 4>>& places) {
  std::map<double, std::map<std::array<double, 3>, double>> by_time;
  for (std::size_t row = 0; row < values.size(); ++row) {
    const auto [x, y, z, t] = places[row];
    if (by_time[t].emplace(std::array{x, y, z}, values[row]).first->second != values[row])
      throw second_value(table, row);
  }
  values_.clear();
  for (const auto& [time, rows] : by_time) {
    if (rows.size() < 2) {
      throw input_error(
          "{}: at t = {} there is one point only; give a profile for each time, or name one "
          "coordinate with 'along'",
          table.name(), time);
    }
    std::vector<Vec3> points;
    std::vector<double> own;
    for (const auto& [point, value] : rows) {
      points.emplace_back(point[0], point[1], point[2]);
      own.push_back(value);
    }
    scatters_.emplace_back(std::move(points), std::move(own));
  }
}

double Profile::operator()(const std::array<double, 4>& position_and_time) const {
  if (scatters_.empty()) return interpolate(position_and_time, 0, 0);
  return interpolate(position_and_time, axes_.size() - (scatters_.size() > 1 ? 1 : 0), 0);
}

bool Profile::uses(const std::string& coordinate) const {
  return std::ranges::any_of(axes_, [&](const Axis& axis) {
    return coordinate == std::string(1, "xyzt"[axis.coordinate]);
  });
}

double Profile::interpolate(const std::array<double, 4>& point, std::size_t axis,
                            std::size_t row) const {
  if (axis == axes_.size())
    return scatters_.empty() ? values_[row] : scatters_[row]({point[0], point[1], point[2]});
  const std::vector<double>& knots = axes_[axis].knots;
  const double x = std::clamp(point[axes_[axis].coordinate], knots.front(), knots.back());
  const std::size_t above = std::lower_bound(knots.begin() + 1, knots.end(), x) - knots.begin();
  const double weight = (x - knots[above - 1]) / (knots[above] - knots[above - 1]);
  row = row * knots.size() + above;
  return std::lerp(interpolate(point, axis + 1, row - 1), interpolate(point, axis + 1, row),
                   weight);
}

}  // namespace thalweg
