#include "mesh/core/placement.hpp"

#include <algorithm>
#include <utility>

namespace thalweg {

Index Placement::number_for(Address cell, Index n_cells) {
  if (cell.rank == ranks().rank()) return cell.index;
  foreign.push_back(cell);
  return n_cells + size_of(foreign) - 1;
}

void Placement::sort_foreign(Index n_cells, const std::vector<std::span<Index>>& lists) {
  if (foreign.empty()) return;
  const std::vector<Address> unsorted = std::exchange(foreign, distinct(foreign));
  for (const std::span<Index> list : lists) {
    for (Index& cell : list) {
      if (cell < n_cells) continue;
      const auto place = std::ranges::lower_bound(foreign, unsorted[cell - n_cells]);
      cell = n_cells + static_cast<Index>(place - foreign.begin());
    }
  }
}

}  // namespace thalweg
