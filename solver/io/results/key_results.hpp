// The numbers for which a case is run, in the order in which people look for them.
#pragma once

#include <string>
#include <vector>

#include "solver/io/results/summary.hpp"

namespace thalweg {

struct KeyResult {
  std::string owner;  // A set of coefficients, a probe, a zone, or a group of boundaries.
  std::string quantity;
  std::string unit;
  double value = 0;      // Its mean, if the run has settled and the history has it.
  double spread = 0;     // About that mean; for a sum, at most this.
  bool is_chief = true;  // Else it is a load on a wall that is no body's; these come last.

  std::string title() const { return owner + ": " + quantity + (unit.empty() ? "" : ", " + unit); }
};

// Coefficients, zones, drives, fans, probes, the flow through the mesh, and the loads on its walls.
// The summary must be complete.
std::vector<KeyResult> key_results(const Case& setup, const Summary& summary, const Table& history);

}  // namespace thalweg
