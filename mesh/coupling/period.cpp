#include "mesh/coupling/period.hpp"

#include "mesh/core/bounds.hpp"
#include "mesh/coupling/surface.hpp"

namespace thalweg {
namespace {

constexpr double corner_cosine = 0.75;  // A rim that turns by more has a corner.
constexpr std::size_t most_corners = 24;
constexpr double least_angle = 1e-3;
constexpr double congruence = 1e-3;  // Of the size, between corners,
constexpr double looseness = 0.03;   // and between centroids, which depend on the faces.

// What two meshes of one surface have in common.
struct Outline {
  Outline(const std::vector<Polygon>& faces, int dimension) {
    std::map<EdgeKey, int> uses;
    Bounds bounds;
    double area = 0;
    for (const Polygon& face : faces) {
      normal += area_of(face);
      area += norm(area_of(face));
      centroid += norm(area_of(face)) * centroid_of(face);
      bounds.include(bounds_of(face));
      for (std::size_t k = 0; k < face.size(); ++k)
        ++uses[edge_key(face[k], face[(k + 1) % face.size()])];
    }
    normal = normal / norm(normal);
    centroid = centroid / area;
    if (dimension == 2) bounds.max[2] = 0;
    size = bounds.diagonal();
    std::map<PointKey, Polygon> rim;  // The ways along it from each of its points.
    for (const auto& [edge, count] : uses) {
      if (count > 1) continue;
      const Vec3 way = point_at(edge.second) - point_at(edge.first);
      rim[edge.first].push_back(way / norm(way));
      rim[edge.second].push_back(-way / norm(way));
    }
    for (const auto& [point, ways] : rim) {
      if (ways.size() == 2 && dot(ways[0], ways[1]) > -corner_cosine)
        corners.push_back(point_at(point));
    }
  }

  static Vec3 point_at(const PointKey& key) { return {key[0], key[1], key[2]}; }
  Vec3 middle_of_corners() const {
    Vec3 sum;
    for (const Vec3& corner : corners) sum += corner / size_of(corners);
    return sum;
  }

  Vec3 normal;
  Vec3 centroid;
  double size;
  Polygon corners;
};

// Those that take the first's normal and its farthest corner to the second's and any of its own.
std::vector<Motion> turns_of_corners(const Outline& a, const Outline& b) {
  const Vec3 from = a.middle_of_corners(), to = b.middle_of_corners();
  const Vec3 arm =
      std::ranges::max(a.corners, {},
                       [&](const Vec3& corner) { return norm(cross(corner - from, a.normal)); }) -
      from;
  std::vector<Motion> motions;
  for (const Vec3& image : b.corners) {
    const Mat3 turn = transpose(frame_along(-b.normal, image - to)) * frame_along(a.normal, arm);
    const Motion motion{turn, to - turn * from};
    const auto has_image = [&](const Vec3& corner) {
      return std::ranges::any_of(b.corners, [&](const Vec3& other) {
        return norm(motion(corner) - other) < congruence * a.size;
      });
    };
    if (motion.angle() > least_angle && std::ranges::all_of(a.corners, has_image))
      motions.push_back(motion);
  }
  std::ranges::stable_sort(motions, {}, [&](const Motion& motion) {
    return slide(motion) + congruence * a.size * motion.angle();
  });
  return motions;
}

}  // namespace

Mat3 frame_along(const Vec3& normal, const Vec3& arm) {
  const Vec3 across = arm - dot(arm, normal) * normal;
  return {normal, across / norm(across), cross(normal, across) / norm(across)};
}

double slide(const Motion& motion) {
  const double along = std::abs(dot(axis_of(motion).direction, motion.shift));
  return std::isfinite(along) ? along : norm(motion.shift);
}

std::vector<Motion> likely_periods(const std::vector<Polygon>& first,
                                   const std::vector<Polygon>& second, int dimension) {
  const Outline a(first, dimension), b(second, dimension);
  const bool has_corners = a.corners.size() == b.corners.size() && a.corners.size() >= 3 &&
                           a.corners.size() <= most_corners;
  const Vec3 from = has_corners ? a.middle_of_corners() : a.centroid;
  const Vec3 to = has_corners ? b.middle_of_corners() : b.centroid;
  std::vector<Motion> motions;
  const Vec3 across = cross(a.normal, -b.normal);
  const double angle = std::atan2(norm(across), -dot(a.normal, b.normal));
  if (angle < 10 * least_angle) motions.push_back({identity_matrix, to - from});
  if (has_corners && dimension == 3)
    std::ranges::copy(turns_of_corners(a, b), std::back_inserter(motions));
  if (angle > least_angle) {
    const Vec3 axis = norm(across) > least_angle / 2 ? across / norm(across) : Vec3{0, 0, 1};
    const Mat3 turn = turn_about({}, angle * axis).rotation;
    motions.push_back({turn, to - turn * from});
  }
  std::erase_if(motions, [&](const Motion& motion) {
    return !(norm(motion(a.centroid) - b.centroid) < looseness * a.size);
  });
  return motions;
}

}  // namespace thalweg
