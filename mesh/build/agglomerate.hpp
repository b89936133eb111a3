#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

// The mesh whose cells are groups of a mesh's cells: `group` numbers each owned cell's from zero.
// The faces between two groups become one, as do a group's boundary faces that lie in one patch and
// about one plane. Areas and volumes add up, so cells stay closed. A boundary face keeps the points
// of one of its parts, and an interior face has none. A group's cells must share their zones and
// material, and the fluid's groups come first. Collective.
Mesh agglomerate(const Mesh& fine, Array<Index> group, Index n_groups);

}  // namespace thalweg
