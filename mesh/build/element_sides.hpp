// The faces of standard cells, and their sizes.
#pragma once

#include <array>
#include <span>

#include "linalg/types.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

// The corners of a face of a cell; -1 where it has fewer than four.
using Corners = std::array<GlobalIndex, 4>;

// By places among a solid's corners. Outward where the base's right-hand normal points into it.
std::span<const Corners> sides_of_solid(std::size_t n_corners);

inline std::span<const GlobalIndex> used(const Corners& corners) {
  return {corners.data(), corners[2] < 0 ? 2U : corners[3] < 0 ? 3U : 4U};
}

// Drops repeated corners, by which some formats write a prism as a hexahedron. False if no face is
// left.
inline bool collapse(Corners& corners, int dimension) {
  const auto all = used(corners);
  Corners kept{-1, -1, -1, -1};
  int n = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i] != all[i + 1 == all.size() ? 0 : i + 1]) kept[n++] = all[i];
  }
  corners = kept;
  return n >= dimension;
}

template <class Visit>
void for_each_side(std::span<const GlobalIndex> cell, int dimension, Visit visit) {
  const auto offer = [&](Corners corners) {
    if (collapse(corners, dimension)) visit(corners);
  };
  if (dimension == 2) {
    for (std::size_t i = 0; i < cell.size(); ++i) {
      offer({cell[i], cell[(i + 1) % cell.size()], -1, -1});
    }
    return;
  }
  for (const auto& [a, b, c, d] : sides_of_solid(cell.size())) {
    offer({cell[a], cell[b], cell[c], d < 0 ? -1 : cell[d]});
  }
}

// A multiple of the cell's signed volume; zero for a quadrilateral that crosses itself.
double signed_size(std::span<const Vec3> corners, int dimension);

}  // namespace thalweg
