// What a MovingMesh prepares once. Its pairs are in joints.cpp, and its meshes in snapshot.cpp.
#include "mesh/coupling/moving_mesh.hpp"

#include <algorithm>

#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

// Since the velocity of a rotation is the curl of -r^2 omega / 2, a face's sweep is an integral
// around its edges, and the two faces of a cell that meet in an edge cancel each other's share.
double sweep_of_edge(const RotatingZone& zone, const Vec3& from, const Vec3& to, bool is_curved) {
  const double speed = norm(zone.angular_velocity);
  if (speed == 0) return 0;
  const Vec3 a = cross(zone.angular_velocity, from - zone.origin) / speed;
  const Vec3 b = cross(zone.angular_velocity, to - zone.origin) / speed;
  const double squared_radius =
      is_curved ? (dot(a, a) + dot(b, b)) / 2 : (dot(a, a) + dot(a, b) + dot(b, b)) / 3;
  return -squared_radius * dot(zone.angular_velocity, to - from) / 2;
}

}  // namespace

MovingMesh::MovingMesh(Mesh mesh, const Joints& joints, std::vector<RotatingZone> zones,
                       std::vector<std::string> solid_names)
    : base_(std::move(mesh)), zones_(std::move(zones)), solid_names_(std::move(solid_names)) {
  assign_rotors();
  for (const PeriodicPair& pair : joints.periodic) add_fixed_pair(pair, true);
  for (const PeriodicPair& pair : joints.interfaces) add_fixed_pair(pair, false);
  Bulges bulges;
  for (const PeriodicPair& pair : joints.sliding) add_sliding_pair(pair, bulges);
  remeasure(bulges);
  for (Pair& pair : pairs_) {
    if (!pair.interface) close_fixed_pair(pair);
  }
  separate_points();
  join_regions();
}

void MovingMesh::assign_rotors() {
  base_.cell_rotor.assign(base_.n_total_cells(), -1);
  base_.communicator().together([&] {
    for (int rotor = 0; rotor < size_of(zones_); ++rotor) {
      const RotatingZone& zone = zones_[rotor];
      const auto found = std::ranges::find(base_.zones, zone.name, &Zone::name);
      if (found == base_.zones.end()) {
        std::string names;
        for (const Zone& other : base_.zones) names += (names.empty() ? "" : ", ") + other.name;
        throw input_error("{}: the mesh has no cell zone '{}'; it has {}", zone.request, zone.name,
                          names.empty() ? "none" : names);
      }
      for (const Index cell : found->cells) {
        const int other = std::exchange(base_.cell_rotor[cell], rotor);
        if (other < 0) continue;
        throw input_error("{}: the zone shares cells with '{}'; only one of them can rotate",
                          zone.request, zones_[other].name);
      }
    }
  });
  base_.halo.exchange(base_.cell_rotor);
}

void MovingMesh::remeasure(const Bulges& bulges) {
  if (!pairs_.empty()) {
    Geometry geometry = measure_cells(base_);
    base_.face_area = std::move(geometry.face_area);
    base_.face_centre = std::move(geometry.face_centre);
  }
  std::set<PointKey> ends;
  for (const auto& [edge, frame] : bulges) ends.insert({edge.first, edge.second});
  std::vector<bool> is_end(base_.points.size());
  for (std::size_t i = 0; i < is_end.size(); ++i)
    is_end[i] = ends.contains(base_.points[i].components);

  base_.face_sweep.assign(base_.n_faces(), 0.0);
  for (Index face = 0; face < base_.n_faces(); ++face) {
    int rotor = base_.cell_rotor[base_.owner[face]];
    if (face < base_.n_interior_faces)
      rotor = std::max(rotor, base_.cell_rotor[base_.neighbour[face]]);
    const auto add_sweep = [&](const Vec3& from, const Vec3& to, bool is_curved) {
      if (rotor >= 0) base_.face_sweep[face] += sweep_of_edge(zones_[rotor], from, to, is_curved);
    };
    const auto corners = base_.face_points[face];
    if (base_.dimension == 2) {
      add_sweep(base_.points[corners[0]] + Vec3{0, 0, 1}, base_.points[corners[0]], false);
      add_sweep(base_.points[corners[1]], base_.points[corners[1]] + Vec3{0, 0, 1}, false);
      continue;
    }
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Index next = corners[(k + 1) % corners.size()];
      const Vec3& from = base_.points[corners[k]];
      const Vec3& to = base_.points[next];
      const auto bulge =
          is_end[corners[k]] && is_end[next] ? bulges.find(edge_key(from, to)) : bulges.end();
      add_sweep(from, to, bulge != bulges.end());
      if (bulge == bulges.end()) continue;
      const Motion& frame = bulge->second;
      base_.face_area[face] += transpose(frame.rotation) * bulge_of_edge(frame(from), frame(to));
    }
  }
}

// Where a zone shares points with the rest of the mesh but no faces, it gets copies of its own.
void MovingMesh::separate_points() {
  constexpr int unused = -2;
  point_rotor_.assign(base_.points.size(), unused);
  const bool is_attached = attached_face() >= 0;
  std::map<std::pair<Index, int>, Index> copies;
  for (Index face = 0; face < base_.n_faces(); ++face) {
    const int rotor = base_.cell_rotor[base_.owner[face]];
    for (Index& point : base_.face_points.edit(face)) {
      if (point_rotor_[point] == unused) point_rotor_[point] = rotor;
      if (point_rotor_[point] == rotor || is_attached) continue;
      const auto [copy, is_new] = copies.emplace(std::pair(point, rotor), size_of(base_.points));
      if (is_new) {
        base_.points.push_back(Vec3(base_.points[point]));
        point_rotor_.push_back(rotor);
      }
      point = copy->second;
    }
  }
}

void MovingMesh::join_regions() {
  std::vector<Index> root(base_.n_regions);
  std::iota(root.begin(), root.end(), 0);
  std::set<std::array<Index, 2>> joined;
  for (const Pair& pair : pairs_) {
    for (const auto& [piece, members] :
         pair.interface ? pair.interface->contacts({}) : pair.contacts)
      joined.insert({members[0].region, members[1].region});
  }
  for (const auto& [a, b] :
       base_.communicator().all_gather(std::vector(joined.begin(), joined.end()))) {
    const auto [low, high] = std::minmax({root[a], root[b]});
    if (low != high) std::ranges::replace(root, high, low);
  }
  base_.n_regions = 0;
  for (Index region = 0; region < size_of(root); ++region) {
    root[region] = root[region] == region ? base_.n_regions++ : root[root[region]];
  }
  for (Index& region : base_.cell_region) region = root[region];
}

Index MovingMesh::attached_face() const {
  for (Index face = 0; face < base_.n_interior_faces; ++face) {
    if (base_.cell_rotor[base_.owner[face]] != base_.cell_rotor[base_.neighbour[face]]) return face;
  }
  for (const Pair& pair : pairs_) {
    for (const Contact& contact : pair.contacts) {
      const auto& [a, b] = contact.members;
      const Member& turning = a.rotor > b.rotor ? a : b;
      if (a.rotor != b.rotor && turning.cell.rank == base_.communicator().rank())
        return turning.face;
    }
  }
  return -1;
}

void MovingMesh::require_movable() const {
  base_.communicator().together([&] {
    const Index face = attached_face();
    if (face < 0) return;
    const Index other = face < base_.n_interior_faces ? base_.neighbour[face] : base_.owner[face];
    const int rotor = std::max(base_.cell_rotor[base_.owner[face]], base_.cell_rotor[other]);
    throw input_error(
        "{}: the zone cannot move, since it shares faces with the rest of the mesh near {}; mesh "
        "it apart, and join the two by a pair of sliding boundaries",
        zones_[rotor].request, describe(base_.face_centre[face]));
  });
}

}  // namespace thalweg
