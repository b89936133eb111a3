// A start from coarser meshes, as in full multigrid (Brandt 1977). The first steps from rest are
// the dearest, since each needs a new matrix, and a coarse mesh takes them at a fraction of the
// cost.
#pragma once

#include "solver/nonlinear/iteration.hpp"

namespace thalweg {

// Methods that are named for comparison start as their papers do.
bool takes_near_starts(const SolverSettings& solver);

// Its operations are collective.
template <int D>
class CoarseStart {
 public:
  // A given flow is kept.
  static bool suits(const Problem<D>& problem);

  // Solves the problem roughly on agglomerated cells, and starts the iteration from that solution;
  // or from the potential flow, if that solve fails. Its flow must be that of `set_initial_flow`.
  CoarseStart(Problem<D>& problem, Iteration<D>& iteration);

  int n_iterations() const { return n_iterations_; }  // On all coarse meshes.

  // After each step. A coarse mesh may have led to another kind of flow, such as a stalled wing,
  // and the iteration then starts anew from the potential flow. Returns whether that is still to
  // decide.
  bool review();

 private:
  Problem<D>& problem_;
  Iteration<D>& iteration_;
  int n_iterations_ = 0;
  Controls first_controls_;
  std::vector<Array<double>> first_unknowns_;  // Of the models.
};

extern template class CoarseStart<2>;
extern template class CoarseStart<3>;

}  // namespace thalweg
