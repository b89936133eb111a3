// A wedge is one layer of cells between two planes that meet in an axis at a small angle.
// These functions take whole meshes.
#pragma once

#include <optional>

#include "mesh/core/mesh_share.hpp"
#include "mesh/core/motion.hpp"

namespace thalweg {

struct Wedge {
  int side;  // The patch on one of the two planes,
  int other_side;
  Axis axis;
};

std::optional<Wedge> find_wedge(const MeshShare& mesh);

// One side as a 2D mesh, with x along the axis and y away from it. Its edges on the axis form the
// boundary 'axis'.
MeshShare flatten_wedge(MeshShare mesh, const Wedge& wedge);

}  // namespace thalweg
