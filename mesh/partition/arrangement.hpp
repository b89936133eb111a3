#pragma once

#include <vector>

#include "mesh/partition/cell_graph.hpp"

namespace thalweg {

struct Ghost {
  Address source;
  int seam;  // Of the faces that lead to it, or -1.
  auto operator<=>(const Ghost&) const = default;
};

// A rank's mesh before it has its halo, its geometry and its regions.
struct MeshPart {
  Mesh mesh;
  std::vector<Ghost> ghosts;
};

// Puts a share's cells, faces and points in the order that Mesh describes. Collective.
MeshPart arrange(const MeshShare& share, const std::vector<PeriodicSide>& sides);

}  // namespace thalweg
