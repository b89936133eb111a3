#include "mesh/partition/splitter.hpp"

#include <algorithm>

#include "mesh/partition/partition.hpp"

namespace thalweg {

namespace {

// The cells of each part, with the fluid's before the solids'.
Ragged order_parts(const GlobalMesh& mesh, const CellGraph& graph, int n_parts) {
  Ragged order = order_cells(graph.neighbours, partition_cells(mesh, graph, n_parts), n_parts);
  for (int part = 0; part < n_parts && !mesh.cell_material.empty(); ++part) {
    const auto cells = order.edit(part);
    std::stable_partition(cells.begin(), cells.end(),
                          [&](Index cell) { return mesh.cell_material[cell] == 0; });
  }
  return order;
}

}  // namespace

Splitter::Splitter(GlobalMesh whole, const std::vector<PeriodicPair>& pairs, int n_parts)
    : whole_(std::move(whole)),
      sides_(match_periodic_pairs(whole_, pairs)),
      graph_(whole_, sides_),
      region_(find_regions(graph_.neighbours)),
      n_regions_(region_.empty() ? 0 : std::ranges::max(region_) + 1),
      cells_(order_parts(whole_, graph_, n_parts)),
      address_(whole_.n_cells),
      point_address_(whole_.points.size(), {-1, 0}) {
  for (int rank = 0; rank < n_parts; ++rank) {
    Index index = 0;
    for (const Index cell : cells_[rank]) address_[cell] = {rank, index++};
  }
  boundary_faces_ = group_items(n_parts, [&](auto add) {
    for (Index face = whole_.n_interior_faces(); face < whole_.n_faces(); ++face) {
      add(address_[whole_.owner[face]].rank, face);
    }
  });
  for (const Zone& zone : whole_.zones) {
    zone_cells_.push_back(group_items(n_parts, [&](auto add) {
      for (const Index cell : zone.cells) add(address_[cell].rank, address_[cell].index);
    }));
  }
  if (!whole_.face_zones.empty()) zone_of_face_.resize(whole_.n_faces(), 0);
  for (int k = 0; k < size_of(whole_.face_zones); ++k) {
    const FaceZone& zone = whole_.face_zones[k];
    for (std::size_t j = 0; j < zone.faces.size(); ++j)
      zone_of_face_[zone.faces[j]] = zone.signs[j] * (k + 1);
  }
}

int Splitter::seam_of(Index face) const {
  if (face < whole_.n_interior_faces()) return -1;
  for (int seam = 0; seam < size_of(sides_); ++seam) {
    const Patch& patch = whole_.patches[sides_[seam].patch];
    if (patch.first_face <= face && face < patch.end_face) return seam;
  }
  return -1;
}

std::vector<Ghost> Splitter::find_ghosts(int rank) const {
  std::vector<Ghost> ghosts;
  if (cells_.size() == 1 && sides_.empty()) return ghosts;
  for (const Index cell : cells_[rank]) {
    for (Index k = graph_.neighbours.starts[cell]; k < graph_.neighbours.starts[cell + 1]; ++k) {
      const Ghost ghost{address_[graph_.neighbours.items[k]],
                        sides_.empty() ? -1 : seam_of(graph_.faces[k])};
      if (ghost.source.rank != rank || ghost.seam >= 0) ghosts.push_back(ghost);
    }
  }
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  return ghosts;
}

// Points are numbered as they are met, so that they too lie in memory as they lie in space.
void Splitter::add_face(Index face, Index owner, bool flipped, Mesh& mesh) {
  mesh.owner.push_back(owner);
  for (const Index point : whole_.face_points[face]) {
    Address& address = point_address_[point];
    if (address.rank != rank_) {
      address = {rank_, size_of(mesh.points)};
      mesh.points.push_back(whole_.points[point]);
    }
    mesh.face_points.items.push_back(address.index);
  }
  mesh.face_points.end_list();
  if (flipped) std::ranges::reverse(mesh.face_points.edit(mesh.n_faces() - 1));
}

// Successive cells lie far apart in the file. Each stage of a cell's data is fetched some cells
// before the next, which it points to.
void Splitter::prefetch(std::span<const Index> cells) const {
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
    __builtin_prefetch(&whole_.face_points.starts[face]);
    __builtin_prefetch(&whole_.owner[face]);
  }
  for (const Index face : faces_of(1)) __builtin_prefetch(whole_.face_points[face].data());
}

void Splitter::add_interior_faces(int rank, MeshPart& part) {
  Mesh& mesh = part.mesh;
  std::vector<std::pair<Index, Index>> links;  // Neighbour and face.
  for (Index owner = 0; owner < mesh.n_cells; ++owner) {
    const Index cell = cells_[rank][owner];
    prefetch(cells_[rank].subspan(owner));
    links.clear();
    for (Index k = graph_.neighbours.starts[cell]; k < graph_.neighbours.starts[cell + 1]; ++k) {
      const Index face = graph_.faces[k];
      const Ghost other{address_[graph_.neighbours.items[k]], seam_of(face)};
      if (other.source.rank != rank || other.seam >= 0) {
        const auto ghost = std::ranges::lower_bound(part.ghosts, other) - part.ghosts.begin();
        links.emplace_back(mesh.n_cells + ghost, face);
      } else if (other.source.index > owner) {
        links.emplace_back(other.source.index, face);
      }
    }
    if (!std::ranges::is_sorted(links)) std::ranges::sort(links);
    for (const auto& [neighbour, face] : links) {
      if (const int seam = seam_of(face); seam >= 0)
        mesh.seams[seam].faces.push_back(mesh.n_faces());
      const bool is_flipped = whole_.owner[face] != cell;
      if (const int code = zone_of_face_.empty() ? 0 : zone_of_face_[face]; code != 0) {
        FaceZone& zone = mesh.face_zones[std::abs(code) - 1];
        zone.faces.push_back(mesh.n_faces());
        zone.signs.push_back((code < 0) == is_flipped ? 1 : -1);
      }
      add_face(face, owner, is_flipped, mesh);
      mesh.neighbour.push_back(neighbour);
    }
  }
  mesh.n_interior_faces = mesh.n_faces();
}

void Splitter::add_boundary_faces(int rank, Mesh& mesh) {
  const auto faces = boundary_faces_[rank];
  auto next = faces.begin();
  std::vector<std::pair<Index, Index>> owned;  // Owner and face.
  for (int patch = 0; patch < size_of(whole_.patches); ++patch) {
    owned.clear();
    for (; next != faces.end() && *next < whole_.patches[patch].end_face; ++next) {
      owned.emplace_back(address_[whole_.owner[*next]].index, *next);
    }
    if (std::ranges::count(sides_, patch, &PeriodicSide::patch) > 0) continue;
    std::ranges::sort(owned);
    const Index first = mesh.n_faces();
    for (const auto& [owner, face] : owned) add_face(face, owner, false, mesh);
    mesh.patches.push_back({whole_.patches[patch].name, first, mesh.n_faces()});
  }
}

MeshPart Splitter::extract(int rank) {
  rank_ = rank;
  MeshPart part{.ghosts = find_ghosts(rank)};
  Mesh& mesh = part.mesh;
  mesh.dimension = whole_.dimension;
  mesh.n_cells = size_of(cells_[rank]);
  mesh.n_global_cells = whole_.n_cells;
  mesh.n_regions = n_regions_;
  mesh.warnings = whole_.warnings;
  mesh.cell_id.assign(cells_[rank].begin(), cells_[rank].end());
  mesh.cell_region.resize(mesh.n_cells);
  for (Index cell = 0; cell < mesh.n_cells && n_regions_ > 1; ++cell) {
    mesh.cell_region[cell] = region_[mesh.cell_id[cell]];
  }
  for (Index cell = 0; cell < mesh.n_cells && !whole_.cell_material.empty(); ++cell)
    mesh.cell_material.push_back(whole_.cell_material[mesh.cell_id[cell]]);
  for (const FaceZone& zone : whole_.face_zones) mesh.face_zones.push_back({zone.name});
  for (const auto& [patch, motion, cells] : sides_) {
    mesh.seams.push_back(
        {whole_.patches[patch].name, {}, motion.turns() ? Vec3{} : motion.shift, motion});
  }
  for (std::size_t zone = 0; zone < whole_.zones.size(); ++zone) {
    const auto cells = zone_cells_[zone][rank];
    mesh.zones.push_back({whole_.zones[zone].name, {cells.begin(), cells.end()}});
    std::ranges::sort(mesh.zones.back().cells);
  }

  const auto share_of = [&](std::size_t n) {
    return cells_.size() == 1 ? n : n / cells_.size() * 5 / 4;
  };
  mesh.owner.reserve(share_of(whole_.owner.size()));
  mesh.neighbour.reserve(share_of(whole_.owner.size()));
  mesh.points.reserve(share_of(whole_.points.size()));
  mesh.face_points.reserve(share_of(whole_.owner.size()),
                           share_of(whole_.face_points.items.size()));
  add_interior_faces(rank, part);
  add_boundary_faces(rank, mesh);
  return part;
}

}  // namespace thalweg
