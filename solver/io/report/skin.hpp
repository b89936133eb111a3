// Walls as polygons with values, few enough for a page.
#pragma once

#include <array>

#include "mesh/core/mesh.hpp"

namespace thalweg {

struct Skin {
  static constexpr int most_values = 4;
  struct Face {
    int group;
    std::array<double, most_values> values;  // NaN where it has none.
  };

  Array<Vec3> points;
  Ragged corners;
  Array<Face> faces;

  void append(const Skin& other);
};

// Joins the points in each cube of a grid at their mean, and drops the faces that thereby lose
// their area (Rossignac and Borrel 1993). Faces larger than the cubes stay as they are.
Skin cluster_points(const Skin& skin, const Vec3& origin, double spacing);

// All ranks' parts, on the root. Collective.
Skin gather(const Skin& part, Communicator& ranks);

}  // namespace thalweg
