#pragma once

#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

// The temperature and the passive scalars on one boundary, in the order of carried_names().
struct CarriedMeans {
  std::string boundary;
  std::vector<double> by_area;
  std::vector<double> by_flow;  // Weighted by the net mass flux; empty where that is none.
  double lowest_temperature = 0;
  double highest_temperature = 0;
  double heat_flux = 0;  // Conducted into the fluid, by area.
};

// For the patches and the sides of periodic pairs. Collective.
std::vector<CarriedMeans> carried_means(const Case& setup, const Mesh& mesh,
                                        const FlowSolver& solver);

struct ZoneTemperature {
  std::string zone;
  double volume;
  double min;
  double mean;
  double max;
};

// Over the cells of each of the case's zones, if it has heat. Collective.
std::vector<ZoneTemperature> zone_temperatures(const Case& setup, const FlowSolver& solver);

}  // namespace thalweg
