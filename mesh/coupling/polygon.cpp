#include "mesh/coupling/polygon.hpp"

#include <algorithm>

#include "mesh/core/geometry.hpp"

namespace thalweg {

Vec3 area_of(const Polygon& face) {
  Vec3 area;
  for (std::size_t k = 2; k < face.size(); ++k)
    area += 0.5 * cross(face[k - 1] - face[0], face[k] - face[0]);
  return area;
}

Vec3 centroid_of(const Polygon& face) {
  std::vector<Index> order(face.size());
  std::iota(order.begin(), order.end(), 0);
  return measure_face(face, order).centre;
}

// Cuts off what lies beyond each edge of the window in turn (Sutherland and Hodgman).
Polygon intersection(Polygon subject, const Polygon& window) {
  Polygon kept;
  for (std::size_t k = 0; k < window.size() && !subject.empty(); ++k) {
    const Vec3 edge = window[(k + 1) % window.size()] - window[k];
    const auto depth = [&](const Vec3& point) { return cross(edge, point - window[k])[2]; };
    kept.clear();
    Vec3 from = subject.back();
    for (const Vec3& to : subject) {
      const double before = depth(from);
      const double after = depth(to);
      if (before * after < 0) kept.push_back(from + before / (before - after) * (to - from));
      if (after >= 0) kept.push_back(to);
      from = to;
    }
    std::swap(subject, kept);
  }
  return subject;
}

double signed_area(const Polygon& polygon) {
  double area = 0;
  for (std::size_t k = 2; k < polygon.size(); ++k) {
    area += cross(polygon[k - 1] - polygon[0], polygon[k] - polygon[0])[2] / 2;
  }
  return area;
}

// Seen from the origin, an edge spans a triangle where it is inside the circle, and else a sector.
double area_within(const Polygon& polygon, double radius) {
  double area = 0;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec3& from = polygon[k];
    const Vec3& to = polygon[(k + 1) % polygon.size()];
    const Vec3 edge = to - from;
    const double length = dot(edge, edge);
    if (length == 0) continue;
    const double nearest = -dot(from, edge) / length;
    const Vec3 foot = from + nearest * edge;
    const double half_chord = std::sqrt(std::max(radius * radius - dot(foot, foot), 0.0) / length);
    const auto at = [&](double t) { return t <= 0 ? from : t >= 1 ? to : from + t * edge; };
    const Vec3 entry = at(nearest - half_chord);
    const Vec3 exit = at(nearest + half_chord);
    area += cross(entry, exit)[2] +
            radius * radius * (angle_between(from, entry) + angle_between(exit, to));
  }
  return area / 2;
}

}  // namespace thalweg
