// The cells next to those on walls. Where the first centres lie in the buffer layer, the strain
// falls manifold across such a cell, and the mean of its faces' jumps is far above that at its
// centre. The stress hardly changes, so the strain is taken from that:  S = <mu_f jump> / mu_P.
#pragma once

#include "solver/fv/flow_equations.hpp"
#include "solver/models/turbulence/closure.hpp"

namespace thalweg {

template <int D>
class BufferLayer {
 public:
  BufferLayer(const FlowEquations<D>& flow, const Array<char>& is_on_wall);

  void update();  // Once the flow's viscosity is known.
  // Corrects a point of any cell.
  void correct(Index cell, TurbulentPoint& point) const {
    if (places_[cell] < 0) return;
    const double factor = factors_[places_[cell]];
    point.strain *= factor;
    point.vorticity *= factor;
  }

 private:
  const FlowEquations<D>& flow_;
  Array<Index> places_;  // By cell, ghosts too: in `cells_`, or -1.
  std::vector<Index> cells_;
  std::vector<Index> faces_;  // Their interior ones.
  std::vector<double> factors_;
};

}  // namespace thalweg
