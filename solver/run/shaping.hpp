// What a case makes of the mesh as it was read: solids, baffles, and joined pairs.
#pragma once

#include "linalg/error.hpp"
#include "mesh/core/bounds.hpp"
#include "mesh/core/mesh_share.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

// Throws if the case does not fit the mesh. Adds to the mesh's warnings. Collective.
void shape_mesh(const Case& setup, MeshShare& mesh);

// Of what the file declares, and the case does not follow.
void warn_of_declared_types(const Case& setup, MeshShare& mesh);

Error empty_zone(const ZoneSettings& zone, const Bounds& extent);  // For all ranks to throw.

// For each solid, its zone's name, or another if some faces have that one.
std::vector<std::string> solid_wall_names(const Case& setup, const std::vector<std::string>& taken);

}  // namespace thalweg
