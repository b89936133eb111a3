#pragma once

#include "linalg/types.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

// Two faces, each numbered within its side, and their overlap. That lies where the second is, and
// its area is out of the first.
struct Piece {
  std::array<Index, 2> faces;
  Vec3 area;
  Vec3 centre;
  double lead = 0;   // Of sliding sectors: the angle from the first face to its image here.
  double sweep = 0;  // As in Mesh::face_sweep.
};

}  // namespace thalweg
