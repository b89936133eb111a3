#include "mesh/core/regions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace thalweg {
namespace {

// By union-find: for each owned cell, the first that it is connected to within the rank.
Array<Index> first_connected(const Mesh& mesh) {
  Array<Index> parent(mesh.n_cells);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root_of = [&](Index cell) {
    while (parent[cell] != cell) cell = parent[cell] = parent[parent[cell]];
    return cell;
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (mesh.neighbour[f] >= mesh.n_cells) continue;
    const Index a = root_of(mesh.owner[f]), b = root_of(mesh.neighbour[f]);
    parent[std::max(a, b)] = std::min(a, b);
  }
  for (Index& up : parent) up = parent[up];
  return parent;
}

}  // namespace

// A region is named by the least id of its cells, which passes from rank to rank.
void number_regions(Mesh& mesh) {
  const Array<Index> first = first_connected(mesh);
  Array<GlobalIndex> names = mesh.cell_id;
  names.resize(mesh.n_total_cells());
  bool has_changed = true;
  const auto offer = [&](Index cell, GlobalIndex name) {
    if (name >= names[first[cell]]) return;
    names[first[cell]] = name;
    has_changed = true;
  };
  for (Index cell = 0; cell < mesh.n_cells; ++cell) offer(cell, names[cell]);
  std::vector<Index> outer_faces;
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (mesh.neighbour[f] >= mesh.n_cells) outer_faces.push_back(f);
  }
  while (mesh.communicator().any(std::exchange(has_changed, false))) {
    for (Index cell = 0; cell < mesh.n_cells; ++cell) names[cell] = names[first[cell]];
    mesh.halo.exchange(names);
    for (const Index f : outer_faces) offer(mesh.owner[f], names[mesh.neighbour[f]]);
  }
  std::vector<GlobalIndex> all;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    if (names[cell] == mesh.cell_id[cell]) all.push_back(names[cell]);
  }
  all = mesh.communicator().all_gather(all);
  std::ranges::sort(all);
  mesh.n_regions = size_of(all);
  mesh.cell_region.assign(names.size(), 0);
  for (std::size_t cell = 0; cell < names.size() && all.size() > 1; ++cell)
    mesh.cell_region[cell] =
        static_cast<Index>(std::ranges::lower_bound(all, names[cell]) - all.begin());
}

}  // namespace thalweg
