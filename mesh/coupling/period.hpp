// The motion between the two sides of a periodic pair, from their outlines alone.
#pragma once

#include "mesh/core/motion.hpp"
#include "mesh/coupling/polygon.hpp"

namespace thalweg {

// The rows are orthonormal: the normal, the part of `arm` across it, and their product.
Mat3 frame_along(const Vec3& normal, const Vec3& arm);

// How far a motion slides along its own axis; zero for a pure rotation.
double slide(const Motion& motion);

// Motions that may lay the first surface on the second, the likeliest first: a translation before
// rotations, and of those the smallest. The edges of a 2D mesh come as rectangles of unit depth.
std::vector<Motion> likely_periods(const std::vector<Polygon>& first,
                                   const std::vector<Polygon>& second, int dimension);

}  // namespace thalweg
