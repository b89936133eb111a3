// The error of discretization from three meshes, by the procedure of Celik et al. (2008).
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "solver/io/report/page.hpp"
#include "solver/io/sweep/sweep.hpp"

namespace thalweg {

struct GridConvergence {
  double order = 0;
  double extrapolated = 0;
  double band = 0;    // About the finest value: the grid convergence index times that value.
  std::string doubt;  // If not empty, why the three mean nothing.
};

// Of the values on three meshes, the finest first, with the ratios h2 / h1 and h3 / h2 of their
// cells' sizes. A difference up to `noise` is not owed to the mesh.
GridConvergence grid_convergence(const std::array<double, 3>& values,
                                 const std::array<double, 2>& ratios, double noise);

struct MeshStudy {
  std::string text;  // The meshes, or why they say nothing.
  Rows rows;
};

// One for each set of runs that differ in one key, and by that in their number of cells.
std::vector<MeshStudy> mesh_studies(const Sweep& sweep);

}  // namespace thalweg
