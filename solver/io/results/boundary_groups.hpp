// Boundaries as people think of them: the many patches of a vehicle are one.
#pragma once

#include <string>
#include <vector>

#include "mesh/core/bounds.hpp"
#include "mesh/core/mesh.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

struct BoundaryGroup {
  std::string name;          // A boundary's, or a pattern with the count of its members.
  std::vector<int> members;  // Among the mesh's named_surfaces.
  bool is_wall = false;
  // It is what the case is about: it has coefficients, or else is a solid's surface, or else a wall
  // that leaves the box around the mesh.
  bool is_body = false;
};

// Walls are one group if they share a glob of the case, or if three or more share the start of
// their names. So are those that "*" has left, if they are many. Collective.
std::vector<BoundaryGroup> boundary_groups(const Case& setup, const Mesh& mesh,
                                           const Bounds& extent);

// The walls among them, bodies first.
std::vector<BoundaryGroup> wall_groups(std::vector<BoundaryGroup> groups);

// Whether a face lies in a side of the box.
bool lies_on(const Bounds& box, const Mesh& mesh, Index face);

}  // namespace thalweg
