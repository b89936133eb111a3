// Polygons; where nothing else is said, convex ones in the xy plane, wound anticlockwise.
#pragma once

#include <vector>

#include "mesh/core/vec3.hpp"

namespace thalweg {

using Polygon = std::vector<Vec3>;

// Of any polygon in space.
Vec3 area_of(const Polygon& face);
Vec3 centroid_of(const Polygon& face);

// What two polygons have in common; empty or flat if they do not overlap.
Polygon intersection(Polygon subject, const Polygon& window);

// Negative if wound clockwise.
double signed_area(const Polygon& polygon);

// Of the part within a circle about the origin.
double area_within(const Polygon& polygon, double radius);

// The signed angle from a to b, about the z axis.
inline double angle_between(const Vec3& a, const Vec3& b) {
  return std::atan2(cross(a, b)[2], a[0] * b[0] + a[1] * b[1]);
}

}  // namespace thalweg
