#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// The part of each cell. Parts are of equal size, and the cuts between them avoid the strong
// couplings of thin cells, which a smoother must see whole. Collective.
Array<int> partition_cells(const MeshShare& mesh, int n_parts);

// Moves the cells so that the ranks' shares are such parts. Collective.
MeshShare balance(MeshShare share);

}  // namespace thalweg
