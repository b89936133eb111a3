#include "solver/fv/transport.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {
namespace {

// Relative jumps well below this are not limited, so that smooth extrema cause no chatter.
constexpr double small_relative_jump = 0.3;
constexpr double small_share = 0.03;  // Likewise, of the range between the bounds.

// No field of turbulence varies faster than about this power of the distance from a wall.
constexpr double steepest_power = 3.5;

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

}  // namespace

template <int D, int N>
ScalarTransport<D, N>::ScalarTransport(const Support<D>& of_support, const Carrier& of_carrier,
                                       TransportScheme scheme)
    : support(of_support),
      carrier(of_carrier),
      value(support.stencil.n_total_cells()),
      diffusivity(value.size()),
      boundary(support.stencil.boundary.size()),
      past(carrier.is_transient ? value.size() : 0),
      gradient(value.size()),
      residual(value.size()),
      stencil_(support.stencil),
      scheme_(scheme),
      eddy_shares_(scheme.is_logarithmic && !support.wall_layer.empty()
                       ? &carrier.viscosity->eddy_shares
                       : nullptr) {
  if (scheme.is_bounded) limit_stiffness.resize(stencil_.faces.size());
  scheme_.climbs &= !support.wall_layer.empty();
  if (scheme.is_positive && (scheme_.climbs || scheme.convection != ConvectionScheme::upwind))
    extra_outflow.resize(value.size());
}

template <int D, int N>
Scalars<N> ScalarTransport<D, N>::value_at(Index cell, Vec4 displacement) const {
  const T change = along<D>(gradient[cell], displacement);
  if constexpr (N == 1) {
    if (scheme_.is_bounded && change != 0) return bounds.clamp(value[cell] + change);
  }
  return value[cell] + (scheme_.is_positive ? value[cell] * growth(change) : change);
}

template <int D, int N>
void ScalarTransport<D, N>::update_gradients() {
  const ScopedTimer timer("scalar gradients");
  stencil_.exchange(value);
  for (const auto& [cell, factor, offset] : images) value[cell] = factor * value[cell] + offset;
  const auto scale_images = [&] {
    for (const Image& image : images) {
      for (T& slope : gradient[image.cell]) slope *= image.factor;
    }
  };
  support.gradient.compute(
      gradient,
      [&](Index f) {
        const T own = value[stencil_.faces[f].owner];
        const T jump = value[stencil_.faces[f].neighbour] - own;
        return scheme_.is_positive ? relative(jump, own) : jump;
      },
      [&](Index b) {
        const T own = value[stencil_.boundary[b].cell];
        return scheme_.is_positive ? relative(boundary[b].jump(own), own) : boundary[b].jump(own);
      });
  if (eddy_shares_ != nullptr) support.wall_layer.correct(gradient, *eddy_shares_);
  stencil_.exchange(gradient);
  scale_images();
  support.gradient.widen(gradient, scratch_, [&](const auto& raw, auto& blended) {
    if (eddy_shares_ != nullptr) support.wall_layer.correct_blend(raw, blended, *eddy_shares_);
  });
  if (support.gradient.blends()) scale_images();
}

// The change on the way to a face, if the field is a power of the distance from the wall.
template <int D, int N>
template <bool positive>
[[gnu::always_inline]] inline Scalars<N> ScalarTransport<D, N>::climb(Index f,
                                                                      bool is_from_owner) const {
  const double way = support.wall_layer.climb(f, is_from_owner ? 0 : 1);
  if (way == 0) return T{};
  const Index cell = is_from_owner ? stencil_.faces[f].owner : stencil_.faces[f].neighbour;
  const T slope = support.wall_layer.log_slope(cell, gradient[cell]);
  const T most = positive ? T{} + steepest_power : steepest_power * value[cell];
  const T excess = slope * slope / (most * most + 1e-50);
  return (positive ? way : growth(way)) * slope / (1 + excess * excess);
}

// Upwind convection and compact diffusion, which the matrix has too, and what is deferred.
template <int D, int N>
template <bool positive>
[[gnu::always_inline]] inline auto ScalarTransport<D, N>::crossing(Index f) const -> Crossing {
  const InteriorFace face = stencil_.faces[f];
  const T own = value[face.owner];
  const T other = value[face.neighbour];
  const T jump = other - own;
  const double flux = carrier.mass_fluxes[f];
  const T gamma = face_diffusivity(face);
  const T for_owner = upwind_coefficient(gamma * face.conductance, flux);
  const ConvectionScheme convection = scheme_.convection;
  if (stencil_.is_orthogonal && convection == ConvectionScheme::upwind)
    return {-for_owner * jump, T{}};

  const Gradient<D, T>& own_gradient = gradient[face.owner];
  const Gradient<D, T>& other_gradient = gradient[face.neighbour];
  Slopes<T> slopes = stencil_.is_orthogonal
                         ? stencil_.slopes<D, true, T>(f, own_gradient, other_gradient)
                         : stencil_.slopes<D, false, T>(f, own_gradient, other_gradient);
  T deferred{};
  if (!stencil_.is_orthogonal) {
    T cross = along<D>(face_gradient(face, own_gradient, other_gradient), face.area);
    if (eddy_shares_ != nullptr)
      cross +=
          support.wall_layer.bend(f, face, own_gradient, other_gradient, *eddy_shares_, slopes);
    cross -= face.conductance * slopes.over_delta(face.weight);
    deferred = -gamma * (positive ? cross * 2 * own * other / (own + other) : cross);
  }
  T rise{};  // From the upwind cell to the face.
  if (convection == ConvectionScheme::linear) {
    rise = (flux > 0 ? 1 - face.weight : -face.weight) * jump + slopes.skew(face.weight);
  } else if (convection != ConvectionScheme::upwind) {
    rise = flux > 0 ? slopes.from_owner(face.weight) : slopes.from_neighbour(face.weight);
    if (convection == ConvectionScheme::limited) {
      const double range = scheme_.is_bounded ? bounds.high - bounds.low : 0;
      const double small = positive ? small_relative_jump : small_share * range;
      const double threshold = small * small + 1e-200;
      rise *= limiter(flux > 0 ? slopes.own : slopes.other, positive ? relative(jump, own) : jump,
                      threshold);
    }
  } else if (scheme_.climbs) {
    rise = climb<positive>(f, flux > 0);
  }
  if (positive) rise = growth(rise);
  deferred += flux * (positive ? rise * (flux > 0 ? own : other) : rise);
  if constexpr (N == 1) {
    if (scheme_.is_bounded) {
      const double diffusive = gamma * face.conductance;
      const auto [kept, stiffness] = deferred > 0
                                         ? bounds.limit(deferred, own, other, flux, diffusive)
                                         : bounds.limit(-deferred, other, own, flux, diffusive);
      return {std::copysign(kept, deferred) - for_owner * jump, 0, stiffness};
    }
  }
  return {deferred - for_owner * jump, std::abs(flux) * rise};
}

template <int D, int N>
Scalars<N> ScalarTransport<D, N>::flux_through(Index f) const {
  return crossing<false>(f).transport + carrier.mass_fluxes[f] * value[stencil_.faces[f].owner];
}

template <int D, int N>
template <bool positive>
void ScalarTransport<D, N>::add_interior_fluxes() {
  for (Index f = 0; f < size_of(stencil_.faces); ++f) {
    const InteriorFace face = stencil_.faces[f];
    const Crossing across = crossing<positive>(f);
    const double flux = carrier.mass_fluxes[f];
    residual[face.owner] += across.transport;
    residual[face.neighbour] -=
        across.transport - flux * (value[face.neighbour] - value[face.owner]);
    if (N == 1 && scheme_.is_bounded)
      limit_stiffness[f] = static_cast<float>(across.limit_stiffness);
    if (positive && !extra_outflow.empty())
      extra_outflow[flux > 0 ? face.owner : face.neighbour] += across.extra_outflow;
  }
}

// BDF2 is Euler's step from a start that lies beyond the old level. After a steep fall, that start
// would be below zero or a bound, and is stopped there. What this takes from a bounded scalar's sum
// is given back where there is most room on both sides, which is in the fronts themselves.
template <int D, int N>
void ScalarTransport<D, N>::add_time_derivative() {
  const TimeWeights& time = carrier.time;
  const Array<double>& volume = capacities.empty() ? stencil_.mesh.cell_volume : capacities;
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    T change = rate(cell);
    if (scheme_.is_positive) change = past.memory(time, cell) < 0 ? change : time.now * value[cell];
    residual[cell] = carrier.density * volume[cell] * change;
  }
  if constexpr (N == 1) {
    if (!scheme_.is_bounded || time.older == 0) return;
    const auto cut_and_room = [&](Index cell) {
      const double start =
          past.old[cell] + time.older / time.now * (past.old[cell] - past.older[cell]);
      const double kept = bounds.clamp(start);
      return std::array{volume[cell] * (start - kept),
                        volume[cell] * (kept - bounds.low) * (bounds.high - kept)};
    };
    std::array<double, 2> sums{};
    for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
      const auto [cut, room] = cut_and_room(cell);
      sums = {sums[0] + cut, sums[1] + room};
    }
    stencil_.communicator().sum(sums);
    if (!(sums[1] > 0)) return;
    for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
      const auto [cut, room] = cut_and_room(cell);
      residual[cell] += carrier.density * time.now * (cut - sums[0] / sums[1] * room);
    }
  }
}

template <int D, int N>
void ScalarTransport<D, N>::update_residual() {
  const ScopedTimer timer("scalar residual");
  stencil_.exchange(diffusivity);
  std::ranges::fill(residual, T{});
  std::ranges::fill(extra_outflow, T{});
  if (carrier.time.now != 0) add_time_derivative();
  for (Index b = 0; b < size_of(boundary); ++b) {
    const Index cell = stencil_.boundary[b].cell;
    const double inflow = std::max(-carrier.mass_fluxes[size_of(stencil_.faces) + b], 0.0);
    residual[cell] -=
        (boundary[b].coefficient + inflow) * (boundary[b].value - value[cell]) + boundary[b].source;
  }
  if (scheme_.is_positive) return add_interior_fluxes<true>();
  add_interior_fluxes<false>();
}

template class ScalarTransport<2, 1>;
template class ScalarTransport<2, 2>;
template class ScalarTransport<3, 1>;
template class ScalarTransport<3, 2>;

}  // namespace thalweg
