// The Poisson equation that projects a velocity onto the fields that conserve mass,
//
//   -div(rho d grad(q)) = -imbalance,      q = 0 where the pressure is given,
//
// solved by conjugate gradients with aggregation multigrid.
#pragma once

#include "amg/point_amg.hpp"
#include "linalg/krylov/cg.hpp"
#include "solver/fv/flow_equations.hpp"

namespace thalweg {

// All operations are collective. A field holds a velocity, and q as its pressure.
template <int D>
class PressureEquation {
 public:
  explicit PressureEquation(const FlowEquations<D>& flow);

  // d in the owned cells without drag, to be set before `assemble`.
  Array<double> mobility;
  // If set, q is a potential: it knows no drag, and cells count as no thinner than this share of
  // their length.
  double least_thickness = 0;
  // Whether an outlet with a mass flow counts as given, so that q is free there.
  bool holds_outlets = false;
  bool is_open(Index b) const {
    return flow_.boundaries[b].fixes_pressure() && !(holds_outlets && flow_.boundaries[b].is_held);
  }
  void assemble(bool revises_aggregates);
  // What `assemble` takes for a face's conductance.
  template <class Face>
  double conductance(const Face& face) const {
    if (least_thickness == 0) return face.conductance;
    const Mesh& mesh = stencil_.mesh;
    const double length = mesh.dimension == 2 ? mesh.depth_at(mesh.cell_centre[cell_of(face)])
                                              : std::sqrt(std::sqrt(dot<D>(face.area, face.area)));
    return std::min(face.conductance, length / least_thickness);
  }

  // The coefficient of face f, where cells without drag would have the mobility d.
  double in_series(Index f, double d) const {
    return least_thickness > 0 ? d : open_share(f) * d / (1 + d * flow_.face_drag().resistance(f));
  }
  double open_share(Index f) const {
    return least_thickness > 0 || f >= size_of(stencil_.faces) ? 1 : flow_.screens().open_share(f);
  }

  // Adds the net mass outflow that the velocity in `field` causes through faces free to carry one.
  void add_outflow(Array<State<D>>& field, Array<double>& imbalance) const;
  // Adds that of a rise in q across a zone's faces. Only for a potential.
  void add_jump(const FaceZone& zone, double rise, Array<double>& imbalance) const;
  // Sets q in `field`. Returns the number of iterations.
  int solve(const Array<double>& imbalance, Array<State<D>>& field, double tolerance);
  // Sets `push` to the force of q on each cell, -V grad(q).
  void find_push(Array<State<D>>& field, Array<Vec4>& push) const;

 private:
  static Index cell_of(const InteriorFace& face) { return face.owner; }
  static Index cell_of(const BoundaryFace& face) { return face.cell; }

  const FlowEquations<D>& flow_;
  const Stencil& stencil_;
  const Connectivity& connectivity_;
  BlockMatrix<1> matrix_;
  PointAmg<1> amg_;
  Cg<float> cg_;
  Array<float> diagonal_;  // Of the interior faces.
  Array<float> right_side_;
  Array<float> solution_;
  double unit_ = 0;  // Of the matrix's entries.
};

}  // namespace thalweg
