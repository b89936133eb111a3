#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

// Sets Mesh::n_regions and cell_region. Regions count in the order of their first cells in the
// file. Collective.
void number_regions(Mesh& mesh);

}  // namespace thalweg
