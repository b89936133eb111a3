#pragma once

#include "solver/io/report/page.hpp"
#include "solver/io/sweep/sweep.hpp"

namespace thalweg {

// A row for each run that has begun, with the first of the results that vary.
Rows sweep_rows(const Sweep& sweep, std::size_t max_results);

// report.html: the results against what varies. `setup` is the case of any of the runs.
std::string sweep_report(const Case& setup, const Sweep& sweep, bool is_running);

}  // namespace thalweg
