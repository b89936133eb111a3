#pragma once

#include <string>
#include <vector>

#include "linalg/parallel/world.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/coupling/moving_mesh.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

// One rank's copy of a case and its part of the mesh.
struct Domain {
  Case setup;
  std::optional<MovingMesh> moving;  // With zones that turn, or joints.
  Mesh mesh;                         // At time zero.
  MeshQuality quality;
  std::vector<std::string> warnings;  // On the root rank.

  // The shortest side of the box around the mesh.
  double width() const;
  // Whether this is the thread that called its team.
  bool leads_process() const { return mesh.communicator().thread() == 0; }
};

// Refuses a case that does not fit the mesh. Collective.
Domain fit_domain(const Case& setup, MeshShare share, Communicator& ranks);

// A mesh without a case, on one rank per process. If it `looks_for_axis`, a wedge or a 2D mesh
// with an axis is taken as axisymmetric. Collective.
Domain load_domain(World& world, const MeshSource& source, bool looks_for_axis = false);

}  // namespace thalweg
