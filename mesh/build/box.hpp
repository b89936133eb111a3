#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Quadrilaterals or hexahedra, with the boundaries xmin .. zmax.
MeshShare box_mesh(const Box& box, Communicator& ranks = Communicator::alone());

// One rank's share of that, unchecked and without its communicator.
MeshShare box_block(const Box& box, int rank, int n_ranks);

}  // namespace thalweg
