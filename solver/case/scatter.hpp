// Values at scattered points, on a line, on a surface or in space.
#pragma once

#include <vector>

#include "mesh/search/box_tree.hpp"

namespace thalweg {

// Interpolates by a linear fit to the nearest points (moving least squares), with Franke and
// Nielson's weights ((R - d) / (R d))^2. That meets the points, and is kept within their values.
class Scatter {
 public:
  // No two points may coincide.
  Scatter(std::vector<Vec3> points, std::vector<double> values);
  double operator()(const Vec3& position) const;

 private:
  // The squared distances and the numbers of so many points, the nearest first.
  std::vector<std::pair<double, Index>> nearest(const Vec3& position, std::size_t count) const;

  std::vector<Vec3> points_;
  std::vector<double> values_;
  std::vector<Vec3> directions_;  // Orthonormal: those in which the points spread.
  BoxTree tree_;
};

}  // namespace thalweg
