#include "solver/fv/connectivity.hpp"

namespace thalweg {

Connectivity::Connectivity(const Mesh& mesh) {
  Array<Entry> entries;
  entries.reserve(2 * mesh.neighbour.size());
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const Index owner = mesh.owner[f];
    const Index neighbour = mesh.neighbour[f];
    entries.push_back({owner, neighbour});
    entries.push_back({neighbour < mesh.n_cells ? neighbour : owner, owner});
  }
  pattern_ = std::make_shared<Pattern>(mesh.communicator(), mesh.n_cells, mesh.halo.sources(),
                                       entries, slots_);
  if (!mesh.turned_ghosts.empty()) rotations_.resize(mesh.halo.n_ghosts(), nullptr);
  for (const TurnedGhost& ghost : mesh.turned_ghosts) {
    rotations_[ghost.cell - mesh.n_cells] = &ghost.rotation;
  }
}

}  // namespace thalweg
