// Buoyancy makes the temperature take short pseudo-time steps, with which a stratified room would
// need thousands of them to settle. But a change that depends on the height alone stirs nothing,
// since a pressure balances it. So that part of a step is completed without the waves' inertia:
//
//   P^T A P c = P^T (inertia step),      step += P c,
//
// with A the rest of the matrix, and P hat functions of the height in each region.
#pragma once

#include "solver/fv/transport.hpp"

namespace thalweg {

// rho V / dt of a cell, in two parts.
struct PseudoInertia {
  double of_waves;
  double other;
};

// Its operations are collective.
template <int D>
class LayerBalance {
 public:
  LayerBalance(const ScalarTransport<D, 1>& temperature, const Vec3& gravity);

  // `sources` are those of whole cells, and `unit` is that of the step.
  void complete(const Array<PseudoInertia>& inertias, const Array<double>& sources, double unit,
                std::span<float> step) const;

 private:
  std::vector<double> assemble(const Array<PseudoInertia>& inertias,
                               std::span<const float> step) const;
  void shift_mean(const Array<double>& sources, double unit, std::span<float> step) const;

  const ScalarTransport<D, 1>& temperature_;
  const Stencil& stencil_;
  Array<float> levels_;  // By cell, ghosts too: the height, counted in hats.
};

}  // namespace thalweg
