// How a MovingMesh prepares its pairs of boundaries. The root fits their surfaces and closes the
// fixed ones, once; each rank then keeps what concerns its own faces.
#include "linalg/error.hpp"
#include "linalg/parallel/parcel.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/coupling/moving_mesh.hpp"
#include "mesh/coupling/period.hpp"
#include "mesh/coupling/periodic.hpp"
#include "mesh/coupling/surface_share.hpp"

namespace thalweg {
namespace {

constexpr double most_bare_period = 0.1;  // Of a side. Two polygons of one round rim differ.
constexpr double harmless_bare_period = 0.01;
constexpr double pitch_tolerance = 1e-4;

// Those of all ranks, on the root.
std::vector<Polygon> gathered(const std::vector<Polygon>& faces, Communicator& ranks) {
  Parcel parcel;
  for (const Polygon& face : faces) parcel.put_all(face);
  parcel.bytes = ranks.gather(std::move(parcel.bytes));
  std::vector<Polygon> all;
  while (!parcel.is_read()) parcel.take_all(all.emplace_back());
  return all;
}

std::vector<Polygon> moved(std::vector<Polygon> faces, const Motion& motion) {
  for (Polygon& face : faces) std::ranges::transform(face, face.begin(), motion);
  return faces;
}

}  // namespace

MovingMesh::Pair* MovingMesh::add_pair(const PeriodicPair& request) {
  Communicator& ranks = base_.communicator();
  std::array<int, 2> patches{};
  bool is_known = false;
  ranks.together([&] {
    patches = {patch_named(base_.patches, request.first, request),
               patch_named(base_.patches, request.second, request)};
    bool is_taken = patches[0] == patches[1];
    for (const Pair& pair : pairs_) {
      is_known = is_known || std::ranges::is_permutation(pair.patches, patches);
      is_taken =
          is_taken || std::ranges::find_first_of(pair.patches, patches) != pair.patches.end();
    }
    if (is_known || !is_taken) return;
    throw input_error("{}: a boundary has one partner, and not itself", request.origin);
  });
  if (is_known) return nullptr;
  Pair& pair = pairs_.emplace_back(Pair{request, patches});
  for (const int side : {0, 1}) {
    const Patch& patch = base_.patches[patches[side]];
    for (Index face = patch.first_face; face < patch.end_face; ++face) {
      const Index cell = base_.owner[face];
      pair.members[side].push_back(
          {{ranks.rank(), cell}, face, base_.cell_region[cell], base_.cell_rotor[cell]});
    }
  }
  return &pair;
}

// This rank's. The edge of a 2D mesh becomes a rectangle of unit depth.
std::vector<Polygon> MovingMesh::polygons_of(const Pair& pair, int side) const {
  std::vector<Polygon> polygons;
  for (const Member& member : pair.members[side]) {
    Polygon& corners = polygons.emplace_back();
    for (const Index point : base_.face_points[member.face]) corners.push_back(base_.points[point]);
    for (int k = 1; k >= 0 && base_.dimension == 2; --k)
      corners.push_back(corners[k] + Vec3{0, 0, 1});
  }
  return polygons;
}

void MovingMesh::add_fixed_pair(const PeriodicPair& request, bool is_periodic) {
  Pair* pair = add_pair(request);
  if (pair == nullptr) return;
  Communicator& ranks = base_.communicator();
  const std::vector<Polygon> first = gathered(polygons_of(*pair, 0), ranks),
                             second = gathered(polygons_of(*pair, 1), ranks);
  ranks.together([&] {
    if (!ranks.is_root()) return;
    if (is_periodic) return find_period(*pair, first, second);
    if (!pair->overlap.emplace(first, second, base_.dimension).pieces.empty()) return;
    throw input_error(
        "{}: '{}' near {} and '{}' near {} nowhere lie back to back; an interface joins "
        "surfaces that touch, and 'periodic' those that lie apart",
        request.origin, request.first, describe(first[0][0]), request.second,
        describe(second[0][0]));
  });
  if (!is_periodic) return;
  std::vector found{pair->period};
  ranks.broadcast(found);
  ranks.broadcast(base_.warnings);
  const Motion& period = pair->period = found[0];
  pair->seam = size_of(base_.seams);
  const Vec3 translation = period.turns() ? Vec3{} : period.shift;
  base_.seams.push_back({request.first, {}, translation, period});
  base_.seams.push_back({request.second, {}, -translation, period.inverse()});
}

void MovingMesh::find_period(Pair& pair, const std::vector<Polygon>& first,
                             const std::vector<Polygon>& second) {
  const PeriodicPair& request = pair.request;
  for (const Motion& period : likely_periods(first, second, base_.dimension)) {
    const Overlap& overlap = pair.overlap.emplace(moved(first, period), second, base_.dimension);
    if (std::ranges::max(overlap.bare_shares) > most_bare_period) continue;
    if (const double bare = std::ranges::max(overlap.bare_shares); bare > harmless_bare_period) {
      base_.warnings.push_back(
          fmt::format("{}: {:.2g}% of one periodic side has no image on the other, and is a wall; "
                      "give both the same outline",
                      request.origin, 100 * bare));
    }
    pair.period = period;
    return;
  }
  throw input_error(
      "{}: no translation or rotation lays '{}' on '{}'; their faces may differ, but the two "
      "surfaces must have the same shape and size",
      request.origin, request.first, request.second);
}

// Where the second side is.
void MovingMesh::close_fixed_pair(Pair& pair) const {
  std::array<std::vector<Fragment>, 2> wholes;
  std::array<std::vector<bool>, 2> is_turning;
  Members all;
  for (const int side : {0, 1}) {
    const Mat3& turn = side == 0 ? pair.period.rotation : identity_matrix;
    for (const Member& member : pair.members[side])
      wholes[side].push_back(
          {0, turn * base_.face_area[member.face], {}, base_.face_sweep[member.face]});
    wholes[side] = base_.communicator().gather(wholes[side]);
    all[side] = base_.communicator().gather(pair.members[side]);
    for (Index k = 0; k < size_of(wholes[side]); ++k) {
      wholes[side][k].face = k;
      is_turning[side].push_back(all[side][k].rotor >= 0);
    }
  }
  if (pair.overlap) {
    for (Piece& piece : pair.overlap->pieces) {
      const int rotor = std::max(all[0][piece.faces[0]].rotor, all[1][piece.faces[1]].rotor);
      if (rotor < 0) continue;
      piece.sweep = dot(cross(zones_[rotor].angular_velocity, piece.centre - zones_[rotor].origin),
                        piece.area);
    }
    pair.overlap->close(wholes, is_turning);
  }
  deal_fixed_pair(pair, all);
}

void MovingMesh::deal_fixed_pair(Pair& pair, const Members& all) const {
  Communicator& ranks = base_.communicator();
  std::vector<std::vector<Contact>> contacts(ranks.size());
  for (std::size_t k = 0; pair.overlap && k < pair.overlap->pieces.size(); ++k) {
    const Piece& piece = pair.overlap->pieces[k];
    const Member &a = all[0][piece.faces[0]], &b = all[1][piece.faces[1]];
    contacts[a.cell.rank].push_back({piece, {a, b}});
    if (b.cell.rank != a.cell.rank) contacts[b.cell.rank].push_back({piece, {a, b}});
  }
  pair.contacts = ranks.all_to_all(std::move(contacts))[0];
  for (const int side : {0, 1}) {
    std::vector<std::vector<Fragment>> parts(ranks.size());
    for (std::size_t k = 0; pair.overlap && k < pair.overlap->bare[side].size(); ++k) {
      const Fragment& part = pair.overlap->bare[side][k];
      const Member& member = all[side][part.face];
      parts[member.cell.rank].emplace_back(part).face = member.face;
    }
    pair.bare[side] = ranks.all_to_all(std::move(parts))[0];
    pair.has_bare[side] = ranks.any(!pair.bare[side].empty());
  }
  pair.overlap.reset();
}

// Sets the pair's rotors.
std::optional<Axis> MovingMesh::rotor_axis(Pair& pair) const {
  std::optional<Axis> axis;
  for (const int side : {0, 1}) {
    int least = size_of(zones_), most = -1;
    for (const Member& member : pair.members[side]) {
      least = std::min(least, member.rotor);
      most = std::max(most, member.rotor);
    }
    const int rotor = pair.rotors[side] = base_.communicator().max(most);
    if (base_.communicator().min(least) != rotor) {
      throw input_error(
          "{}: each of '{}' and '{}' must have faces, all in one rotating zone or all in none",
          pair.request.origin, pair.request.first, pair.request.second)
          .shared();
    }
    if (rotor < 0 || norm(zones_[rotor].angular_velocity) == 0) continue;
    axis = {zones_[rotor].origin, zones_[rotor].angular_velocity};
  }
  return axis;
}

// The rotation between the periodic sides about that axis, if there are any.
std::optional<Motion> MovingMesh::sector_period(const PeriodicPair& request,
                                                const std::optional<Axis>& axis) const {
  std::optional<Motion> period;
  for (const Seam& seam : base_.seams) {
    if (!seam.motion.turns()) continue;
    if (axis &&
        norm(cross(axis_of(seam.motion).direction, axis->direction)) > 1e-3 * norm(axis->direction))
      continue;
    const double angle = seam.motion.angle(), n_sectors = 2 * std::numbers::pi / angle;
    if (!period) period = seam.motion;
    if (std::abs(angle - period->angle()) < pitch_tolerance * angle &&
        std::abs(n_sectors - std::round(n_sectors)) < pitch_tolerance * n_sectors)
      continue;
    throw input_error(
        "{}: sliding sectors must all span the same whole fraction of a turn, but '{}' spans "
        "{:.6g} "
        "degrees, and the first {:.6g}; mesh as many passages of each as make them equal",
        request.origin, seam.name, 360 / n_sectors, period->angle() * 180 / std::numbers::pi);
  }
  return period;
}

void MovingMesh::add_sliding_pair(const PeriodicPair& request, Bulges& bulges) {
  Pair* pair = add_pair(request);
  if (pair == nullptr) return;
  Communicator& ranks = base_.communicator();
  const std::array own{polygons_of(*pair, 0), polygons_of(*pair, 1)};
  std::vector<Polygon> faces = gathered(own[0], ranks);
  std::ranges::move(gathered(own[1], ranks), std::back_inserter(faces));
  std::optional<Axis> axis = rotor_axis(*pair);
  std::optional<Motion> sector;
  SlidingSurface surface;
  ranks.together([&] {
    sector = sector_period(request, axis);
    if (sector && !axis) axis = axis_of(*sector);
    if (!ranks.is_root()) return;
    surface = SlidingSurface(faces, base_.dimension, axis, sector.has_value());
    if (surface.stray_point) {
      throw input_error(
          "{}: '{}' and '{}' must lie on cylinders about {} and on planes across it, but the point "
          "{} does not; check the rotation's origin and axis",
          request.origin, request.first, request.second, axis ? "the axis of rotation" : "one axis",
          describe(*surface.stray_point));
    }
  });
  surface = own_share(std::move(surface), own, base_);
  const Motion from_frame = surface.to_frame.inverse();
  const auto exact = [&](const PointKey& key) {
    Vec3 point = from_frame(surface.exact_points.at(key));
    if (base_.dimension == 2) point[2] = 0;
    return point;
  };
  Bulges renamed;
  const auto renamed_point = [&](const PointKey& key) {
    return surface.exact_points.contains(key) ? exact(key).components : key;
  };
  for (const auto& [edge, frame] : bulges)
    renamed[std::minmax({renamed_point(edge.first), renamed_point(edge.second)})] = frame;
  for (const auto& [a, b] : surface.curved_edges)
    renamed[std::minmax({renamed_point(a), renamed_point(b)})] = surface.to_frame;
  bulges = std::move(renamed);
  for (Vec3& point : base_.points) point.components = renamed_point(point.components);
  faces = own[0];
  faces.insert(faces.end(), own[1].begin(), own[1].end());
  pair->interface.emplace(surface, faces, pair->members,
                          sector ? sector->angle() : 2 * std::numbers::pi, ranks);
}

}  // namespace thalweg
