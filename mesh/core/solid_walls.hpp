#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

// Fills Mesh::solid_walls. A face between the fluid and a solid passes from its face zone, if it
// has one, to a wall of that name, and else to the wall `names[material - 1]`. Lists that stay
// empty on all ranks are dropped. Collective.
void find_solid_walls(Mesh& mesh, const std::vector<std::string>& names);

}  // namespace thalweg
