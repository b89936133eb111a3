// A problem's state as users see it: in SI units, with the pressure's level restored.
#pragma once

#include "solver/models/problem.hpp"

namespace thalweg {

// The queries of FlowSolver by the same names, on the whole mesh. In solids, all but the
// temperature is zero.
template <int D>
class Readings {
 public:
  explicit Readings(const Problem<D>& problem)
      : problem_(problem),
        flow_(problem.flow),
        mesh_(problem.stencil.mesh),
        whole_(problem.whole) {}

  std::vector<CellField> cell_fields() const;
  std::vector<std::string> scalar_names() const;
  std::vector<CellField> residual_fields() const;
  PointValues values_at(Index cell, const Vec3& position) const;
  FaceValues face_values(Index f) const;
  std::vector<double> carried_values(Index f) const;
  // Those of PointValues, at a displacement from a cell's centre.
  void append_scalars(Index cell, Vec4 displacement, std::vector<double>& values) const;

 private:
  double pressure_of(Index cell) const {
    return problem_.inputs.state[cell].pressure() +
           problem_.boundaries.reference_pressure(mesh_.cell_region[cell]);
  }
  Index fluid_face(Index f) const {
    return problem_.fluid_part ? problem_.fluid_part->own_face[f] : f;
  }
  PointValues flow_at(Index cell, const Vec3& position) const;
  FaceValues interior_values(Index f) const;
  FaceValues boundary_values(Index b) const;

  const Problem<D>& problem_;
  const FlowEquations<D>& flow_;
  const Mesh& mesh_;  // The fluid's.
  const Mesh& whole_;
};

}  // namespace thalweg
