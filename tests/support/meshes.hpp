// Meshes of the unit square and cube, with the boundaries xmin .. zmax.
#pragma once

#include <functional>

#include "mesh/build/elements.hpp"
#include "mesh/core/mesh_share.hpp"

namespace thalweg::test {

enum class Cells {
  boxes,      // Quadrilaterals or hexahedra.
  simplices,  // Each box cut into 2 triangles or 6 tetrahedra.
  polyhedra   // The dual of the simplices: (n + 1)^dimension hexagons or 14-faced cells.
};

struct UnitMesh {
  int dimension = 2;
  int n = 8;  // Boxes along each axis.
  Cells cells = Cells::boxes;
  double stretch = 1;  // As in Box.
  // The lattice's points move at random by up to this share of their spacing, along the boundary
  // where they lie on it. By default 0 for boxes, and 0.15 for the others.
  std::optional<double> jitter;
  std::function<Vec3(const Vec3&)> mapping;  // Moves every point at the end; keeps handedness.
  unsigned seed = 1;
};

MeshShare unit_mesh(const UnitMesh& recipe);

// The same as elements, for boxes and simplices, before the mapping.
ElementMesh unit_elements(const UnitMesh& recipe);

}  // namespace thalweg::test
