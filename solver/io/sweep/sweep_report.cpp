#include "solver/io/sweep/sweep_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "solver/io/report/chart.hpp"
#include "solver/io/report/report.hpp"
#include "solver/io/results/escape.hpp"
#include "solver/io/sweep/grid_convergence.hpp"

namespace thalweg {
namespace {

constexpr std::size_t max_sweep_charts = 16;
constexpr std::size_t max_sweep_notes = 40;

// Those that change by more than round-off of the largest of their unit; or else all.
std::vector<KeyResult> varying_results(const Sweep& sweep) {
  std::map<std::string, double> scales;
  std::map<std::string, std::pair<double, double>> ranges;
  for (const SweepRun& run : sweep.runs) {
    if (!run.record.has_answer()) continue;
    for (const KeyResult& result : run.record.results) {
      scales[result.unit] = std::max(scales[result.unit], std::abs(result.value));
      auto& [low, high] =
          ranges.try_emplace(result.title(), result.value, result.value).first->second;
      low = std::min(low, result.value);
      high = std::max(high, result.value);
    }
  }
  std::vector<KeyResult> kinds = sweep.result_kinds();
  const auto is_constant = [&](const KeyResult& kind) {
    const auto [low, high] = ranges[kind.title()];
    return !(high - low > 1e-6 * scales[kind.unit]);
  };
  if (!std::ranges::all_of(kinds, is_constant)) std::erase_if(kinds, is_constant);
  return kinds;
}

double answer_of(const KeyResult& kind, const SweepRun& run) {
  const KeyResult* result = result_like(kind, run);
  return result != nullptr && run.record.has_answer() ? result->value : NAN;
}

// The axis with the most values, a numeric one before others.
int abscissa_of(const Sweep& sweep) {
  const auto merit = [](const SweepAxis& axis) {
    return std::pair(!axis.numbers.empty() && axis.values.size() > 1, axis.values.size());
  };
  return static_cast<int>(std::ranges::max_element(sweep.axes, {}, merit) - sweep.axes.begin());
}

template <class X>
Chart chart_along(const Sweep& sweep, int axis, const KeyResult& kind, X x_of) {
  Chart chart{.title = kind.title(), .has_marks = true};
  for (auto line : sweep.lines_along(axis)) {
    if (chart.series.size() == max_series) break;
    std::ranges::stable_sort(line, {}, [&](const SweepRun* run) {
      return sweep.axes[axis].coordinate(run->choice[axis]);
    });
    Series& series = chart.series.emplace_back(Series{sweep.describe(*line[0], axis)});
    for (const SweepRun* run : line) {
      series.x.push_back(x_of(*run));
      series.y.push_back(answer_of(kind, *run));
    }
  }
  return chart;
}

std::string sweep_plots(const Sweep& sweep) {
  const int k = abscissa_of(sweep);
  const SweepAxis& axis = sweep.axes[k];
  const std::vector<KeyResult> kinds = varying_results(sweep);
  std::string html;
  for (const KeyResult& kind : std::span(kinds).first(std::min(kinds.size(), max_sweep_charts))) {
    Chart chart = chart_along(sweep, k, kind,
                              [&](const SweepRun& run) { return axis.coordinate(run.choice[k]); });
    chart.x_label = axis.key;
    if (axis.numbers.empty()) chart.x_names = axis.labels;
    const auto [low, high] = std::ranges::minmax(chart.series[0].x);
    chart.is_logarithmic_in_x = low > 0 && high >= 100 * low;
    html += chart_html(chart);
    const KeyResult drag{kind.owner, "drag coefficient"};
    if (kind.quantity != "lift coefficient" || axis.numbers.empty()) continue;
    chart = chart_along(sweep, k, kind, [&](const SweepRun& run) { return answer_of(drag, run); });
    chart.title = kind.owner + ": lift against drag";
    chart.x_label = drag.quantity;
    html += chart_html(chart);
  }
  const std::size_t n_lines = sweep.runs.size() / axis.values.size();
  if (n_lines <= max_series) return row_html(html);
  return row_html(html) +
         fmt::format("<p>These are the first {} of {} curves; sweep.csv has all.</p>\n", max_series,
                     n_lines);
}

std::string tally_html(const Sweep& sweep) {
  std::map<std::string, int> counts;
  double seconds = 0;
  for (const SweepRun& run : sweep.runs) {
    ++counts[run.record.shown_status()];
    seconds += run.record.seconds;
  }
  std::string html;
  for (const auto& [status, count] : counts)
    html += fmt::format("<span class=\"status {0}\">{1} {0}</span> ", escape_xml(status), count);
  return fmt::format(
      "<p>{}of {} runs, in {:.3g} s. The plots leave out those without an answer.</p>\n", html,
      sweep.runs.size(), seconds);
}

// A warning that several runs share stands once.
std::vector<std::string> notes_on(const Sweep& sweep) {
  std::vector<std::string> notes;
  std::map<std::string, int> counts;
  for (const SweepRun& run : sweep.runs) {
    if (!run.record.message.empty())
      notes.push_back(sweep.describe(run) + ": " + run.record.message);
    for (const std::string& warning : run.record.warnings) ++counts[warning];
  }
  for (const SweepRun& run : sweep.runs) {
    for (const std::string& warning : run.record.warnings) {
      if (const int count = std::exchange(counts[warning], 0); count > 0)
        notes.push_back((count > 1 ? fmt::format("{} runs", count) : sweep.describe(run)) + ": " +
                        warning);
    }
  }
  if (notes.size() <= max_sweep_notes) return notes;
  notes.resize(max_sweep_notes);
  notes.emplace_back("The runs' own reports have more.");
  return notes;
}

std::string studies_html(const Sweep& sweep) {
  std::string html;
  const std::vector<MeshStudy> studies = mesh_studies(sweep);
  for (const MeshStudy& study : std::span(studies).first(std::min(studies.size(), max_sweep_notes)))
    html += fmt::format("<p>{}</p>\n{}", escape_xml(study.text), table_html(study.rows));
  if (html.empty()) return html;
  return "<p>The observed order, the value extrapolated to cells of no size, and the grid "
         "convergence "
         "index (GCI) of the finest mesh, after Celik et al. (2008). They assume that the meshes "
         "differ in nothing but their cells' size.</p>\n" +
         html;
}

}  // namespace

Rows sweep_rows(const Sweep& sweep, std::size_t max_results) {
  std::vector<KeyResult> kinds = varying_results(sweep);
  kinds.resize(std::min(kinds.size(), max_results));
  Rows rows(1);
  for (const SweepAxis& axis : sweep.axes) rows[0].push_back(axis.key);
  rows[0].insert(rows[0].end(), {"status", "iterations"});
  for (const KeyResult& kind : kinds) rows[0].push_back(kind.title());
  for (const SweepRun& run : sweep.runs) {
    if (run.record.status == "pending") continue;
    auto& row = rows.emplace_back();
    for (std::size_t k = 0; k < sweep.axes.size(); ++k)
      row.push_back(sweep.axes[k].labels[run.choice[k]]);
    row.push_back(run.record.shown_status());
    row.push_back(std::to_string(run.record.iterations));
    for (const KeyResult& kind : kinds) {
      const KeyResult* result = result_like(kind, run);
      row.push_back(result != nullptr ? fmt::format("{:.6g}", result->value) : "-");
    }
  }
  return rows;
}

std::string sweep_report(const Case& setup, const Sweep& sweep, bool is_running) {
  std::vector<std::string> links;
  for (const SweepRun& run : sweep.runs) {
    if (run.record.status != "pending")
      links.push_back(run.record.last.values.empty() ? "" : run.folder + "/report.html");
  }
  const std::string body = tally_html(sweep) +
                           section_html("Mesh convergence", studies_html(sweep)) +
                           section_html("Results", sweep_plots(sweep)) +
                           section_html("Runs", table_html(sweep_rows(sweep, 6), links)) +
                           section_html("Warnings", alerts_html(notes_on(sweep))) +
                           section_html("Case", case_html(setup));
  return page_html(setup.name, body, is_running);
}

}  // namespace thalweg
