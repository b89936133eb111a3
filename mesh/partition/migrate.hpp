#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Moves each cell to the rank given for it, with its faces, their points and all their names.
// Collective.
MeshShare migrate(MeshShare share, const Array<int>& destination);

}  // namespace thalweg
