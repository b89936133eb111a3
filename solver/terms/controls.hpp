// Single numbers that are unknowns, because a flow through some faces sets them.
#pragma once

#include <map>
#include <string>

#include "solver/core/registers.hpp"

namespace thalweg {

struct Controls {
  Vec4 driving_force{};  // Uniform; what holds the mass flow through a periodic pair.
  // By name, in Pa: the rise of each fan, and the pressure of each outlet whose flow is held.
  std::map<std::string, double> pressures;

  // Takes another's values. Terms keep references to these.
  void take(const Controls& other) {
    driving_force = other.driving_force;
    for (auto& [name, value] : pressures) value = other.pressures.at(name);
  }
};

}  // namespace thalweg
