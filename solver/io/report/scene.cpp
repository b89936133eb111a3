#include "solver/io/report/scene.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mesh/core/surfaces.hpp"

namespace thalweg {
namespace {

constexpr double least_ground_share = 0.25;  // Of the walls' area: that which no other faces.
constexpr double level_slope = 0.02;
constexpr int n_levels = 256;
constexpr double gap_share = 0.1;  // Of the longest cut: a shorter one lies between two parts.

Vec3 against(const Vec3& direction) {
  const int axis = main_axis(direction);
  return (direction[axis] > 0 ? -1 : 1) * unit_along(axis);
}

// The sine of a face's angle with the ground, if there is one.
double steepness(const Scene& scene, const Vec3& area) {
  return scene.has_ground && norm(area) > 0 ? norm(cross(area, scene.up)) / norm(area) : 1;
}

void find_up(const Case& setup, const Mesh& mesh, const std::vector<BoundaryGroup>& groups,
             Scene& scene) {
  std::array<double, 4> sums{};  // The walls' area as a vector, and as a number.
  for (const BoundaryGroup& group : groups) {
    for (const int i : group.members) {
      if (!group.is_wall || i >= size_of(mesh.patches)) continue;
      for (Index face = mesh.patches[i].first_face; face < mesh.patches[i].end_face; ++face) {
        for (int axis = 0; axis < 3; ++axis) sums[axis] += mesh.face_area[face][axis];
        sums[3] += norm(mesh.face_area[face]);
      }
    }
  }
  mesh.communicator().sum(sums);
  const Vec3 facing(sums[0], sums[1], sums[2]);
  const bool faces_one_way = norm(facing) > least_ground_share * sums[3];
  const Vec3 gravity = setup.heat ? setup.heat->gravity.value_or(Vec3()) : Vec3();
  scene.up = mesh.dimension == 2 ? unit_along(1)
             : norm(gravity) > 0 ? against(gravity)
             : faces_one_way     ? against(facing)
                                 : unit_along(2);
  scene.has_ground = faces_one_way && against(facing) == scene.up;
}

}  // namespace

Scene scene_of(const Case& setup, const Mesh& mesh, const Bounds& extent,
               const std::vector<BoundaryGroup>& groups) {
  Scene scene{.extent = extent, .has_walls = std::ranges::any_of(groups, &BoundaryGroup::is_wall)};
  find_up(setup, mesh, groups, scene);
  const std::vector<FaceZone> surfaces = boundary_surfaces(mesh);
  Bounds body;
  for (const BoundaryGroup& group : groups) {
    for (const int i : group.members) {
      if (!group.is_body) continue;
      for (const Index face : surfaces[i].faces) {
        if (lies_on(extent, mesh, face) || steepness(scene, mesh.face_area[face]) < level_slope)
          continue;
        scene.body_faces.push_back(face);
        for (const Index point : mesh.face_points[face]) body.include(mesh.points[point]);
      }
    }
  }
  body = body.over_all(mesh.communicator());
  if (body.min[0] <= body.max[0]) scene.body = body;
  return scene;
}

// A plane's cut through a face has the mean length |S x axis| / (the face's extent along the axis).
double level_through_body(const Scene& scene, const Mesh& mesh, int axis) {
  const Bounds box = scene.body.value_or(scene.extent);
  const double low = box.min[axis], step = (box.max[axis] - low) / n_levels;
  if (!(step > 0)) return low;
  std::vector<double> lengths(n_levels, 0.0);
  for (const Index face : scene.body_faces) {
    Bounds own;
    for (const Index point : mesh.face_points[face]) own.include(mesh.points[point]);
    const double from = (own.min[axis] - low) / step, to = (own.max[axis] - low) / step;
    const Vec3& area = mesh.face_area[face];
    const double weight = steepness(scene, area) * norm(cross(area, unit_along(axis)));
    for (int k = static_cast<int>(from); k < to && k < n_levels && to > from; ++k)
      lengths[k] += weight * (std::min(to, k + 1.0) - std::max(from, 1.0 * k)) / (to - from);
  }
  mesh.communicator().sum(lengths);
  const double gap = gap_share * std::ranges::max(lengths);
  double most = 0, middle = n_levels / 2.0;
  for (int first = 0, end = 0; first < n_levels; first = end + 1) {
    double total = 0;
    for (end = first; end < n_levels && lengths[end] > gap; ++end) total += lengths[end];
    if (!(total > 1.001 * most)) continue;
    most = total;
    int k = first;
    for (total /= 2; total > lengths[k]; ++k) total -= lengths[k];
    middle = k + total / lengths[k];
  }
  return low + middle * step;
}

}  // namespace thalweg
