#pragma once

#include "solver/linear/linear_solvers.hpp"

namespace thalweg {

// A Krylov method in single precision around any preconditioner of the catalogue, which works on a
// copy of the system in double precision and is made anew for each matrix.
template <int D>
LinearSolver<D> general_linear_solver(const CoupledSystem<D>& coupled);

}  // namespace thalweg
