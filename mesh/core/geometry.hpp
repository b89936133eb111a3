// Areas, volumes and centroids. A face that is not flat is the fan of triangles about the mean of
// its points, and a cell is exactly the solid that those triangles bound.
#pragma once

#include <span>
#include <string>

#include "linalg/array.hpp"
#include "mesh/core/ragged.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

struct FaceGeometry {
  Vec3 area;
  Vec3 centre;
};

// A face of two points is an edge of a 2D mesh, with unit depth.
FaceGeometry measure_face(std::span<const Vec3> points, std::span<const Index> face);

struct Geometry {
  Array<Vec3> face_area;
  Array<Vec3> face_centre;
  Array<Vec3> cell_centre;
  Array<double> cell_volume;
};

// Neighbours from `n_cells` on are ghosts, and are not measured.
Geometry measure_cells(int dimension, Index n_cells, std::span<const Vec3> points,
                       const Ragged& face_points, std::span<const Index> owner,
                       std::span<const Index> neighbour);

// Of a Mesh or a MeshShare.
template <class AnyMesh>
Geometry measure_cells(const AnyMesh& mesh) {
  return measure_cells(mesh.dimension, mesh.n_cells, mesh.points, mesh.face_points, mesh.owner,
                       mesh.neighbour);
}

Vec3 mean_point(std::span<const Vec3> points, std::span<const Index> indices);
Vec3 mean_point(std::span<const Vec3> points);

// "(x, y, z)", for messages.
std::string describe(const Vec3& position);

}  // namespace thalweg
