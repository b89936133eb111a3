// What a cell holds, side by side in one SIMD register.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>

#include "mesh/core/vec3.hpp"

namespace thalweg {

// A vector in space. The lanes beyond the dimension are zero.
using Vec4 = double __attribute__((vector_size(32)));

using FloatLanes4 = float __attribute__((vector_size(16)));

inline FloatLanes4 to_floats(Vec4 v) { return __builtin_convertvector(v, FloatLanes4); }
inline Vec4 to_doubles(FloatLanes4 v) { return Vec4{v[0], v[1], v[2], v[3]}; }
inline Vec4 to_vec4(const Vec3& v) { return Vec4{v[0], v[1], v[2], 0}; }
inline Vec3 to_vec3(Vec4 v) { return {v[0], v[1], v[2]}; }

template <int D>
inline double dot(Vec4 a, Vec4 b) {
  const Vec4 product = a * b;
  return D == 2 ? product[0] + product[1] : product[0] + product[1] + product[2];
}

inline Vec4 magnitudes(Vec4 v) {
  using Bits = std::int64_t __attribute__((vector_size(32)));
  return reinterpret_cast<Vec4>(reinterpret_cast<Bits>(v) & INT64_MAX);
}

template <int D>
inline double sum_of(Vec4 v) {
  return D == 2 ? v[0] + v[1] : v[0] + v[1] + v[2];
}

// A vector in the first D lanes and a scalar in the next, which add and scale as one.
template <int D, class Self>
struct VectorAndScalar {
  Vec4 lanes;

  static Self of(Vec4 vector, double scalar) {
    const Vec4 all{scalar, scalar, scalar, scalar};
    return {{__builtin_shufflevector(vector, all, 0, 1, D == 2 ? 6 : 2, D == 2 ? 3 : 7)}};
  }
  friend Self operator+(Self a, Self b) { return {{a.lanes + b.lanes}}; }
  friend Self operator-(Self a, Self b) { return {{a.lanes - b.lanes}}; }
  friend Self operator*(double s, Self a) { return {{s * a.lanes}}; }
  friend Self operator*(Self a, double s) { return {{a.lanes * s}}; }
  friend void operator+=(Self& a, Self b) { a.lanes += b.lanes; }
  friend void operator-=(Self& a, Self b) { a.lanes -= b.lanes; }
};

// The flow's unknowns, or a change in them.
template <int D>
struct State : VectorAndScalar<D, State<D>> {
  Vec4 velocity() const { return State::of(this->lanes, 0).lanes; }
  double pressure() const { return this->lanes[D]; }
  void add_pressure(double rise) { *this = State::of(this->lanes, pressure() + rise); }
};

// What flows out of a cell, or across a face: N and kg/s.
template <int D>
struct Balance : VectorAndScalar<D, Balance<D>> {
  Vec4 momentum() const { return Balance::of(this->lanes, 0).lanes; }
  double mass() const { return this->lanes[D]; }
};

// One or two scalars that are solved together.
using TwoScalars = double __attribute__((vector_size(16)));
template <int N>
using Scalars = std::conditional_t<N == 1, double, TwoScalars>;

inline double scalar_at(double value, int /*k*/) { return value; }
inline double scalar_at(TwoScalars values, int k) { return values[k]; }

// Entry k is the derivative along axis k.
template <int D, class T>
using Gradient = std::array<T, D>;
template <int D>
using FlowGradient = Gradient<D, State<D>>;
// A 3x3 matrix by columns, so that along<3>(m, v) is m v.
using Tensor = Gradient<3, Vec4>;

// The change over a displacement.
template <int D, class T, std::size_t n, class Vector>
inline T along(const std::array<T, n>& gradient, const Vector& displacement) {
  T change = gradient[0] * displacement[0] + gradient[1] * displacement[1];
  if constexpr (D == 3) change += gradient[2] * displacement[2];
  return change;
}

// gradient += direction (x) change.
template <int D, class T, std::size_t n, class Vector>
inline void add_outer(std::array<T, n>& gradient, const Vector& direction, T change) {
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) gradient[k] += change * direction[k];
}

template <int D>
inline Vec4 gradient_of_lane(const FlowGradient<D>& gradient, int lane) {
  return Vec4{gradient[0].lanes[lane], gradient[1].lanes[lane],
              D == 3 ? gradient[D - 1].lanes[lane] : 0, 0};
}
template <int D>
inline Vec4 pressure_gradient(const FlowGradient<D>& gradient) {
  return gradient_of_lane<D>(gradient, D);
}

// As seen through a rotational periodic pair.
inline double turned(const Mat3& /*rotation*/, double value) { return value; }
inline TwoScalars turned(const Mat3& /*rotation*/, TwoScalars values) { return values; }
inline Vec4 turned(const Mat3& rotation, Vec4 v) { return to_vec4(rotation * to_vec3(v)); }
template <int D>
inline State<D> turned(const Mat3& rotation, State<D> state) {
  return State<D>::of(turned(rotation, state.velocity()), state.pressure());
}

}  // namespace thalweg
