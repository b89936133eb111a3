// The cells along walls in turbulent flow, in which a law of the wall replaces the gradients.
#pragma once

#include "solver/fv/boundaries.hpp"
#include "solver/models/turbulence/closure.hpp"

namespace thalweg {

struct WallCell {
  Index cell;
  std::vector<Index> faces;  // Among the boundary's.
  WallValues values;         // Their mean by area, of those that act in the cell.
};

std::vector<WallCell> find_wall_cells(const Stencil& stencil, const Boundaries& boundaries);

// One in each of those, by cell with ghosts. Collective.
Array<char> mark_wall_cells(const Stencil& stencil, const std::vector<WallCell>& walls);

// From each cell to the nearest of the case's walls, plus that share of its roughness. `plain`
// is the distance without that, or empty. Collective.
Array<double> distance_to_walls(const Case& setup, const Mesh& mesh, double roughness_offset,
                                const Array<double>& plain);

}  // namespace thalweg
