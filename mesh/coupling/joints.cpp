// How a MovingMesh prepares its pairs of boundaries.
#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/coupling/moving_mesh.hpp"
#include "mesh/coupling/period.hpp"
#include "mesh/coupling/periodic.hpp"

namespace thalweg {
namespace {

constexpr double most_bare_period = 0.1;  // Of a side. Two polygons of one round rim differ.
constexpr double harmless_bare_period = 0.01;
constexpr double pitch_tolerance = 1e-4;

// The faces of a patch on all ranks. The edge of a 2D mesh becomes a rectangle of unit depth.
std::vector<Polygon> gather_polygons(const Mesh& mesh, const Patch& patch) {
  Polygon corners;
  std::vector<Index> sizes;
  for (Index face = patch.first_face; face < patch.end_face; ++face) {
    const auto points = mesh.face_points[face];
    for (const Index point : points) corners.push_back(mesh.points[point]);
    for (int k = 1; k >= 0 && mesh.dimension == 2; --k)
      corners.push_back(mesh.points[points[k]] + Vec3{0, 0, 1});
    sizes.push_back(mesh.dimension == 2 ? 4 : size_of(points));
  }
  corners = mesh.communicator().all_gather(corners);
  std::vector<Polygon> polygons;
  auto next = corners.begin();
  for (const Index size : mesh.communicator().all_gather(sizes)) {
    polygons.emplace_back(next, next + size);
    next += size;
  }
  return polygons;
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
    pair.members[side] = ranks.all_gather(pair.members[side]);
  }
  return &pair;
}

std::vector<Polygon> MovingMesh::polygons_of(const Pair& pair, int side) const {
  return gather_polygons(base_, base_.patches[pair.patches[side]]);
}

void MovingMesh::add_fixed_pair(const PeriodicPair& request, bool is_periodic) {
  Pair* pair = add_pair(request);
  if (pair == nullptr) return;
  const std::vector<Polygon> first = polygons_of(*pair, 0), second = polygons_of(*pair, 1);
  if (!is_periodic) {
    if (!pair->overlap.emplace(first, second, base_.dimension).pieces.empty()) return;
    throw Error(
        Fault::input,
        fmt::format(
            "{}: '{}' near {} and '{}' near {} nowhere lie back to back; an interface joins "
            "surfaces that touch, and 'periodic' those that lie apart",
            request.origin, request.first, describe(first[0][0]), request.second,
            describe(second[0][0])),
        true);
  }
  for (const Motion& period : likely_periods(first, second, base_.dimension)) {
    const Overlap& overlap = pair->overlap.emplace(moved(first, period), second, base_.dimension);
    if (std::ranges::max(overlap.bare_shares) > most_bare_period) continue;
    if (const double bare = std::ranges::max(overlap.bare_shares); bare > harmless_bare_period) {
      base_.warnings.push_back(
          fmt::format("{}: {:.2g}% of one periodic side has no image on the other, and is a wall; "
                      "give both the same outline",
                      request.origin, 100 * bare));
    }
    pair->period = period;
    pair->seam = size_of(base_.seams);
    const Vec3 translation = period.turns() ? Vec3{} : period.shift;
    base_.seams.push_back({request.first, {}, translation, period});
    base_.seams.push_back({request.second, {}, -translation, period.inverse()});
    return;
  }
  throw Error(
      Fault::input,
      fmt::format("{}: no translation or rotation lays '{}' on '{}'; their faces may differ, but "
                  "the two surfaces must have the same shape and size",
                  request.origin, request.first, request.second),
      true);
}

// Where the second side is.
void MovingMesh::close_fixed_pair(Pair& pair) const {
  std::array<std::vector<Fragment>, 2> wholes;
  std::array<std::vector<bool>, 2> is_turning;
  for (const int side : {0, 1}) {
    const Patch& patch = base_.patches[pair.patches[side]];
    const Mat3& turn = side == 0 ? pair.period.rotation : identity_matrix;
    for (Index face = patch.first_face; face < patch.end_face; ++face)
      wholes[side].push_back({0, turn * base_.face_area[face], {}, base_.face_sweep[face]});
    wholes[side] = base_.communicator().all_gather(wholes[side]);
    for (Index k = 0; k < size_of(wholes[side]); ++k) {
      wholes[side][k].face = k;
      is_turning[side].push_back(pair.members[side][k].rotor >= 0);
    }
  }
  for (Piece& piece : pair.overlap->pieces) {
    const int rotor =
        std::max(pair.members[0][piece.faces[0]].rotor, pair.members[1][piece.faces[1]].rotor);
    if (rotor < 0) continue;
    piece.sweep =
        dot(cross(zones_[rotor].angular_velocity, piece.centre - zones_[rotor].origin), piece.area);
  }
  pair.overlap->close(wholes, is_turning);
}

std::optional<Axis> MovingMesh::rotor_axis(
    const PeriodicPair& request, const std::array<std::vector<Member>, 2>& members) const {
  std::optional<Axis> axis;
  for (const auto& side : members) {
    if (side.empty() || std::ranges::count(side, side[0].rotor, &Member::rotor) != size_of(side)) {
      throw input_error(
          "{}: each of '{}' and '{}' must have faces, all in one rotating zone or all in none",
          request.origin, request.first, request.second);
    }
    if (side[0].rotor < 0 || norm(zones_[side[0].rotor].angular_velocity) == 0) continue;
    axis = {zones_[side[0].rotor].origin, zones_[side[0].rotor].angular_velocity};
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
  std::vector<Polygon> faces = polygons_of(*pair, 0);
  std::ranges::move(polygons_of(*pair, 1), std::back_inserter(faces));
  base_.communicator().together([&] {
    std::optional<Axis> axis = rotor_axis(request, pair->members);
    const std::optional<Motion> sector = sector_period(request, axis);
    if (sector && !axis) axis = axis_of(*sector);
    const SlidingSurface surface(faces, base_.dimension, axis, sector.has_value());
    if (surface.stray_point) {
      throw input_error(
          "{}: '{}' and '{}' must lie on cylinders about {} and on planes across it, but the point "
          "{} does not; check the rotation's origin and axis",
          request.origin, request.first, request.second, axis ? "the axis of rotation" : "one axis",
          describe(*surface.stray_point));
    }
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
    pair->interface.emplace(surface, faces, size_of(pair->members[0]),
                            sector ? sector->angle() : 2 * std::numbers::pi);
  });
}

}  // namespace thalweg
