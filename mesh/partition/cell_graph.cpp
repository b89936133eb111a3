#include "mesh/partition/cell_graph.hpp"

#include <numeric>

namespace thalweg {

CellGraph::CellGraph(const MeshShare& mesh, const std::vector<PeriodicSide>& sides) {
  const auto for_each_link = [&](auto visit) {
    for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
      visit(mesh.owner[face], mesh.neighbour[face], face);
      if (mesh.neighbour[face] < mesh.n_cells) visit(mesh.neighbour[face], mesh.owner[face], face);
    }
    for (const PeriodicSide& side : sides) {
      Index face = mesh.patches[side.patch].first_face;
      for (const Index partner : side.partner_cells) {
        visit(mesh.owner[face], partner, face);
        ++face;
      }
    }
  };
  Array<Index>& starts = neighbours.starts;
  starts.assign(mesh.n_cells + 2, 0);
  for_each_link([&](Index cell, Index, Index) { ++starts[cell + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  neighbours.items.resize(starts.back());
  faces.resize(starts.back());
  for_each_link([&](Index cell, Index other, Index face) {
    const Index link = starts[cell + 1]++;
    neighbours.items[link] = other;
    faces[link] = face;
  });
  starts.pop_back();
}

Array<Index> order_cells(const Ragged& neighbours) {
  const Index n_cells = neighbours.size();
  Array<Index> order(n_cells);
  Array<char> n_sweeps(n_cells, 0);  // That have reached a cell.
  const auto n_links = [&](Index cell) { return neighbours[cell].size(); };
  const auto sweep = [&](Index seed, Index* queue, bool sorted) {
    const char unreached = n_sweeps[seed]++;
    Index* end = queue;
    *end++ = seed;
    for (; queue != end; ++queue) {
      Index* const first_child = end;
      for (const Index other : neighbours[*queue]) {
        if (other >= n_cells || n_sweeps[other] != unreached) continue;
        ++n_sweeps[other];
        Index* place = end++;
        for (; sorted && place != first_child && n_links(place[-1]) > n_links(other); --place) {
          *place = place[-1];
        }
        *place = other;
      }
    }
    return end;
  };
  Index* queue = order.data();
  for (Index cell = n_cells - 1; cell >= 0; --cell) {
    if (n_sweeps[cell] != 0) continue;
    const Index far_end = sweep(cell, queue, false)[-1];
    Index* const first = queue;
    queue = sweep(far_end, queue, true);
    std::reverse(first, queue);
  }
  return order;
}

}  // namespace thalweg
