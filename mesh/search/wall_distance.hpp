#pragma once

#include <vector>

#include "mesh/core/mesh.hpp"

namespace thalweg {

// From each cell's centre, ghosts included, to the nearest face of some patches, on any rank or
// across periodic seams.
struct NearestWalls {
  Array<double> distances;  // Infinite where the mesh has no such face.
  Array<Vec3> directions;   // Away from it: of unit length, or zero midway between opposite faces.
};

// `patches` are indices into Mesh::patches. Collective.
NearestWalls find_nearest_walls(const Mesh& mesh, const std::vector<int>& patches);

}  // namespace thalweg
