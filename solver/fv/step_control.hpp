// What the iteration asks of the next step's matrices. None of it changes the solution.
#pragma once

#include <span>

#include "solver/fv/scales.hpp"

namespace thalweg {

// A cell's pseudo-time step is  1 / dt = F / (Co rho V) + 1 / T,  with F the mass flow through
// it. The time T is the same for all cells, and holds where the fluid is still at rest. Along the
// force of waves, their frequency N adds to that.
struct StepControl {
  double inverse_courant = 0;  // 1 / Co
  double inverse_time = 0;     // 1 / T
  // These two are by cell, or empty.
  std::span<const float> frequency;  // N, of the waves by which a model and the flow interact.
  std::span<const float> damping;    // What is added to 1 / Co.
  Vec4 wave_direction{};             // Of unit length: the waves' force is along it.
  double newton_share = 0;           // Of the mass flux's derivative, in the momentum equation.
  bool renews_aggregates = false;
  bool keeps_coarse_levels = false;  // Of the models' multigrids.
  bool trusts_derivatives = false;   // The state is so near a solution that they need less margin.

  // rho V / dt
  template <int D>
  double pseudo_inertia(const FlowEquations<D>& flow, Index cell) const {
    return (inverse_courant + (damping.empty() ? 0 : damping[cell])) * flow.throughflow(cell) +
           inverse_time * flow.density * flow.stencil.mesh.cell_volume[cell];
  }
};

// What a relaxation factor adds to a diagonal: a_P (1 / alpha - 1).
template <class T>
T relaxation_inertia(T diagonal, double factor) {
  return diagonal * (1 / factor - 1);
}

}  // namespace thalweg
