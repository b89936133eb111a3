// The faces between two materials. Each has a side in either material, perhaps on two ranks.
#pragma once

#include "mesh/core/submesh.hpp"

namespace thalweg {

// Its operations are collective.
class Contacts {
 public:
  // The sides are the fluid's contact faces, and then the solids'.
  Contacts(const Mesh& whole, const Submesh& fluid, const Submesh& solids);

  // What a material shows of itself there.
  struct Side {
    double value;        // Level with the face's centre, at the distance of its cell's.
    double conductance;  // Over that distance.
  };

  // For each side, the one that faces it.
  std::vector<Side> opposite(const std::vector<Side>& sides) const;

 private:
  void find_remote_partners(const Mesh& whole, const std::vector<Index>& faces);

  std::vector<Index> remote_;    // The sides that face a ghost, in the order of their cells.
  Halo halo_;                    // Of those.
  std::vector<Index> partners_;  // A side; or -1 less a place in the halo's array.
};

}  // namespace thalweg
