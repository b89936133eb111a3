// What convection shares between the flow and scalars: the limiters, and the upwind matrix.
#pragma once

#include "solver/core/batch.hpp"

namespace thalweg {

// r^2 (2 - r), with van Albada's r = 2 a b / (a^2 + b^2) of the jumps behind and across a face, or
// zero at an extremum. It gets there with zero slope, since a kink would stall the iteration.
// Jumps whose square is well below `threshold` are not limited.
template <class T>
inline T van_albada(T product, T squares, double threshold = 0) {
  const T agreement = 2 * product + threshold;
  const T ratio = agreement / (squares + threshold);
  return agreement > 0 ? ratio * ratio * (2 - ratio) : T{};
}

// These give the share of a reconstruction that is kept. `slope` is the change over d by the upwind
// cell's gradient, so that the jump behind that cell is 2 slope - jump.
template <class T>
inline T limiter(T slope, T jump, double threshold) {
  const T behind = 2 * slope - jump;
  return van_albada(behind * jump, behind * behind + jump * jump, threshold);
}

template <int D, class Vector>
inline Batch vector_limiter(const Vector& slope, const Vector& jump) {
  const Vector behind = slope + slope - jump;
  return van_albada(dot<D>(behind, jump), dot<D>(behind, behind) + dot<D>(jump, jump));
}

// For linear-upwind: 1 / (1 + (|second| / (0.25 |u|))^2), with a second difference of the velocity
// and the sum of its squares in a face's two cells. It is 1 - O(h^4) wherever the cells resolve the
// flow.
template <int D, class Vector>
inline Batch smoothness(const Vector& second, Batch squares) {
  constexpr double tolerated = 0.25;
  const Batch scale = 0.5 * tolerated * tolerated * squares + 1e-300;
  return scale / (scale + dot<D>(second, second));
}

// a_nb = Gamma |S|^2 / (S . d) + max(-F, 0), with F out of the cell (Patankar 1980).
template <class T, class Flow>
inline T upwind_coefficient(T diffusive, Flow outflow) {
  return diffusive + larger(-outflow, Flow{});
}

}  // namespace thalweg
