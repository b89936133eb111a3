#include "solver/linear/linear_solvers.hpp"

#include "amg/point_amg.hpp"
#include "linalg/block/block_ilu.hpp"
#include "solver/linear/catalogue.hpp"
#include "solver/linear/flow_solvers.hpp"

namespace thalweg {

// By default it smooths only after the coarse correction: half the work, and nearly the same gain.
AmgSettings default_multigrid(int dimension, const AmgChoices& choices) {
  const CycleType cycle = choices.cycle.value_or(CycleType::w);
  return {.aggregate_size = choices.aggregate_size.value_or(dimension == 2 ? 4 : 8),
          .cycle = cycle == CycleType::v   ? Cycle::v
                   : cycle == CycleType::w ? Cycle::w
                                           : Cycle::k,
          .pre_sweeps = choices.sweeps.value_or(0),
          .post_sweeps = choices.sweeps.value_or(1),
          .damping = 0.85F,
          .ilu = {.pivots_only = !choices.sweeps, .is_steadied = true}};
}

// Rounded couplings suit the default's loose solves.
Couplings couplings_for(const SolverSettings& settings) {
  return settings.solves_loosely() && !settings.amg.sweeps ? Couplings::packed : Couplings::exact;
}

// Two preconditioners work on the point blocks as they are.
template <int D>
LinearSolver<D> make_linear_solver(const CoupledSystem<D>& system) {
  const SolverSettings& settings = system.settings;
  const BlockMatrix<D + 1>& blocks = system.matrix.blocks();
  if (settings.has_multigrid()) {
    auto multigrid = std::make_unique<PointAmg<D + 1>>(
        blocks, default_multigrid(system.flow.stencil.mesh.dimension, settings.amg));
    PointAmg<D + 1>* const view = multigrid.get();
    auto krylov = make_krylov<float>(settings);
    auto* const gmres = dynamic_cast<Gmres<float>*>(krylov.get());
    return {std::move(krylov), std::move(multigrid), view,
            settings.solves_loosely() ? gmres : nullptr};
  }
  if (settings.preconditioner == "ilu0") {
    return {make_krylov<float>(settings), std::make_unique<BlockIlu<D + 1>>(blocks)};
  }
  return general_linear_solver(system);
}

template LinearSolver<2> make_linear_solver(const CoupledSystem<2>&);
template LinearSolver<3> make_linear_solver(const CoupledSystem<3>&);

}  // namespace thalweg
