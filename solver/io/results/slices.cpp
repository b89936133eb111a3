#include "solver/io/results/slices.hpp"

#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/quality.hpp"

namespace thalweg {

Plane plane_of(const SliceSettings& slice, const Mesh& mesh) {
  const Plane given{slice.point, slice.normal};
  return plane_within(mesh, given).value_or(given);
}

void check_slice(const SliceSettings& slice, const Mesh& mesh) {
  if (mesh.communicator().any(!cut_mesh(mesh, plane_of(slice, mesh)).cells.empty())) return;
  const Bounds extent = extent_of(mesh);
  throw input_error("{}: this plane cuts no cell; the mesh spans {} to {}, in metres. Move 'point'",
                    slice.origin, describe(extent.min), describe(extent.max))
      .shared();
}

}  // namespace thalweg
