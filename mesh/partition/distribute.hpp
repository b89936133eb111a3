#pragma once

#include "mesh/core/global_mesh.hpp"

namespace thalweg {

// Joins the periodic pairs, partitions and renumbers the cells, and gives each rank its part with
// its geometry. Collective; only the root's `whole` and `pairs` are read. A pair may be listed from
// both of its sides. If their faces match, its two patches become seams; else they stay.
// Bad pairs and tangled or open cells throw on all ranks. With few cells, a rank may get none.
Mesh distribute(GlobalMesh whole, const std::vector<PeriodicPair>& pairs,
                Communicator& communicator);

}  // namespace thalweg
