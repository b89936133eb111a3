#include "solver/io/report/raster.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

// A cut, in pixels.
struct Segment {
  std::array<float, 2> column;
  std::array<float, 2> row;
};

// The first pixel whose centre is not before a position.
int first_pixel(float position, int size) {
  return static_cast<int>(std::clamp(std::ceil(position - 0.5F), 0.0F, static_cast<float>(size)));
}

void fill_cell(const Array<Segment>& segments, std::span<const Index> own, const View& view,
               Raster& raster) {
  int top = view.height;
  int bottom = 0;
  for (const Index i : own) {
    top = std::min(top, first_pixel(std::ranges::min(segments[i].row), view.height));
    bottom = std::max(bottom, first_pixel(std::ranges::max(segments[i].row), view.height));
  }
  for (int y = top; y < bottom; ++y) {
    const float centre = static_cast<float>(y) + 0.5F;
    int left = view.width;
    int right = 0;
    for (const Index i : own) {
      const auto& [column, row] = segments[i];
      if ((row[0] > centre) == (row[1] > centre)) continue;
      const int x = first_pixel(
          column[0] + (centre - row[0]) / (row[1] - row[0]) * (column[1] - column[0]), view.width);
      left = std::min(left, x);
      right = std::max(right, x);
    }
    if (left < right)
      raster.runs.push_back({y * view.width + left, right - left, size_of(raster.cells)});
  }
}

}  // namespace

Raster rasterize(const Section& section, const View& view) {
  Array<Segment> segments(section.cuts.size());
  for (std::size_t i = 0; i < segments.size(); ++i) {
    for (const int end : {0, 1}) {
      segments[i].column[end] = static_cast<float>(view.column_of(section.cuts[i].ends[end]));
      segments[i].row[end] = static_cast<float>(view.row_of(section.cuts[i].ends[end]));
    }
  }
  Raster raster;
  for (Index k = 0; k < size_of(section.cells); ++k) {
    const std::size_t n_runs = raster.runs.size();
    fill_cell(segments, section.cuts_of[k], view, raster);
    if (raster.runs.size() > n_runs) raster.cells.push_back(section.cells[k]);
  }
  return raster;
}

}  // namespace thalweg
