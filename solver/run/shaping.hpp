// What a case makes of the mesh as it was read: solids, baffles, and joined pairs.
#pragma once

#include "linalg/error.hpp"
#include "mesh/core/bounds.hpp"
#include "mesh/core/global_mesh.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

// Throws if the case does not fit the mesh. Adds to the mesh's warnings.
void shape_mesh(const Case& setup, GlobalMesh& whole);

// Of what the file declares, and the case does not follow.
void warn_of_declared_types(const Case& setup, GlobalMesh& whole);

Error empty_zone(const ZoneSettings& zone, const Bounds& extent, bool on_all_ranks = false);

// For each solid, its zone's name, or another if some faces have that one.
std::vector<std::string> solid_wall_names(const Case& setup, const std::vector<std::string>& taken);

}  // namespace thalweg
