#include "solver/models/turbulence/wall_cells.hpp"

#include <map>

#include "mesh/search/wall_distance.hpp"

namespace thalweg {

std::vector<WallCell> find_wall_cells(const Stencil& stencil, const Boundaries& boundaries) {
  std::vector<WallCell> cells;
  std::vector<Index> place(stencil.n_cells(), -1);
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    if (!boundaries.entry(b).is.wall || stencil.boundary[b].conductance == 0) continue;
    const Index cell = stencil.boundary[b].cell;
    if (place[cell] < 0) {
      place[cell] = size_of(cells);
      cells.push_back({cell, {}, {}});
    }
    cells[place[cell]].faces.push_back(b);
  }
  return cells;
}

Array<char> mark_wall_cells(const Stencil& stencil, const std::vector<WallCell>& walls) {
  Array<char> marks(stencil.n_total_cells(), 0);
  for (const WallCell& wall : walls) marks[wall.cell] = 1;
  stencil.mesh.halo.exchange(marks);
  return marks;
}

Array<double> distance_to_walls(const Case& setup, const Mesh& mesh, double roughness_offset,
                                const Array<double>& plain) {
  std::map<double, std::vector<int>> patches_by_offset;
  for (int patch = 0; patch < size_of(mesh.patches); ++patch) {
    const Boundary* entry = find_boundary(setup.boundaries, mesh.patches[patch].name);
    if (entry->is.wall) patches_by_offset[roughness_offset * entry->roughness].push_back(patch);
  }
  const bool is_known = patches_by_offset.size() == 1 && mesh.communicator().any(!plain.empty());
  Array<double> nearest(mesh.n_cells, std::numeric_limits<double>::infinity());
  for (const auto& [offset, patches] : patches_by_offset) {
    const Array<double> distance = is_known ? plain : find_nearest_walls(mesh, patches).distances;
    for (Index cell = 0; cell < mesh.n_cells; ++cell)
      nearest[cell] = std::min(nearest[cell], distance[cell] + offset);
  }
  return nearest;
}

}  // namespace thalweg
