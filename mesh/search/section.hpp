// Where a plane cuts one rank's cells.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "mesh/core/mesh.hpp"

namespace thalweg {

struct Plane {
  Vec3 point;
  Vec3 normal{0, 0, 1};  // Of unit length.

  // Zero where it is round-off, so that a plane through the mesh's points leaves no slivers.
  double height_of(const Vec3& position) const {
    const double height = dot(position - point, normal);
    return height * height > 1e-28 * (dot(position, position) + dot(point, point)) ? height : 0;
  }
};

// The plane, or one a hair further in if it lies on the mesh's outside, as a plane of symmetry
// does. Empty if it misses the mesh. Collective.
std::optional<Plane> plane_within(const Mesh& mesh, Plane plane);

struct Section {
  struct Cut {
    Index face;
    std::array<Vec3, 2> ends;
  };
  Array<Cut> cuts;
  std::vector<Index> cells;  // That have cuts.
  Ragged cuts_of;            // For each of those.
};

// A 2D mesh is its own section, whatever the plane.
Section cut_mesh(const Mesh& mesh, const Plane& plane);

// The cut cells, wound about the normal. One that is not convex must be so as seen from its middle.
struct Polygons {
  Array<Vec3> points;
  Ragged corners;
  std::vector<Index> cells;
};

Polygons polygons_of(const Section& section, const Plane& plane);

}  // namespace thalweg
