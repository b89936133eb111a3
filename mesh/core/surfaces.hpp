// All that a mesh names of its faces, as lists of one kind.
#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

// The patches, then the walls of solids.
std::vector<FaceZone> boundary_surfaces(const Mesh& mesh);

// Those, then the sides of all pairs, then the face zones. A face between two ranks is listed on
// one of them.
std::vector<FaceZone> named_surfaces(const Mesh& mesh);

// Those of `points` that the faces use, in the order of their first use. The faces are renumbered
// to match.
Array<Vec3> keep_used_points(std::span<const Vec3> points, Ragged& faces);

}  // namespace thalweg
