#include "solver/io/report/plots.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "solver/io/report/chart.hpp"
#include "solver/io/report/page.hpp"
#include "solver/io/report/tables.hpp"
#include "solver/io/results/history.hpp"

namespace thalweg {
namespace {

// Names in the history, whose columns are summed.
struct Owners {
  std::string label;
  std::vector<std::string> names;
};

// One history column of several boundaries or probes.
std::string history_chart(const std::string& title, const std::vector<Owners>& curves,
                          const std::string& quantity, const Table& history) {
  const std::vector<double> times = history.column("time");
  const std::string clock = !times.empty() && times.back() > 0 ? "time" : "iteration";
  Chart chart{.title = title, .x_label = clock == "time" ? "time, s" : clock, .skips_start = true};
  for (const auto& [label, names] : std::span(curves).first(std::min(curves.size(), max_series))) {
    Series& series = chart.series.emplace_back(Series{label, history.column(clock)});
    for (const std::string& name : names) {
      const std::vector<double> part = history.column(fmt::format("{}.{}", name, quantity));
      series.y.resize(part.size(), 0.0);
      std::ranges::transform(series.y, part, series.y.begin(), std::plus());
    }
  }
  return chart_html(chart);
}

template <class Items, class Name = std::identity>
std::vector<Owners> each_of(const Items& items, Name name = {}) {
  std::vector<Owners> curves;
  curves.reserve(items.size());
  for (const auto& item : items)
    curves.push_back({std::invoke(name, item), {std::invoke(name, item)}});
  return curves;
}

template <class MakeSeries>
std::string against_both_clocks(const std::string& subject, MakeSeries make_series) {
  return row_html(
      chart_html({subject + " by iteration", "iteration", make_series("iteration"), true}) +
      chart_html({subject + " by wall time", "seconds", make_series("seconds"), true}));
}

}  // namespace

std::string residual_plots(const Summary& summary, const Table& history) {
  return against_both_clocks("Residuals", [&](const std::string& clock) {
    std::vector<Series> series;
    for (const NamedValue& residual : summary.progress.residuals) {
      series.push_back({residual.name, history.column(clock), history.column(residual.name)});
    }
    return series;
  });
}

std::string residual_plots(const std::vector<Outcome>& outcomes) {
  return against_both_clocks("Largest residual", [&](const std::string& clock) {
    std::vector<Series> series(outcomes.size());
    std::ranges::transform(outcomes, series.begin(), [&](const Outcome& outcome) {
      return Series{outcome.summary.method, outcome.history.column(clock),
                    largest_residuals(outcome.summary.progress, outcome.history)};
    });
    return series;
  });
}

std::string force_plots(const Summary& summary, const Table& history) {
  std::vector<Owners> walls;
  for (const BoundaryGroup& group : wall_groups(summary.groups)) {
    walls.push_back({group.name});
    for (const int i : group.members) walls.back().names.push_back(summary.boundaries[i].name);
  }
  std::string html;
  for (const char axis : std::string_view("xyz", summary.dimension)) {
    html += history_chart(fmt::format("Force on the walls in {}, N", axis), walls,
                          fmt::format("force_{}", axis), history);
  }
  html += history_chart("Torque, N m", each_of(summary.drives, &Drive::name), "torque", history) +
          history_chart("Heat out through the walls, W", walls, "heat_flow", history);
  return row_html(html);
}

std::string coefficient_plots(const Summary& summary, const Table& history) {
  const std::vector<Owners> names = each_of(summary.coefficients, &Coefficients::name);
  return row_html(history_chart("Drag coefficient", names, "drag", history) +
                  history_chart("Lift coefficient", names, "lift", history));
}

std::string probe_plots(const Fields& fields, const Summary& summary, const Table& history) {
  std::string html;
  for (const std::string& quantity : summary.probes.columns) {
    if (summary.dimension == 2 && quantity == "velocity_z") continue;
    if (html.size() > max_chart_bytes) break;
    html += history_chart(fields.label(quantity), each_of(summary.probe_names), quantity, history);
  }
  return row_html(html);
}

std::string line_plots(const Fields& fields, const std::string& name, const Table& line,
                       int dimension) {
  const auto chart = [&](const std::string& field, const std::vector<std::string>& columns) {
    Chart made{name + ": " + fields.label(field), "distance, m"};
    for (const std::string& column : columns) {
      made.series.push_back({column, line.column("distance"), line.column(column)});
    }
    return chart_html(made);
  };
  std::vector<std::string> components{"velocity_x", "velocity_y", "velocity_z"};
  components.resize(dimension);
  std::string html;
  for (const FieldInfo& field : fields) {
    if (field.title.empty() || !field.is_solved) continue;
    html += chart(field.name, field.name == "velocity" ? components : std::vector{field.name});
  }
  return row_html(html);
}

}  // namespace thalweg
