// The flow's equations linearized on the face neighbours, in the units of `Scales`: the point-block
// system of Engleder (2016, equation 20) with N = D + 1, or its momentum part with N = D. What
// reaches further (higher-order convection, skew terms, the interpolated pressure gradient) stays
// in the residual alone, which is the deferred correction.
#pragma once

#include "linalg/block/block_matrix.hpp"
#include "solver/fv/step_control.hpp"

namespace thalweg {

// What is added to the Picard matrix. None of it changes the converged field.
struct MatrixOptions {
  double newton = 0;      // The share of the mass flux's derivative in momentum.
  double relaxation = 1;  // The momentum diagonal is divided by this.
  StepControl pseudo_time;
  // Raises the added diagonal wherever Engleder's test (34) of positive definiteness fails.
  bool ensures_definiteness = false;
};

template <int D, int N>
class FlowMatrix {
 public:
  // Packed couplings are factored where the faces allow it.
  FlowMatrix(const FlowEquations<D>& flow, const Scales& scales,
             Couplings couplings = Couplings::exact);

  void assemble(const MatrixOptions& options);  // Collective.

  BlockMatrix<N>& blocks() { return blocks_; }
  // A cell's momentum diagonal, and what its neighbours' coefficients leave of it, in kg/s.
  // Neither includes the terms' stiffness.
  double diagonal(Index cell) const { return diagonal_[cell]; }
  double surplus(Index cell) const { return surplus_[cell]; }
  // The diagonal entry of its continuity equation.
  float pressure_diagonal(Index cell) const { return pressure_diagonal_[cell]; }
  // Frees the memory of those three until the next assembly.
  void release_diagonals();

 private:
  void add_interior_faces(float newton);
  void add_factored_faces(float newton);
  [[gnu::noinline]] void add_face_terms(Index f, Block<N>& upper, Block<N>& lower);
  void add_boundary_faces();
  void add_diagonal(const MatrixOptions& options);
  void pin_closed_regions();
  void turn_for_ghost(Index ghost, Block<N>& block) const;

  const FlowEquations<D>& flow_;
  const Connectivity& connectivity_;
  const Scales& scales_;
  BlockMatrix<N> blocks_;
  Array<double> diagonal_;
  Array<double> surplus_;
  Array<float> pressure_diagonal_;
};

}  // namespace thalweg
