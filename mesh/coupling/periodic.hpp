#pragma once

#include <vector>

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// One side of a periodic pair, in a share of a mesh.
struct PeriodicSide {
  int patch;
  Motion motion;  // Onto the other side.
  // Behind the image of each of the patch's faces: one of the share's cells, or a foreign one.
  std::vector<Index> partner_cells;
};

// The place of one side of a pair. Throws if there is no such patch.
int patch_named(const std::vector<Patch>& patches, const std::string& name,
                const PeriodicPair& pair);

// Finds each pair's translation or rotation from its geometry, and matches its faces. The second
// side's points are moved exactly onto the images of the first's, so that no flux is lost to the
// rounding of a file. Returns two sides for each pair whose faces match.
std::vector<PeriodicSide> match_periodic_pairs(MeshShare& mesh,
                                               const std::vector<PeriodicPair>& pairs);

}  // namespace thalweg
