#pragma once

#include <span>
#include <vector>

#include "linalg/parallel/communicator.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

// All of space, divided among the ranks by recursive bisection of a sample of their points, so that
// each gets about as many.
class Territories {
 public:
  Territories(Communicator& ranks, std::span<const Vec3> points);  // Collective.

  int rank_of(const Vec3& point) const {
    int holder = 0;
    for_each_near(point, 0, [&](int rank) { holder = rank; });
    return holder;
  }

  // Calls visit(rank) for all that come within `reach` of a point along each axis.
  template <class Visit>
  void for_each_near(const Vec3& point, double reach, Visit visit) const {
    descend(0, size_of(cuts_), point, reach, visit);
  }

 private:
  struct Cut {
    int axis = 0;
    double level = 0;
  };

  template <class Visit>
  void descend(int first, int end, const Vec3& point, double reach, Visit& visit) const {
    if (end - first == 1) return visit(first);
    const int middle = (first + end) / 2;
    const auto [axis, level] = cuts_[middle];
    if (point[axis] - reach < level) descend(first, middle, point, reach, visit);
    if (!(point[axis] + reach < level)) descend(middle, end, point, reach, visit);
  }
  void bisect(int first, int end, std::span<Vec3> samples);

  std::vector<Cut> cuts_;  // Each between that rank and the one before.
};

}  // namespace thalweg
