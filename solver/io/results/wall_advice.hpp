// How well the cells on walls suit the turbulence model.
#pragma once

#include "solver/io/results/boundary_totals.hpp"

namespace thalweg {

// The first cells' distance from one wall, in wall units.
struct YPlus {
  std::string wall;
  double min = 0;
  double mean = 0;
  double max = 0;
};

// For the walls among `totals`. Collective.
std::vector<YPlus> wall_y_plus(const Case& setup, const Mesh& mesh, const FlowSolver& solver,
                               const std::vector<BoundaryTotals>& totals);

// Of walls at which friction or heat transfer is known to err. Collective.
std::vector<std::string> wall_warnings(const Case& setup, const Mesh& mesh,
                                       const FlowSolver& solver, const std::vector<YPlus>& walls);

}  // namespace thalweg
