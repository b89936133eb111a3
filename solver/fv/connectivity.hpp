// The sparse pattern that the faces of a mesh give every matrix on it.
#pragma once

#include <memory>

#include "linalg/block/pattern.hpp"
#include "mesh/core/mesh.hpp"

namespace thalweg {

class Connectivity {
 public:
  explicit Connectivity(const Mesh& mesh);  // Collective.

  const std::shared_ptr<const Pattern>& pattern() const { return pattern_; }
  // Where a face's owner depends on its neighbour.
  Index owner_slot(Index f) const { return slots_[2 * f]; }
  // Where the neighbour depends on the owner; only for a neighbour that is not a ghost.
  Index neighbour_slot(Index f) const { return slots_[2 * f + 1]; }
  // What turns the source of a ghost cell into it, or null.
  const Mat3* rotation(Index ghost) const {
    return rotations_.empty() ? nullptr : rotations_[ghost - pattern_->n_rows];
  }

 private:
  Array<Index> slots_;
  std::shared_ptr<const Pattern> pattern_;
  std::vector<const Mat3*> rotations_;
};

}  // namespace thalweg
