#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// The part of each cell. Parts are of equal size, and the cuts between them avoid the strong
// couplings of thin cells, which a smoother must see whole. Collective.
Array<int> partition_cells(const MeshShare& mesh, int n_parts);

// Deals the cells to the ranks by place, if that halves the faces between them. It does where the
// file's order follows no place, as with tetrahedra and refined cells. Collective.
MeshShare sort_if_scattered(MeshShare share);

// Moves the cells so that the ranks' shares are the parts of partition_cells. Collective.
MeshShare balance(MeshShare share);

}  // namespace thalweg
