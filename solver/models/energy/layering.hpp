// Fluid at rest solves the steady equations however it is layered. This finds where that solution
// is not to be trusted.
#pragma once

#include "solver/fv/flow_equations.hpp"
#include "solver/fv/transport.hpp"

namespace thalweg {

struct Layering {
  double height;            // Of the mesh, along gravity.
  double temperature_step;  // Over that height, by the mean of the unstable gradients.
  double rayleigh;          // Of these two.
  double peclet;            // Of that height and the largest speed.

  // No layer turns over below a Rayleigh number of 120: that is for free surfaces with a given flux
  // (Hurle, Jakeman and Pike 1967).
  bool is_unstable_at_rest() const { return rayleigh > 120 && peclet < 1; }
};

// Collective.
template <int D>
Layering measure_layering(const FlowEquations<D>& flow, const Heat& heat,
                          const ScalarTransport<D, 1>& temperature);

// Adds waves about as wide as the rolls that would form.
void disturb_layers(const Mesh& mesh, const Layering& layering, Array<double>& temperature);

}  // namespace thalweg
