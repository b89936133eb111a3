#pragma once

#include "solver/io/results/summary.hpp"
#include "solver/io/results/table.hpp"

namespace thalweg {

// Adds the state that `summary` describes as a row, unless it has one or is only the start of a
// run. Rows from before a restart, which took `earlier_seconds`, get NaN in columns that are new.
void append_history(const Summary& summary, double earlier_seconds, Table& history);

// The last row, with the means in place of the values if the run has settled.
Table final_row(const Summary& summary, const Table& history);

// Whether a column belongs to a boundary, zone, probe or coefficient, and not to the iteration.
bool is_result_column(const std::string& name);

// For each row, of the equations in `progress`.
std::vector<double> largest_residuals(const Progress& progress, const Table& history);

}  // namespace thalweg
