#include "solver/io/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "solver/io/report/chart.hpp"
#include "solver/io/report/page.hpp"
#include "solver/io/report/plots.hpp"
#include "solver/io/report/tables.hpp"
#include "solver/io/results/escape.hpp"
#include "solver/io/results/key_results.hpp"

namespace thalweg {
namespace {

constexpr std::size_t max_page_bytes = 4'900'000;
constexpr int max_cards = 6;
constexpr std::size_t max_lines = 12;
constexpr std::size_t max_case_characters = 20'000;

std::string outcome_html(const Summary& summary, const std::string& cards) {
  const Progress& progress = summary.progress;
  std::string html = fmt::format(
      "<p><span class=\"status {0}\">{0}</span> {1} method, {2} iterations in {3:.3g} s, on {4} "
      "cells with {5}</p>\n",
      status_name(progress.status), escape_xml(summary.method), progress.iterations,
      summary.seconds.setup + summary.seconds.solve, summary.n_cells,
      parallel_text(summary.n_processes, summary.n_threads));
  html += cards;
  if (progress.status == Status::diverged) {
    html += alerts_html(
        {progress.divergence, "The pictures show the last good state, with a ring at that place."});
  }
  if (summary.settled) html += fmt::format("<p>{}</p>\n", settled_text(*summary.settled));
  if (summary.diagnosis) html += alerts_html({summary.diagnosis->advice});
  return html;
}

std::string card_html(std::span<const KeyResult> results) {
  std::string html = fmt::format("<div class=\"card\"><b>{}</b>", escape_xml(results[0].owner));
  for (const auto& [owner, quantity, unit, value, spread, is_chief] : results) {
    // A force's component, say, may be round-off beside the others.
    const bool is_nil = std::ranges::any_of(
        results, [&, size = std::abs(value), &own = unit](const KeyResult& other) {
          return other.unit == own && size < 1e-6 * std::abs(other.value);
        });
    html += fmt::format(
        "<span>{}<big>{:.5g}{} {}</big></span>", escape_xml(quantity), is_nil ? 0 : value,
        !is_nil && spread > 1e-5 * std::abs(value) ? fmt::format(" ± {:.2g}", spread) : "",
        escape_xml(unit));
  }
  return html + "</div>\n";
}

// The first of the key results, a card for each owner. The loads on walls that are no body's stand
// there only for want of others.
std::string cards_html(std::span<const KeyResult> results) {
  std::string html;
  const bool has_chief = !results.empty() && results[0].is_chief;
  for (int n = 0; n < max_cards && !results.empty() && results[0].is_chief == has_chief; ++n) {
    const auto end = std::ranges::find_if(
        results, [&](const KeyResult& other) { return other.owner != results[0].owner; });
    html += card_html({results.begin(), end});
    results = {end, results.end()};
  }
  return html.empty() ? "" : "<div class=\"cards\">\n" + html + "</div>\n";
}

std::string boundaries_html(const Summary& summary) {
  std::string html = table_html(group_rows(summary));
  if (summary.groups.size() < summary.boundaries.size())
    html += details_html("Each boundary", table_html(boundary_rows(summary)));
  return html + table_html(pressure_change_rows(summary)) + table_html(zone_rows(summary)) +
         table_html(drive_rows(summary));
}

std::string mesh_and_case_html(const Case& setup, const MeshQuality& quality) {
  return section_html("Mesh", table_html(size_rows(quality)) + table_html(quality_rows(quality))) +
         section_html("Case", case_html(setup));
}

}  // namespace

std::string case_html(const Case& setup) {
  const std::string text = setup.text.substr(0, max_case_characters);
  std::string source = fmt::format("<pre>{}{}</pre>\n", escape_xml(text),
                                   text.size() < setup.text.size() ? "\n..." : "");
  for (const std::string& setting : setup.settings) {
    source +=
        fmt::format("<pre>--set {}</pre>\n", escape_xml(setting.substr(0, max_case_characters)));
  }
  return source;
}

std::string RunPage::with(const std::string& walls) const {
  return page_html(title, above + section_html("Walls", walls) + below, reloads);
}

std::size_t RunPage::bytes_left() const {
  return max_page_bytes - std::min(max_page_bytes, above.size() + below.size());
}

RunPage run_report(const Case& setup, const MeshQuality& quality, const Summary& summary,
                   const Table& history, const std::string& pictures,
                   const std::vector<Table>& lines) {
  std::string line_charts;
  for (std::size_t i = 0;
       i < std::min(lines.size(), max_lines) && line_charts.size() < max_chart_bytes; ++i) {
    line_charts +=
        line_plots(setup.fields, setup.output.lines[i].name, lines[i], summary.dimension);
  }
  const bool has_numbers = summary.progress.status != Status::diverged;
  return {
      setup.name,
      outcome_html(summary, has_numbers ? cards_html(key_results(setup, summary, history)) : "") +
          section_html("Warnings", alerts_html(summary.warnings)),
      section_html("Flow", pictures) +
          section_html("Coefficients", table_html(coefficient_rows(summary)) +
                                           coefficient_plots(summary, history)) +
          section_html("Convergence", residual_plots(summary, history)) +
          section_html("Boundaries", boundaries_html(summary) + force_plots(summary, history)) +
          section_html("Probes", table_html(probe_rows(setup.fields, summary)) +
                                     probe_plots(setup.fields, summary, history)) +
          section_html("Lines", line_charts) +
          section_html("Where the time went", table_html(timing_rows(summary.timings))) +
          mesh_and_case_html(setup, quality),
      summary.progress.status == Status::running};
}

std::string comparison_report(const Case& setup, const MeshQuality& quality,
                              const std::vector<Outcome>& outcomes) {
  std::vector<std::string> warnings;
  std::string pictures;
  for (const Outcome& outcome : outcomes) {
    const Summary& summary = outcome.summary;
    if (pictures.empty() && succeeded(summary.progress.status)) pictures = outcome.pictures;
    for (const std::string& warning : summary.warnings) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
    if (summary.progress.status == Status::diverged) {
      warnings.push_back(summary.method + " diverged: " + summary.progress.divergence);
    }
  }
  const std::string body =
      "<p>Each method from the same initial field to the same tolerance. The default may begin "
      "with iterations on coarser meshes, which the last column counts and its seconds include. "
      "Speed-up and difference are "
      "against the first that converged; each method's folder has its own report.</p>\n" +
      table_html(comparison_rows(outcomes)) +
      section_html("Convergence", residual_plots(outcomes)) +
      section_html("Warnings", alerts_html(warnings)) + section_html("Flow", pictures) +
      mesh_and_case_html(setup, quality);
  return page_html(setup.name, body, false);
}

}  // namespace thalweg
