#pragma once

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Generates or reads a mesh, and scales it to metres. A file's format is known by its content.
// Collective.
MeshShare load_mesh(const MeshSource& source, Communicator& ranks = Communicator::alone());

// Whether each rank would take its own share. If not, the root reads all. Collective.
bool is_read_in_shares(const MeshSource& source, Communicator& ranks);

}  // namespace thalweg
