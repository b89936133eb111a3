// One linear system for the temperature's step in the fluid and the solids. Its rows act on
// differences, or floats would lose the fluid's hold on a solid that conducts 1e4 times as well.
#pragma once

#include "solver/fv/transport_system.hpp"
#include "solver/models/scalars/solids.hpp"

namespace thalweg {

// As TransportSystem, by the cells of the whole mesh.
template <int D>
class JointSystem {
 public:
  JointSystem(const ModelContext<D>& context, const ScalarTransport<D, 1>& fluid,
              const Solids<D>& solids);

  void assemble();
  double diagonal(Index cell) const { return diagonal_[cell]; }
  void add(Index cell, double derivative) {
    matrix_[cell].columns[0] += static_cast<float>(derivative / unit_);
  }
  void factor(const StepControl& control);                 // Collective.
  void solve_closely(std::span<float> step, double unit);  // Collective.

 private:
  void add_part(const ScalarTransport<D, 1>& transport, const Submesh& part);
  void couple(Index cell, Index whole_face, double coefficient);

  const Mesh& whole_;
  const Submesh& fluid_part_;
  const ScalarTransport<D, 1>& fluid_;
  const Solids<D>& solids_;
  const Connectivity connectivity_;
  BlockMatrix<1> matrix_;
  PointAmg<1> amg_;
  Gmres<float> gmres_;
  double unit_ = 0;  // Of the matrix's entries, in kg/s.
  Array<double> diagonal_;
  Array<float> right_side_;
};

}  // namespace thalweg
