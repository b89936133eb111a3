#pragma once

#include <span>

#include "mesh/core/geometry.hpp"

namespace thalweg {

// A flat piece of a face: a triangle, or in 2D a segment, whose last two corners coincide.
struct Facet {
  Vec3 a, b, c;

  Vec3 way_from(const Vec3& point) const;  // To the facet's nearest point.
  double squared_distance(const Vec3& point) const {
    const Vec3 way = way_from(point);
    return dot(way, way);
  }
  // The signed share of the full circle or sphere that the facet fills, as seen from a point.
  // Over the outward facets of a cell these add up to 1 inside it, and 0 outside.
  double winding(const Vec3& point) const;
};

double shortest_edge(std::span<const Vec3> points, std::span<const Index> face);

template <class Visit>
void for_each_facet(std::span<const Vec3> points, std::span<const Index> face, Visit visit) {
  if (face.size() <= 3) return visit(Facet{points[face[0]], points[face[1]], points[face.back()]});
  const Vec3 hub = mean_point(points, face);
  Index from = face.back();
  for (const Index to : face) {
    visit(Facet{hub, points[from], points[to]});
    from = to;
  }
}

}  // namespace thalweg
