#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

// Turns a 2D mesh about the x axis. By Pappus's rule, areas and volumes are those of the plane
// times 2 pi y at their centroids.
inline void revolve(Mesh& mesh) {
  mesh.is_axisymmetric = true;
  for (Index f = 0; f < mesh.n_faces(); ++f)
    mesh.face_area[f] = mesh.depth_at(mesh.face_centre[f]) * mesh.face_area[f];
  for (Index cell = 0; cell < mesh.n_total_cells(); ++cell)
    mesh.cell_volume[cell] *= mesh.depth_at(mesh.cell_centre[cell]);
}

}  // namespace thalweg
