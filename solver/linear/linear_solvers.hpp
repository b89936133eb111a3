// The Krylov methods and preconditioners of the coupled system, by the names that cases use.
#pragma once

#include <memory>

#include "amg/point_amg.hpp"
#include "linalg/krylov/gmres.hpp"
#include "solver/fv/flow_matrix.hpp"

namespace thalweg {

// What a preconditioner may be built from. All of it outlives the preconditioner.
template <int D>
struct CoupledSystem {
  FlowMatrix<D, D + 1>& matrix;  // Velocity, then pressure, in the units of `scales`.
  const FlowEquations<D>& flow;
  const Scales& scales;
  const SolverSettings& settings;
};

template <int D>
struct LinearSolver {
  std::unique_ptr<KrylovMethod<float>> krylov;
  std::unique_ptr<Preconditioner<float>> preconditioner;
  PointAmg<D + 1>* multigrid = nullptr;  // The preconditioner, if it is that.
  Gmres<float>* loose_gmres =
      nullptr;  // The Krylov method, if it is that and its solves are loose.
};

template <int D>
LinearSolver<D> make_linear_solver(const CoupledSystem<D>& system);

AmgSettings default_multigrid(int dimension, const AmgChoices& choices);
Couplings couplings_for(const SolverSettings& settings);

}  // namespace thalweg
