#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "linalg/parallel/communicator.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

// A box along the axes; empty at first.
struct Bounds {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Vec3 min{far, far, far};
  Vec3 max{-far, -far, -far};

  void include(const Bounds& other) {
    for (int axis = 0; axis < 3; ++axis) {
      min[axis] = std::min(min[axis], other.min[axis]);
      max[axis] = std::max(max[axis], other.max[axis]);
    }
  }
  void include(const Vec3& point) { include({point, point}); }
  // Around those of all ranks. Collective.
  Bounds over_all(Communicator& ranks) const {
    std::array ends{-min[0], -min[1], -min[2], max[0], max[1], max[2]};
    ranks.reduce(ends, Reduction::max);
    return {{0 - ends[0], 0 - ends[1], 0 - ends[2]}, {ends[3], ends[4], ends[5]}};
  }
  double diagonal() const { return norm(max - min); }

  // Zero where the two overlap.
  double squared_distance(const Bounds& other) const {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double gap =
          std::max(std::max(min[axis] - other.max[axis], other.min[axis] - max[axis]), 0.0);
      sum += gap * gap;
    }
    return sum;
  }
};

template <class Points>
Bounds bounds_of(const Points& points) {
  Bounds bounds;
  for (const Vec3& point : points) bounds.include(point);
  return bounds;
}

}  // namespace thalweg
