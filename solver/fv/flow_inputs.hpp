#pragma once

#include "solver/fv/boundary_condition.hpp"
#include "solver/fv/sources.hpp"
#include "solver/fv/time_levels.hpp"
#include "solver/fv/viscosity.hpp"

namespace thalweg {

// All that the flow's residual is a function of, beside the boundaries. Cell arrays have ghosts.
template <int D>
struct FlowInputs {
  FlowInputs(const Case& setup, const Stencil& stencil)
      : state(stencil.n_total_cells()),
        viscosity(setup),
        convects(setup.equations == Equations::stokes ? 0 : 1),
        past(setup.time ? state.size() : 0),
        past_defects(setup.time ? stencil.mesh.n_faces() : 0) {}

  Array<State<D>> state;
  Sources sources;
  Array<OnFace<double>> added_pressures;  // To those given, by boundary face; or empty.
  Viscosity viscosity;
  double convects;  // 1, or 0 for Stokes flow.
  TimeWeights time;
  PastLevels<State<D>> past;
  PastLevels<double> past_defects;  // Of FlowEquations::defect_levels.
};

}  // namespace thalweg
