#include "mesh/partition/migrate.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "linalg/number_table.hpp"
#include "linalg/parallel/parcel.hpp"

namespace thalweg {
namespace {

struct FaceRecord {
  GlobalIndex id;
  Index owner;
  Address neighbour;
  int patch;      // Or -1.
  int zone_code;  // As in face_zone_codes.
  Index n_points;
};

// What one rank sends to another. Cells have the numbers that they will have there.
struct Cargo {
  Array<GlobalIndex> cell_ids;
  Array<int> materials;
  Array<std::pair<int, Index>> zone_cells;
  Array<FaceRecord> faces;  // Interior ones, then by patch.
  Array<Index> corners;
  Array<GlobalIndex> point_ids;
  Array<Vec3> points;

  template <class Visit>
  void for_each_list(Visit visit) {
    visit(cell_ids), visit(materials), visit(zone_cells), visit(faces), visit(corners);
    visit(point_ids), visit(points);
  }
};

// The new address of every cell, the foreign ones too. A rank's cells are in the order of their
// senders.
Array<Address> new_addresses(const MeshShare& share, const Array<int>& destination) {
  Communicator& ranks = share.place.ranks();
  std::vector<std::vector<Index>> counts(ranks.size());
  for (const int rank : destination) {
    counts[rank].resize(1);
    ++counts[rank][0];
  }
  counts = ranks.all_to_all(std::move(counts));
  Index total = 0;
  for (std::vector<Index>& count : counts) {
    if (!count.empty()) total += std::exchange(count[0], total);
  }
  std::vector<std::vector<Index>> next = ranks.all_to_all(std::move(counts));
  Array<Address> addresses;
  addresses.reserve(share.n_cells + share.place.foreign.size());
  for (const int rank : destination) addresses.push_back({rank, next[rank][0]++});
  share.place.extend(addresses);
  return addresses;
}

// The faces for each rank; the complement of one that is to be flipped. Of the two copies of a face
// whose cells come together, one is dropped.
Ragged faces_by_rank(const MeshShare& share, const Array<Address>& address) {
  return group_items(share.place.ranks().size(), [&](auto add) {
    for (Index face = 0; face < share.n_interior_faces(); ++face) {
      const Address own = address[share.owner[face]], other = address[share.neighbour[face]];
      const bool is_copy = share.neighbour[face] >= share.n_cells;
      if (!is_copy || own.rank != other.rank || own < other) add(own.rank, face);
      if (!is_copy && own.rank != other.rank) add(other.rank, ~face);
    }
    for (Index face = share.n_interior_faces(); face < share.n_faces(); ++face)
      add(address[share.owner[face]].rank, face);
  });
}

[[gnu::flatten]] std::vector<Cargo> load(const MeshShare& share, const Array<int>& destination) {
  const Placement& place = share.place;
  const Array<Address> address = new_addresses(share, destination);
  std::vector<Cargo> cargoes(place.ranks().size());
  for (Index cell = 0; cell < share.n_cells; ++cell) {
    Cargo& cargo = cargoes[destination[cell]];
    cargo.cell_ids.push_back(place.cell_id(cell));
    if (!share.cell_material.empty()) cargo.materials.push_back(share.cell_material[cell]);
  }
  for (int zone = 0; zone < size_of(share.zones); ++zone) {
    for (const Index cell : share.zones[zone].cells)
      cargoes[destination[cell]].zone_cells.emplace_back(zone, address[cell].index);
  }
  const Ragged faces = faces_by_rank(share, address);
  const Array<int> codes = face_zone_codes(share);
  Array<Address> last_use(share.points.size(), {-1, 0});
  for (int rank = 0; rank < faces.size(); ++rank) {
    Cargo& cargo = cargoes[rank];
    cargo.faces.reserve(faces[rank].size());
    cargo.corners.reserve(faces[rank].size() * (share.dimension == 2 ? 2 : 4));
    cargo.point_ids.reserve(faces[rank].size());
    cargo.points.reserve(faces[rank].size());
    int patch = -1;
    for (const Index entry : faces[rank]) {
      const Index face = entry < 0 ? ~entry : entry;
      const bool is_interior = face < share.n_interior_faces();
      while (!is_interior && (patch < 0 || face >= share.patches[patch].end_face)) ++patch;
      Address own = address[share.owner[face]];
      Address other = is_interior ? address[share.neighbour[face]] : own;
      if (entry < 0) std::swap(own, other);
      const auto corners = share.face_points[face];
      const int code = codes.empty() ? 0 : codes[face];
      cargo.faces.push_back({place.face_id(face), own.index, other, patch, entry < 0 ? -code : code,
                             size_of(corners)});
      for (const Index point : corners) {
        if (last_use[point].rank != rank) {
          last_use[point] = {rank, size_of(cargo.points)};
          cargo.point_ids.push_back(place.point_id(point));
          cargo.points.push_back(share.points[point]);
        }
        cargo.corners.push_back(last_use[point].index);
      }
      if (entry < 0) std::reverse(cargo.corners.end() - size_of(corners), cargo.corners.end());
    }
  }
  return cargoes;
}

// A rank's cargo for itself stays as it is.
std::vector<Cargo> ship(std::vector<Cargo> cargoes, Communicator& ranks) {
  std::vector<Parcel> parcels(cargoes.size());
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (rank == ranks.rank() || cargoes[rank].cell_ids.empty()) continue;
    std::size_t size = 0;
    cargoes[rank].for_each_list(
        [&](const auto& list) { size += 8 + std::span(list).size_bytes(); });
    parcels[rank].bytes.reserve(size);
    cargoes[rank].for_each_list([&](const auto& list) { parcels[rank].put_all(list); });
    cargoes[rank] = {};
  }
  parcels = exchange_parcels(ranks, std::move(parcels));
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (parcels[rank].is_read()) continue;
    cargoes[rank].for_each_list([&](auto& list) { parcels[rank].take_all(list); });
    parcels[rank] = {};
  }
  std::erase_if(cargoes, [](const Cargo& cargo) { return cargo.cell_ids.empty(); });
  return cargoes;
}

void unload_cells_and_points(std::vector<Cargo>& cargoes, MeshShare& share) {
  NumberTable places;
  std::size_t n_points = 0;
  for (const Cargo& cargo : cargoes) n_points += cargo.points.size();
  places.reserve(n_points);
  share.points.reserve(n_points);
  for (Cargo& cargo : cargoes) {
    share.place.cells.insert(share.place.cells.end(), cargo.cell_ids.begin(), cargo.cell_ids.end());
    share.cell_material.insert(share.cell_material.end(), cargo.materials.begin(),
                               cargo.materials.end());
    for (const auto& [zone, cell] : cargo.zone_cells) share.zones[zone].cells.push_back(cell);
    Array<Index> new_point(cargo.points.size());
    for (std::size_t k = 0; k < new_point.size(); ++k) {
      new_point[k] = places.add(cargo.point_ids[k]);
      if (new_point[k] == size_of(share.points)) share.points.push_back(cargo.points[k]);
    }
    for (Index& point : cargo.corners) point = new_point[point];
  }
  share.place.points = places.numbers();
  share.n_cells = size_of(share.place.cells);
}

[[gnu::flatten]] void unload_faces(const std::vector<Cargo>& cargoes, MeshShare& share) {
  std::size_t n_faces = 0, n_corners = 0;
  for (const Cargo& cargo : cargoes) {
    n_faces += cargo.faces.size();
    n_corners += cargo.corners.size();
  }
  share.face_points.reserve(n_faces, n_corners);
  share.owner.reserve(n_faces);
  share.neighbour.reserve(n_faces);
  share.place.faces.reserve(n_faces);
  std::vector<std::size_t> next_face(cargoes.size(), 0), next_corner(cargoes.size(), 0);
  for (int patch = -1; patch < size_of(share.patches); ++patch) {
    const Index first = share.n_faces();
    for (std::size_t k = 0; k < cargoes.size(); ++k) {
      const Cargo& cargo = cargoes[k];
      for (std::size_t& j = next_face[k]; j < cargo.faces.size() && cargo.faces[j].patch == patch;
           ++j) {
        const FaceRecord& face = cargo.faces[j];
        if (face.zone_code != 0) {
          FaceZone& zone = share.face_zones[std::abs(face.zone_code) - 1];
          zone.faces.push_back(share.n_faces());
          zone.signs.push_back(face.zone_code < 0 ? -1 : 1);
        }
        share.place.faces.push_back(face.id);
        share.owner.push_back(face.owner);
        if (patch < 0)
          share.neighbour.push_back(share.place.number_for(face.neighbour, share.n_cells));
        share.face_points.push_back(
            std::span(cargo.corners).subspan(next_corner[k], face.n_points));
        next_corner[k] += face.n_points;
      }
    }
    if (patch >= 0) share.patches[patch] = {share.patches[patch].name, first, share.n_faces()};
  }
  share.place.sort_foreign(share.n_cells, {share.neighbour});
}

}  // namespace

MeshShare migrate(MeshShare share, const Array<int>& destination) {
  Communicator& ranks = share.place.ranks();
  std::vector<Cargo> cargoes = load(share, destination);
  MeshShare moved{.name = share.name,
                  .dimension = share.dimension,
                  .patches = share.patches,
                  .declared = share.declared,
                  .warnings = share.warnings,
                  .place = {&ranks}};
  for (const Zone& zone : share.zones) moved.zones.push_back({zone.name});
  for (const FaceZone& zone : share.face_zones) moved.face_zones.push_back({zone.name});
  share = {};
  cargoes = ship(std::move(cargoes), ranks);
  unload_cells_and_points(cargoes, moved);
  unload_faces(cargoes, moved);
  return moved;
}

}  // namespace thalweg
