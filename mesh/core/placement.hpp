#pragma once

#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/halo.hpp"

namespace thalweg {

// Where one rank's share of a mesh lies in the whole. A share has some cells and all their faces.
// A face towards another rank's cell exists on both ranks, each time wound out of the own cell.
// As constructed, it is that of a whole mesh on a rank alone.
struct Placement {
  Communicator* communicator = nullptr;
  // Numbers in the file, alike on any rank count. Empty where they are the places in the share.
  Array<GlobalIndex> cells, points, faces;
  std::vector<Address> foreign;  // The neighbours from n_cells on; ascending.

  Communicator& ranks() const {
    return communicator != nullptr ? *communicator : Communicator::alone();
  }
  GlobalIndex cell_id(Index cell) const { return cells.empty() ? cell : cells[cell]; }
  GlobalIndex point_id(Index point) const { return points.empty() ? point : points[point]; }
  GlobalIndex face_id(Index face) const { return faces.empty() ? face : faces[face]; }

  // Appends the values of the foreign cells to those of the own. Collective.
  template <class T>
  void extend(Array<T>& values) const {
    const Halo halo(ranks(), size_of(values), foreign);
    values.resize(halo.n_total());
    halo.exchange(values);
  }

  // The number for a cell of any rank. After that, `sort_foreign` is due.
  Index number_for(Address cell, Index n_cells);
  // Sorts the foreign cells, drops their repeats, and renumbers them in the lists.
  void sort_foreign(Index n_cells, const std::vector<std::span<Index>>& lists);
};

}  // namespace thalweg
