#pragma once

#include <vector>

#include "mesh/core/mesh_share.hpp"
#include "mesh/coupling/periodic.hpp"

namespace thalweg {

// The cells of a share, linked by their interior and periodic faces, also to foreign cells.
struct CellGraph {
  CellGraph(const MeshShare& mesh, const std::vector<PeriodicSide>& sides);

  Ragged neighbours;
  Array<Index> faces;  // Of each link: parallel to neighbours.items.
};

// The cells in reverse Cuthill-McKee order: breadth first from a far end, with the neighbours of
// fewer links first. Reversed, a line of thin cells is numbered towards its middle rather than from
// it, so that ILU(0) solves it exactly.
Array<Index> order_cells(const Ragged& neighbours);

}  // namespace thalweg
