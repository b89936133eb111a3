// report.html: one page on a run or a comparison.
#pragma once

#include <string>
#include <vector>

#include "solver/io/results/summary.hpp"

namespace thalweg {

// A run's page, but for the view of its walls, which gets the room that the rest leaves.
struct RunPage {
  std::string title;
  std::string above;
  std::string below;
  bool reloads = false;

  std::size_t bytes_left() const;
  std::string with(const std::string& walls) const;
};

// `pictures` is from pictures_html; `lines` has a table for each line of the case.
RunPage run_report(const Case& setup, const MeshQuality& quality, const Summary& summary,
                   const Table& history, const std::string& pictures,
                   const std::vector<Table>& lines);

// Its text, and what was changed in it.
std::string case_html(const Case& setup);

std::string comparison_report(const Case& setup, const MeshQuality& quality,
                              const std::vector<Outcome>& outcomes);

}  // namespace thalweg
