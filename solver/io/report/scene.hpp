// What the pictures of a case should show.
#pragma once

#include <optional>
#include <vector>

#include "solver/io/results/boundary_groups.hpp"

namespace thalweg {

struct Scene {
  Bounds extent;
  Vec3 up;  // Along an axis: against gravity, or away from the ground, or else z; y in 2D.
  bool has_ground = false;  // The walls as a whole face one way.
  bool has_walls = false;

  // The faces of the bodies, but for those in the sides of the extent, and for level ground.
  std::vector<Index> body_faces;  // On this rank.
  std::optional<Bounds> body;     // Around those of all ranks.
};

// Collective.
Scene scene_of(const Case& setup, const Mesh& mesh, const Bounds& extent,
               const std::vector<BoundaryGroup>& groups);

// Where a plane across that axis best cuts the body: in the middle of its largest part. Collective.
double level_through_body(const Scene& scene, const Mesh& mesh, int axis);

inline Vec3 unit_along(int axis) {
  Vec3 unit;
  unit[axis] = 1;
  return unit;
}

// The axis along which a vector is longest.
inline int main_axis(const Vec3& vector) {
  const auto size = [](double component) { return std::abs(component); };
  return static_cast<int>(std::ranges::max_element(vector.components, {}, size) -
                          vector.components.begin());
}

}  // namespace thalweg
