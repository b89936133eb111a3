#include "mesh/coupling/periodic.hpp"

#include <algorithm>

#include "linalg/error.hpp"
#include "mesh/core/facet.hpp"
#include "mesh/coupling/period.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {
namespace {

constexpr double tolerance = 0.02;  // Of the shortest edge of a face.
constexpr std::size_t max_trials = 16;

// A patch as a shape in space.
struct Surface {
  Surface(const GlobalMesh& mesh, const Patch& patch) : first_face(patch.first_face) {
    double total_area = 0;
    for (Index face = patch.first_face; face < patch.end_face; ++face) {
      const auto [area, face_centre] = measure_face(mesh.points, mesh.face_points[face]);
      centres.push_back(face_centre);
      total_area += norm(area);
      normal += area;
      centre += norm(area) * (face_centre - centres[0]);
      for (const Index point : mesh.face_points[face]) points.push_back(point);
    }
    centre = centres[0] + centre / total_area;
    normal = normal / norm(normal);
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
  }

  Index first_face;
  std::vector<Vec3> centres;
  std::vector<Index> points;
  Vec3 centre;
  Vec3 normal;
};

// The translation between the centroids, then the likeliest rotations. A rotation is fixed by the
// centroids, the mean normals and the image of one far point, for which each point of `b` at the
// same distance is a candidate.
std::vector<Motion> candidate_motions(const GlobalMesh& mesh, const Surface& a, const Surface& b) {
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
  const Index far_point = std::ranges::max(a.points, {}, [&](Index point) {
    return norm(cross(mesh.points[point] - a.centre, a.normal));
  });
  const Vec3 arm = mesh.points[far_point] - a.centre;
  std::vector<std::pair<double, Motion>> ranked;
  for (const Index point : b.points) {
    const Vec3 other = mesh.points[point] - b.centre;
    const Motion motion = rotation(arm, other);
    // Among equals, the smaller turn.
    const double misfit =
        norm(motion.rotation * arm - other) + slide(motion) + 1e-4 * norm(arm) * motion.angle();
    if (misfit < 0.05 * norm(arm)) ranked.emplace_back(misfit, motion);
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  for (std::size_t i = 0; i < std::min(ranked.size(), max_trials); ++i) {
    motions.push_back(ranked[i].second);
  }
  return motions;
}

// How well a motion lays one surface on the other.
struct Match {
  Motion motion;
  std::vector<Index> faces;                     // The image of each face.
  std::vector<std::pair<Index, Index>> points;  // Points and their images.
  bool fits = true;
};

void match_points(const GlobalMesh& mesh, std::span<const Index> face, std::span<const Index> image,
                  Match& match) {
  const double reach = tolerance * shortest_edge(mesh.points, face);
  for (const Index point : face) {
    const Vec3 moved = match.motion(mesh.points[point]);
    const auto distance_to = [&](Index other) { return norm(mesh.points[other] - moved); };
    const Index nearest = std::ranges::min(image, {}, distance_to);
    const double distance = distance_to(nearest);
    match.points.emplace_back(point, nearest);
    match.fits = match.fits && face.size() == image.size() && distance <= reach;
  }
}

Match try_motion(const GlobalMesh& mesh, const Surface& a, const Surface& b, const BoxTree& tree,
                 const Motion& motion) {
  Match match{.motion = motion};
  std::vector<bool> taken(b.centres.size());
  for (Index i = 0; i < size_of(a.centres); ++i) {
    const Vec3 moved = motion(a.centres[i]);
    double best = Bounds::far;
    Index image = 0;
    tree.search({moved, moved}, best, [&](Index other) {
      best = dot(b.centres[other] - moved, b.centres[other] - moved);
      image = other;
    });
    match.fits = match.fits && !taken[image];
    taken[image] = true;
    match.faces.push_back(image);
    match_points(mesh, mesh.face_points[a.first_face + i], mesh.face_points[b.first_face + image],
                 match);
  }
  return match;
}

std::optional<Match> match_patches(const GlobalMesh& mesh, const Patch& first,
                                   const Patch& second) {
  const Index n_first = first.end_face - first.first_face;
  if (n_first != second.end_face - second.first_face || n_first == 0) return {};
  const Surface a(mesh, first);
  const Surface b(mesh, second);
  std::vector<Bounds> boxes;
  for (const Vec3& centre : b.centres) boxes.push_back({centre, centre});
  const BoxTree tree(boxes);
  for (const Motion& motion : candidate_motions(mesh, a, b)) {
    // Sides that face the same way are no translation of each other, though their points may be.
    if (dot(motion.rotation * a.normal, b.normal) > 0) continue;
    Match match = try_motion(mesh, a, b, tree, motion);
    if (match.fits) return match;
  }
  return {};
}

}  // namespace

int patch_named(const std::vector<Patch>& patches, const std::string& name,
                const PeriodicPair& pair) {
  const auto found = std::ranges::find(patches, name, &Patch::name);
  if (found != patches.end()) return static_cast<int>(found - patches.begin());
  std::string names;
  for (const Patch& patch : patches) names += (names.empty() ? "" : ", ") + patch.name;
  throw input_error("{}: the mesh has no boundary '{}'; it has {}", pair.origin, name, names);
}

std::vector<PeriodicSide> match_periodic_pairs(GlobalMesh& mesh,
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
          pair.first, pair.second);
    }
    partner[first] = second;
    partner[second] = first;

    const std::optional<Match> found =
        match_patches(mesh, mesh.patches[first], mesh.patches[second]);
    if (!found) continue;
    const Match& match = *found;
    for (const auto& [point, image] : match.points) {
      if (point != image) mesh.points[image] = match.motion(mesh.points[point]);
    }
    PeriodicSide forth{first, match.motion, match.faces};
    PeriodicSide back{second, match.motion.inverse(), match.faces};
    for (Index i = 0; i < size_of(match.faces); ++i) {
      forth.partner_cells[i] = mesh.owner[mesh.patches[second].first_face + match.faces[i]];
      back.partner_cells[match.faces[i]] = mesh.owner[mesh.patches[first].first_face + i];
    }
    sides.push_back(std::move(forth));
    sides.push_back(std::move(back));
  }
  return sides;
}

}  // namespace thalweg
