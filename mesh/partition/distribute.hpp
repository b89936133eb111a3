#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Partitions and renumbers the cells, joins the periodic pairs, and gives each rank its part with
// its geometry. Collective. A mesh that is not shared among these ranks is taken from the root.
// A pair may be listed from both of its sides. If their faces match, its two patches become seams;
// else they stay. Bad pairs and tangled or open cells throw on all ranks. With few cells, a rank
// may get none.
Mesh distribute(MeshShare share, const std::vector<PeriodicPair>& pairs,
                Communicator& communicator);

}  // namespace thalweg
