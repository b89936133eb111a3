// A section's cells as pixels.
#pragma once

#include <vector>

#include "mesh/core/bounds.hpp"
#include "mesh/search/section.hpp"

namespace thalweg {

// A rectangle of pixels in a plane.
struct View {
  Plane plane;
  Vec3 across;  // To the right, and upwards; of unit length.
  Vec3 up;
  Bounds window;  // In the coordinates of `flatten`.
  int width = 1;
  int height = 1;

  Vec3 flatten(const Vec3& point) const { return {dot(point, across), dot(point, up), 0}; }
  // In pixels from the left and from the top.
  double column_of(const Vec3& point) const {
    return (dot(point, across) - window.min[0]) * (width / (window.max[0] - window.min[0]));
  }
  double row_of(const Vec3& point) const {
    return (window.max[1] - dot(point, up)) * (height / (window.max[1] - window.min[1]));
  }
};

// Pixels of one row that show one cell.
struct PixelRun {
  Index first_pixel;
  Index n_pixels;
  Index slot;  // In Raster::cells.
};

// This rank's part of a view. A cell that is not convex covers its neighbours a little.
struct Raster {
  std::vector<Index> cells;
  Array<PixelRun> runs;
};

Raster rasterize(const Section& section, const View& view);

}  // namespace thalweg
