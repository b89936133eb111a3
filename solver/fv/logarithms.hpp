// Bounded, rational stand-ins for the logarithm and the exponential of small changes.
#pragma once

namespace thalweg {

// ln(1 + jump / from) to fourth order, and bounded: the series of 2 atanh(r / 2).
template <class T>
T relative(T jump, T from) {
  const T r = jump / (from + 0.5 * jump);
  return r * (1 + r * r / 12);
}

// exp(x) - 1 to fourth order, bounded and above -1: Pade's approximation.
template <class T>
T growth(T x) {
  return x / (1 - 0.5 * x + x * x / 12);
}

// The rise at which relative(rise, 1) is one.
constexpr double rise_of_unit_logarithm = 1.73;

}  // namespace thalweg
