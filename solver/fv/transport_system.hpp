// The linear system for a step of N transported scalars, with upwind convection and one block of
// source derivatives in each cell.
#pragma once

#include "amg/point_amg.hpp"
#include "linalg/krylov/gmres.hpp"
#include "solver/fv/step_control.hpp"
#include "solver/fv/transport.hpp"

namespace thalweg {

// What a matrix takes for a face's diffusion. A limit that acts enters as some more: its true
// derivative has rows that do not add up to zero, and diverges.
constexpr double limit_share = 0.7;
template <int D, int N>
inline Scalars<N> implicit_conductance(const ScalarTransport<D, N>& transport, Index f) {
  const InteriorFace face = transport.support.stencil.faces[f];
  const Scalars<N> diffusive = transport.face_diffusivity(face) * face.conductance;
  return transport.is_bounded() ? diffusive + limit_share * transport.limit_stiffness[f]
                                : diffusive;
}

template <int D, int N>
class TransportSystem {
 public:
  using T = Scalars<N>;

  // A step is in multiples of `units`, which has ghosts; or else of one.
  TransportSystem(const ScalarTransport<D, N>& transport, const Array<T>* units);
  // What makes the rows' entries moderate numbers.
  void set_row_units(T units) { row_scales_ = 1 / units; }

  // Starts a new matrix with convection and diffusion.
  void assemble();
  // The diagonal that `assemble` gave a cell, in kg/s; until `factor`.
  T diagonal(Index cell) const { return diagonal_[cell]; }
  // Adds to the derivative of a cell's residual by one of its unknowns.
  void add(Index cell, int row, int column, double derivative) {
    matrix_[cell].add(row, column, static_cast<float>(derivative * scalar_at(row_scales_, row)));
  }
  // Likewise by all of them, with columns that are `in_row_units`.
  void add(Index cell, const Block<N>& block) { matrix_[cell] += block; }
  Point<N> in_row_units(T column) const {
    if constexpr (N == 1) {
      return static_cast<float>(column * row_scales_);
    } else {
      return __builtin_convertvector(column * row_scales_, Point<N>);
    }
  }
  // Adds to the derivative of a face's owner's first residual by the neighbour's first unknown.
  void add_coupling(Index f, double derivative) {
    matrix_.diagonal_coupling(connectivity_.owner_slot(f)) += in_row_units(T{derivative});
  }
  const BlockMatrix<N>& matrix() const { return matrix_; }
  T row_scales() const { return row_scales_; }
  // Frees one lane's equation from all others, in the cells marked.
  void isolate(int lane, const Array<char>& is_marked);
  void factor(const StepControl& control);  // Collective.

  // Find the step that about removes the transport's residual: by one multigrid cycle, or more
  // closely and in multiples of `unit`. Collective.
  void solve(std::span<float> step);
  void solve_closely(std::span<float> step, double unit);
  void release_matrix() { matrix_.release(); }  // Until `assemble`.

 private:
  void set_right_side(double unit);
  void add_interior_faces();

  const ScalarTransport<D, N>& transport_;
  const Connectivity& connectivity_;
  const Array<T>* units_;
  T row_scales_{};
  BlockMatrix<N> matrix_;
  PointAmg<N> amg_;
  Gmres<float> gmres_;
  Array<T> diagonal_;
  Array<float> right_side_;
};

}  // namespace thalweg
