#include "mesh/coupling/periodic.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "linalg/error.hpp"
#include "linalg/parallel/route.hpp"
#include "mesh/coupling/period.hpp"
#include "mesh/search/twins.hpp"

namespace thalweg {
namespace {

constexpr double tolerance = 0.02;  // Of the shortest edge of a face.
constexpr std::size_t max_trials = 16;

// The faces of this rank's run of the file's order.
Array<FaceGeometry> in_file_order(const std::vector<LooseFace>& faces, Communicator& ranks) {
  Array<GlobalIndex> ids;
  Array<std::pair<GlobalIndex, FaceGeometry>> measures;
  for (const LooseFace& face : faces) {
    ids.push_back(face.label.id);
    measures.emplace_back(face.label.id, face.geometry());
  }
  measures = Route(Layout::balancing(ranks, ids), ids).forth(measures);
  std::ranges::sort(measures, {}, [](const auto& entry) { return entry.first; });
  Array<FaceGeometry> run;
  for (const auto& [id, geometry] : measures) run.push_back(geometry);
  return run;
}

struct Sums {
  GlobalIndex n_faces = 0;
  double total_area = 0;
  Vec3 origin, normal, moment;

  // A product that is not fused with its sum, as when the first checkpoints were written.
  [[gnu::noinline]] Vec3 moment_of(const FaceGeometry& face) const {
    return norm(face.area) * (face.centre - origin);
  }

  void add(const FaceGeometry& face) {
    if (n_faces++ == 0) origin = face.centre;
    total_area += norm(face.area);
    normal += face.area;
    moment += moment_of(face);
  }
};

// A patch as a shape in space. Its sums pass from rank to rank in the order of the file, and so
// have the same bits on any number of ranks: checkpoints know faces by their points.
struct Surface {
  Surface(const MeshShare& mesh, const Patch& patch) {
    Communicator& ranks = mesh.place.ranks();
    for (Index face = patch.first_face; face < patch.end_face; ++face)
      faces.push_back(loose_face(mesh, face));
    const Array<FaceGeometry> run = in_file_order(faces, ranks);
    std::vector<Sums> passed(1);
    if (!ranks.is_root()) ranks.receive(ranks.rank() - 1, passed);
    for (const FaceGeometry& face : run) passed[0].add(face);
    if (ranks.rank() + 1 < ranks.size()) ranks.send(ranks.rank() + 1, passed);
    ranks.broadcast(passed, ranks.size() - 1);
    n_faces = passed[0].n_faces;
    centre = passed[0].origin + passed[0].moment / passed[0].total_area;
    normal = passed[0].normal / norm(passed[0].normal);
  }

  // Of all ranks' points with a finite cost, the few of least cost; among equals, the file's first.
  template <class Cost>
  std::vector<Vec3> cheapest_points(Communicator& ranks, std::size_t count, Cost cost_of) const {
    struct Offer {
      double cost;
      GlobalIndex id;
      Vec3 position;
    };
    std::vector<Offer> offers;
    for (const LooseFace& face : faces) {
      for (std::size_t k = 0; k < face.points.size(); ++k) {
        const double cost = cost_of(face.points[k]);
        if (std::isfinite(cost)) offers.push_back({cost, face.point_ids[k], face.points[k]});
      }
    }
    const auto keep_best = [&] {
      std::ranges::sort(offers, {}, [](const Offer& o) { return std::pair(o.cost, o.id); });
      const auto are_one = [](const Offer& a, const Offer& b) { return a.id == b.id; };
      offers.erase(std::unique(offers.begin(), offers.end(), are_one), offers.end());
      offers.resize(std::min(offers.size(), count));
    };
    keep_best();
    offers = ranks.gather(offers);
    keep_best();
    std::vector<Vec3> points(offers.size());
    std::ranges::transform(offers, points.begin(), &Offer::position);
    ranks.broadcast(points);
    return points;
  }

  std::vector<LooseFace> faces;  // This rank's.
  GlobalIndex n_faces;
  Vec3 centre;
  Vec3 normal;
};

// The translation between the centroids, then the likeliest rotations. A rotation is fixed by the
// centroids, the mean normals and the image of one far point, for which each point of `b` at the
// same distance is a candidate.
std::vector<Motion> candidate_motions(const MeshShare& mesh, const Surface& a, const Surface& b) {
  std::vector<Motion> motions{{identity_matrix, b.centre - a.centre}};
  if (!std::isfinite(norm(a.normal) + norm(b.normal))) return motions;
  const auto rotation = [&](const Vec3& arm_a, const Vec3& arm_b) {
    const Mat3 turn = transpose(frame_along(-b.normal, arm_b)) * frame_along(a.normal, arm_a);
    return Motion{turn, b.centre - turn * a.centre};
  };
  if (mesh.dimension == 2) {
    motions.push_back(rotation({0, 0, 1}, {0, 0, 1}));
    return motions;
  }
  Communicator& ranks = mesh.place.ranks();
  const auto nearness = [&](const Vec3& point) { return -norm(cross(point - a.centre, a.normal)); };
  const Vec3 arm = a.cheapest_points(ranks, 1, nearness).at(0) - a.centre;
  const auto misfit_of = [&](const Vec3& point) {
    const Vec3 other = point - b.centre;
    const Motion motion = rotation(arm, other);
    // Among equals, the smaller turn.
    const double misfit =
        norm(motion.rotation * arm - other) + slide(motion) + 1e-4 * norm(arm) * motion.angle();
    return misfit < 0.05 * norm(arm) ? misfit : NAN;
  };
  for (const Vec3& point : b.cheapest_points(ranks, max_trials, misfit_of))
    motions.push_back(rotation(arm, point - b.centre));
  return motions;
}

// How a motion lays one surface on the other.
struct Match {
  Motion motion;
  std::vector<LooseFace> moved;  // The first side's faces.
  Twins images;
  std::vector<std::pair<Index, LooseFace::Label>> originals;  // Of the second side's faces.
};

std::optional<Match> try_motion(const Surface& a, const Surface& b, const Motion& motion,
                                Communicator& ranks) {
  Match match{motion, a.faces};
  for (LooseFace& face : match.moved)
    std::ranges::transform(face.points, face.points.begin(), motion);
  match.images =
      find_twins(ranks, match.moved, b.faces, tolerance,
                 [](const LooseFace& x, const LooseFace& y) { return x.lies_on(y, tolerance); });
  match.originals = tell_twins(ranks, match.moved, match.images);
  std::ranges::sort(match.originals, {}, [](const auto& entry) { return entry.first; });
  const bool is_chosen_once_each = std::ranges::equal(
      match.originals, b.faces,
      [](const auto& entry, const LooseFace& face) { return entry.first == face.label.face; });
  if (ranks.any(!is_chosen_once_each)) return {};
  return match;
}

std::optional<Match> match_patches(const MeshShare& mesh, const Patch& first, const Patch& second) {
  const Surface a(mesh, first);
  const Surface b(mesh, second);
  if (a.n_faces != b.n_faces || a.n_faces == 0) return {};
  for (const Motion& motion : candidate_motions(mesh, a, b)) {
    // Sides that face the same way are no translation of each other, though their points may be.
    if (dot(motion.rotation * a.normal, b.normal) > 0) continue;
    if (std::optional<Match> match = try_motion(a, b, motion, mesh.place.ranks())) return match;
  }
  return {};
}

// Any rank may hold a point of the second side, also one that has none of its faces.
void move_onto_images(MeshShare& mesh, const Match& match) {
  Array<GlobalIndex> ids;
  Array<Vec3> positions;
  for (std::size_t k = 0; k < match.moved.size(); ++k) {
    const LooseFace &face = match.moved[k], &image = *match.images[k];
    for (std::size_t j = 0; j < face.points.size(); ++j) {
      const GlobalIndex id = image.point_ids[image.nearest_corner(face.points[j])];
      if (id == face.point_ids[j]) continue;
      ids.push_back(id);
      positions.push_back(face.points[j]);
    }
  }
  const Directory<Vec3> directory(mesh.place.ranks(), ids, positions);
  ids.resize(mesh.points.size());
  for (Index point = 0; point < size_of(ids); ++point) ids[point] = mesh.place.point_id(point);
  positions = directory.find(ids, {NAN, 0, 0});
  for (std::size_t point = 0; point < ids.size(); ++point) {
    if (!std::isnan(positions[point][0])) mesh.points[point] = positions[point];
  }
}

}  // namespace

int patch_named(const std::vector<Patch>& patches, const std::string& name,
                const PeriodicPair& pair) {
  const auto found = std::ranges::find(patches, name, &Patch::name);
  if (found != patches.end()) return static_cast<int>(found - patches.begin());
  std::string names;
  for (const Patch& patch : patches) names += (names.empty() ? "" : ", ") + patch.name;
  throw input_error("{}: the mesh has no boundary '{}'; it has {}", pair.origin, name, names)
      .shared();
}

std::vector<PeriodicSide> match_periodic_pairs(MeshShare& mesh,
                                               const std::vector<PeriodicPair>& pairs) {
  std::vector<PeriodicSide> sides;
  std::vector<int> partner(mesh.patches.size(), -1);
  for (const PeriodicPair& pair : pairs) {
    const int first = patch_named(mesh.patches, pair.first, pair);
    const int second = patch_named(mesh.patches, pair.second, pair);
    if (partner[first] == second) continue;
    if (first == second || partner[first] >= 0 || partner[second] >= 0) {
      throw input_error(
          "{}: '{}' and '{}' cannot be a pair; a boundary has one partner, not itself", pair.origin,
          pair.first, pair.second)
          .shared();
    }
    partner[first] = second;
    partner[second] = first;

    const std::optional<Match> found =
        match_patches(mesh, mesh.patches[first], mesh.patches[second]);
    if (!found) continue;
    const Match& match = *found;
    move_onto_images(mesh, match);
    PeriodicSide forth{first, match.motion}, back{second, match.motion.inverse()};
    for (const std::optional<LooseFace>& image : match.images)
      forth.partner_cells.push_back(mesh.place.number_for(image->label.cell, mesh.n_cells));
    for (const auto& [face, original] : match.originals)
      back.partner_cells.push_back(mesh.place.number_for(original.cell, mesh.n_cells));
    sides.push_back(std::move(forth));
    sides.push_back(std::move(back));
  }
  std::vector<std::span<Index>> lists{mesh.neighbour};
  for (PeriodicSide& side : sides) lists.emplace_back(side.partner_cells);
  mesh.place.sort_foreign(mesh.n_cells, lists);
  return sides;
}

}  // namespace thalweg
