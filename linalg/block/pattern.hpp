#pragma once

#include <span>

#include "linalg/array.hpp"
#include "linalg/parallel/halo.hpp"

namespace thalweg {

struct Entry {
  Index row;
  Index column;
};

// Where a distributed matrix with a symmetric structure has entries.
//
// An entry's place in the array of values is its slot. The slots hold the diagonal, the lower
// triangle, the upper triangle and the couplings to other ranks, one after the other and each by
// rows, so that a triangular sweep reads one unbroken stream.
struct Pattern {
  // Column n_rows + k of `entries` stands for ghosts[k], which may lie on this rank. Entries may
  // repeat. `slots` receives each entry's slot. Collective.
  Pattern(Communicator& communicator, Index n_owned_rows, std::span<const Address> ghosts,
          std::span<const Entry> entries, Array<Index>& slots);

  Index n_rows;
  Array<Index> lower_start;  // Row i has slots lower_start[i] .. lower_start[i + 1] - 1.
  Array<Index> upper_start;
  Array<Index> ghost_row;  // The row of slot first_ghost_slot() + k; ends with n_rows.
  Array<Index> column;     // By slot, ascending in a row. Ghost slots count ghosts from zero.
  Array<Index> mirror;     // For lower slot n_rows + k, the slot of the transposed entry.
  Halo halo;

  Index n_slots() const { return size_of(column); }
  Index first_ghost_slot() const { return upper_start.back(); }
  Communicator& communicator() const { return halo.communicator(); }

  // Calls visit(row, slot) for every slot, row by row.
  template <class Visit>
  void for_each_slot(Visit visit) const {
    for (Index i = 0; i < n_rows; ++i) {
      visit(i, i);
      for (Index s = lower_start[i]; s < lower_start[i + 1]; ++s) visit(i, s);
      for (Index s = upper_start[i]; s < upper_start[i + 1]; ++s) visit(i, s);
    }
    for (Index s = first_ghost_slot(); s < n_slots(); ++s)
      visit(ghost_row[s - first_ghost_slot()], s);
  }
  // Every slot's row and column, with ghosts counted from n_rows.
  Array<Entry> entries() const;
  // Whether three rows couple to each other, so that elimination changes off-diagonal entries.
  bool has_triangles() const;
};

}  // namespace thalweg
