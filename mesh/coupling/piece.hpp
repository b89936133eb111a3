#pragma once

#include <array>
#include <vector>

#include "linalg/parallel/halo.hpp"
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

// A face of one side of a pair, as other ranks know it.
struct Member {
  Address cell;
  Index face;  // On its cell's rank.
  Index region;
  int rotor;
};

// A piece with its two faces. The ranks of both hold the same bits.
struct Contact {
  Piece piece;
  std::array<Member, 2> members;
};

using Members = std::array<std::vector<Member>, 2>;  // Of each side.

}  // namespace thalweg
