// Results as rows of text under a header, for the report and the terminal alike.
#pragma once

#include <vector>

#include "solver/io/report/page.hpp"
#include "solver/io/results/summary.hpp"

namespace thalweg {

Rows size_rows(const MeshQuality& quality);
Rows boundary_size_rows(const MeshQuality& quality);
Rows quality_rows(const MeshQuality& quality);
Rows boundary_rows(const Summary& summary);
Rows group_rows(const Summary& summary);
// The rise across each fan and porous jump, and the drop along a periodic duct.
Rows pressure_change_rows(const Summary& summary);
Rows zone_rows(const Summary& summary);
Rows drive_rows(const Summary& summary);
Rows coefficient_rows(const Summary& summary);  // Of a settled run, with their means.
Rows probe_rows(const Fields& fields, const Summary& summary);
Rows comparison_rows(const std::vector<Outcome>& outcomes);
Rows timing_rows(const std::vector<Timing>& sections);

// "2.2 x 0.41 m"
std::string extent_text(const MeshQuality& quality);
// "2 ranks x 1 thread"
std::string parallel_text(int n_processes, int n_threads);

}  // namespace thalweg
