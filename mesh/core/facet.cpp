#include "mesh/core/facet.hpp"

#include <algorithm>
#include <numbers>

#include "mesh/core/bounds.hpp"

namespace thalweg {
namespace {

// From the origin to the segment pq.
Vec3 nearest_on_segment(const Vec3& p, const Vec3& q) {
  const Vec3 edge = q - p;
  const double squared_length = dot(edge, edge);
  const double along = squared_length > 0 ? std::clamp(-dot(p, edge) / squared_length, 0., 1.) : 0;
  return p + along * edge;
}

}  // namespace

Vec3 Facet::way_from(const Vec3& point) const {
  const Vec3 p = a - point;
  const Vec3 q = b - point;
  if (b == c) return nearest_on_segment(p, q);
  const Vec3 r = c - point;
  const Vec3 normal = cross(b - a, c - a);
  // The nearest point lies on an edge beyond which the point is, or else inside.
  Vec3 way{Bounds::far, 0, 0};
  const auto try_edge = [&](const Vec3& from, const Vec3& to, const Vec3& edge) {
    if (dot(cross(from, edge), normal) > 0) return;
    const Vec3 nearest = nearest_on_segment(from, to);
    if (dot(nearest, nearest) < dot(way, way)) way = nearest;
  };
  try_edge(p, q, b - a);
  try_edge(q, r, c - b);
  try_edge(r, p, a - c);
  return way[0] < Bounds::far ? way : dot(p, normal) / dot(normal, normal) * normal;
}

double Facet::winding(const Vec3& point) const {
  const Vec3 p = a - point;
  const Vec3 q = b - point;
  const Vec3 r = c - point;
  const double turn = 2 * std::numbers::pi;
  if (b == c) return std::atan2(cross(p, q)[2], dot(p, q)) / turn;
  // Half the solid angle, by the formula of Van Oosterom and Strackee.
  return std::atan2(dot(p, cross(q, r)), norm(p) * norm(q) * norm(r) + dot(p, q) * norm(r) +
                                             dot(q, r) * norm(p) + dot(r, p) * norm(q)) /
         turn;
}

double shortest_edge(std::span<const Vec3> points, std::span<const Index> face) {
  double shortest = norm(points[face.back()] - points[face[0]]);
  for (std::size_t i = 1; i < face.size(); ++i)
    shortest = std::min(shortest, norm(points[face[i]] - points[face[i - 1]]));
  return shortest;
}

}  // namespace thalweg
