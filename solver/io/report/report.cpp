#include "solver/io/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "solver/io/report/page.hpp"
#include "solver/io/report/plots.hpp"
#include "solver/io/report/tables.hpp"
#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

constexpr std::size_t max_lines = 12;
constexpr std::size_t max_case_characters = 20'000;

std::string alerts_html(const std::vector<std::string>& messages) {
  std::string html;
  for (const std::string& message : messages) {
    html += fmt::format("<p class=\"alert\">{}</p>\n", escape_xml(message));
  }
  return html;
}

std::string outcome_html(const Summary& summary) {
  const Progress& progress = summary.progress;
  std::string html = fmt::format(
      "<p><span class=\"status {0}\">{0}</span> {1} method, {2} iterations in {3:.3g} s, on {4} "
      "cells with {5}</p>\n",
      status_name(progress.status), escape_xml(summary.method), progress.iterations,
      summary.seconds.setup + summary.seconds.solve, summary.n_cells,
      parallel_text(summary.n_processes, summary.n_threads));
  if (progress.status == Status::diverged) {
    html += alerts_html(
        {progress.divergence, "The pictures show the last good state, with a ring at that place."});
  }
  if (summary.settled) html += fmt::format("<p>{}</p>\n", settled_text(*summary.settled));
  if (summary.diagnosis) html += alerts_html({summary.diagnosis->advice});
  return html;
}

std::string mesh_and_case_html(const Case& setup, const MeshQuality& quality) {
  const std::string text = setup.text.substr(0, max_case_characters);
  std::string source = fmt::format("<pre>{}{}</pre>\n", escape_xml(text),
                                   text.size() < setup.text.size() ? "\n..." : "");
  for (const std::string& setting : setup.settings) {
    source += fmt::format("<pre>--set {}</pre>\n", escape_xml(setting));
  }
  return section_html("Mesh", table_html(size_rows(quality)) + table_html(quality_rows(quality))) +
         section_html("Case", source);
}

}  // namespace

std::string run_report(const Case& setup, const MeshQuality& quality, const Summary& summary,
                       const Table& history, const std::string& pictures,
                       const std::vector<Table>& lines) {
  std::string line_charts;
  for (std::size_t i = 0; i < std::min(lines.size(), max_lines); ++i) {
    line_charts +=
        line_plots(setup.fields, setup.output.lines[i].name, lines[i], summary.dimension);
  }
  const std::string body =
      outcome_html(summary) + section_html("Warnings", alerts_html(summary.warnings)) +
      section_html("Coefficients",
                   table_html(coefficient_rows(summary)) + coefficient_plots(summary, history)) +
      section_html("Flow", pictures) +
      section_html("Convergence", residual_plots(summary, history)) +
      section_html("Boundaries",
                   table_html(boundary_rows(summary)) + table_html(pressure_change_rows(summary)) +
                       table_html(zone_rows(summary)) + table_html(drive_rows(summary)) +
                       force_plots(summary, history)) +
      section_html("Probes", table_html(probe_rows(setup.fields, summary)) +
                                 probe_plots(setup.fields, summary, history)) +
      section_html("Lines", line_charts) +
      section_html("Where the time went", table_html(timing_rows(summary.timings))) +
      mesh_and_case_html(setup, quality);
  return page_html(setup.name, body, summary.progress.status == Status::running);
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
