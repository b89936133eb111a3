// How large the fields have become, and where: for the bounds of steps, and to name a divergence.
#pragma once

#include <string>
#include <vector>

#include "solver/models/problem.hpp"

namespace thalweg {

// The largest magnitudes over all ranks, in the units of steps.
struct Extents {
  double speed = 0;
  double pressure = 0;
  std::vector<double> models;  // Of Model::excursion.

  // Without the pressure, whose level may be far above its unit.
  double largest() const;
};

struct Failure {
  std::string what;
  Vec3 position;
};

// Both are collective. The first gives the members of Extents in their order.
template <int D>
std::shared_ptr<Rider> defer_extents(const Problem<D>& problem);
template <int D>
Failure describe_failure(const Problem<D>& problem, const Extents& extents);

}  // namespace thalweg
