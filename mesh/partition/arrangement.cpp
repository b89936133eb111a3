#include "mesh/partition/arrangement.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace thalweg {
namespace {

class Arranger {
 public:
  Arranger(const MeshShare& share, const std::vector<PeriodicSide>& sides)
      : share_(share),
        sides_(sides),
        graph_(share, sides),
        cells_(order_cells(graph_.neighbours)),
        new_cell_(share.n_cells),
        new_point_(share.points.size(), -1) {
    if (!share.cell_material.empty()) {
      std::stable_partition(cells_.begin(), cells_.end(),
                            [&](Index cell) { return share.cell_material[cell] == 0; });
    }
    for (Index k = 0; k < share.n_cells; ++k) new_cell_[cells_[k]] = k;
    share.place.extend(new_cell_);
  }

  MeshPart arrange() && {
    take_cells();
    find_ghosts();
    mesh_.owner.reserve(share_.owner.size());
    mesh_.neighbour.reserve(share_.owner.size());
    mesh_.points.reserve(share_.points.size());
    mesh_.face_points.reserve(share_.owner.size(), share_.face_points.items.size());
    add_interior_faces();
    add_boundary_faces();
    return {std::move(mesh_), std::move(ghosts_)};
  }

 private:
  void take_cells() {
    mesh_.dimension = share_.dimension;
    mesh_.n_cells = share_.n_cells;
    mesh_.n_global_cells = share_.place.ranks().sum(GlobalIndex{share_.n_cells});
    mesh_.warnings = share_.warnings;
    mesh_.cell_id.reserve(cells_.size());
    for (const Index cell : cells_) {
      mesh_.cell_id.push_back(share_.place.cell_id(cell));
      if (!share_.cell_material.empty()) mesh_.cell_material.push_back(share_.cell_material[cell]);
    }
    mesh_.zones = share_.zones;
    for (Zone& zone : mesh_.zones) {
      for (Index& cell : zone.cells) cell = new_cell_[cell];
      std::ranges::sort(zone.cells);
    }
  }

  int seam_of(Index face) const {
    if (face < share_.n_interior_faces()) return -1;
    for (int seam = 0; seam < size_of(sides_); ++seam) {
      const Patch& patch = share_.patches[sides_[seam].patch];
      if (patch.first_face <= face && face < patch.end_face) return seam;
    }
    return -1;
  }

  bool leads_to_ghost(Index link) const {
    return graph_.neighbours.items[link] >= share_.n_cells ||
           graph_.faces[link] >= share_.n_interior_faces();
  }

  Ghost ghost_at(Index link) const {
    const Index cell = graph_.neighbours.items[link];
    const int rank = cell < share_.n_cells ? share_.place.ranks().rank()
                                           : share_.place.foreign[cell - share_.n_cells].rank;
    return {{rank, new_cell_[cell]}, seam_of(graph_.faces[link])};
  }

  void find_ghosts() {
    if (share_.place.foreign.empty() && sides_.empty()) return;
    for (Index link = 0; link < size_of(graph_.faces); ++link) {
      if (leads_to_ghost(link)) ghosts_.push_back(ghost_at(link));
    }
    std::ranges::sort(ghosts_);
    ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  }

  // Points are numbered as they are met, so that they too lie in memory as they lie in space.
  void add_face(Index face, Index owner, bool flipped) {
    mesh_.owner.push_back(owner);
    for (const Index point : share_.face_points[face]) {
      if (new_point_[point] < 0) {
        new_point_[point] = size_of(mesh_.points);
        mesh_.points.push_back(share_.points[point]);
      }
      mesh_.face_points.items.push_back(new_point_[point]);
    }
    mesh_.face_points.end_list();
    if (flipped) std::ranges::reverse(mesh_.face_points.edit(mesh_.n_faces() - 1));
  }

  // Successive cells lie far apart in the file. Each stage of a cell's data is fetched some cells
  // before the next, which it points to.
  void prefetch(std::span<const Index> cells) const {
    constexpr std::size_t lead = 4;
    if (cells.size() <= 4 * lead) return;
    const auto faces_of = [&](std::size_t stage) {
      const Index cell = cells[stage * lead];
      return std::span(graph_.faces)
          .subspan(graph_.neighbours.starts[cell], graph_.neighbours[cell].size());
    };
    __builtin_prefetch(&graph_.neighbours.starts[cells[4 * lead]]);
    __builtin_prefetch(faces_of(3).data());
    __builtin_prefetch(graph_.neighbours[cells[3 * lead]].data());
    for (const Index face : faces_of(2)) {
      __builtin_prefetch(&share_.face_points.starts[face]);
      __builtin_prefetch(&share_.owner[face]);
    }
    for (const Index face : faces_of(1)) __builtin_prefetch(share_.face_points[face].data());
  }

  [[gnu::flatten]] void add_interior_faces() {
    for (const auto& [patch, motion, cells] : sides_) {
      mesh_.seams.push_back(
          {share_.patches[patch].name, {}, motion.turns() ? Vec3{} : motion.shift, motion});
    }
    for (const FaceZone& zone : share_.face_zones) mesh_.face_zones.push_back({zone.name});
    const Array<int> codes = face_zone_codes(share_);
    std::vector<std::pair<Index, Index>> links;  // Neighbour and face.
    for (Index owner = 0; owner < mesh_.n_cells; ++owner) {
      const Index cell = cells_[owner];
      prefetch(std::span(cells_).subspan(owner));
      links.clear();
      for (Index k = graph_.neighbours.starts[cell]; k < graph_.neighbours.starts[cell + 1]; ++k) {
        if (leads_to_ghost(k)) {
          const auto ghost = std::ranges::lower_bound(ghosts_, ghost_at(k)) - ghosts_.begin();
          links.emplace_back(mesh_.n_cells + ghost, graph_.faces[k]);
        } else if (const Index other = new_cell_[graph_.neighbours.items[k]]; other > owner) {
          links.emplace_back(other, graph_.faces[k]);
        }
      }
      if (!std::ranges::is_sorted(links)) std::ranges::sort(links);
      for (const auto& [neighbour, face] : links) {
        if (const int seam = seam_of(face); seam >= 0)
          mesh_.seams[seam].faces.push_back(mesh_.n_faces());
        const bool is_flipped = share_.owner[face] != cell;
        if (const int code = codes.empty() ? 0 : codes[face]; code != 0) {
          FaceZone& zone = mesh_.face_zones[std::abs(code) - 1];
          zone.faces.push_back(mesh_.n_faces());
          zone.signs.push_back((code < 0) == is_flipped ? 1 : -1);
        }
        add_face(face, owner, is_flipped);
        mesh_.neighbour.push_back(neighbour);
      }
    }
    mesh_.n_interior_faces = mesh_.n_faces();
  }

  void add_boundary_faces() {
    std::vector<std::pair<Index, Index>> owned;  // Owner and face.
    for (int patch = 0; patch < size_of(share_.patches); ++patch) {
      if (std::ranges::count(sides_, patch, &PeriodicSide::patch) > 0) continue;
      const auto& [name, first, end] = share_.patches[patch];
      owned.clear();
      for (Index face = first; face < end; ++face)
        owned.emplace_back(new_cell_[share_.owner[face]], face);
      std::ranges::sort(owned);
      for (const auto& [owner, face] : owned) add_face(face, owner, false);
      mesh_.patches.push_back({name, mesh_.n_faces() - size_of(owned), mesh_.n_faces()});
    }
  }

  const MeshShare& share_;
  const std::vector<PeriodicSide>& sides_;
  CellGraph graph_;
  Array<Index> cells_;     // In their new order.
  Array<Index> new_cell_;  // Also of the foreign cells, on their ranks.
  Array<Index> new_point_;
  Mesh mesh_;
  std::vector<Ghost> ghosts_;
};

}  // namespace

MeshPart arrange(const MeshShare& share, const std::vector<PeriodicSide>& sides) {
  return Arranger(share, sides).arrange();
}

}  // namespace thalweg
