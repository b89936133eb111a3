#include "solver/fv/transport.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"
#include "solver/fv/logarithms.hpp"

namespace thalweg {
namespace {

// Relative jumps well below this are not limited, so that smooth extrema cause no chatter.
constexpr double small_relative_jump = 0.3;
constexpr double small_share = 0.03;  // Likewise, of the range between the bounds.

// No field of turbulence varies faster than about this power of the distance from a wall.
constexpr double steepest_power = 3.5;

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
  support.gradient.widen(gradient, [&](const Blend& blend, Gradient<D, T>& blended) {
    if (eddy_shares_ != nullptr)
      support.wall_layer.correct_blend(blend, gradient, *eddy_shares_, blended);
  });
  if (support.gradient.blends()) scale_images();
}

template <int D, int N>
inline auto ScalarTransport<D, N>::gradients_of(const Index* cells) const -> Gradients {
  const Batches<N* D> all = gather(gradient.data(), cells);
  Gradients result;
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) result[k] = Values::of([&](int j) { return all[N * k + j]; });
  return result;
}

// The change on the way to a face, if the field is a power of the distance from the wall. `slopes`
// are g . n of its two cells.
template <int D, int N>
inline Batches<N> ScalarTransport<D, N>::climb(
    const std::array<typename WallLayer<D>::SideBatch, 2>& sides,
    const std::array<Values, 2>& slopes, const Values& upwind, Batch flux) const {
  const Batch way = flux > 0 ? sides[0].climb : sides[1].climb;
  const Values powers = select(flux > 0, sides[0].height * slopes[0], sides[1].height * slopes[1]);
  return Values::of([&](int k) {
    const Batch most = steepest_power * (scheme_.is_positive ? Batch{} + 1 : upwind[k]);
    const Batch excess = powers[k] * powers[k] / (most * most + 1e-50);
    return (scheme_.is_positive ? way : growth(way)) * powers[k] / (1 + excess * excess);
  });
}

// Upwind convection and compact diffusion, which the matrix has too, and what is deferred.
template <int D, int N>
template <bool orthogonal>
inline auto ScalarTransport<D, N>::crossing(const FaceBatch& face) const -> Crossing {
  const Values own = gather(value.data(), face.owners);
  const Values other = gather(value.data(), face.neighbours);
  const Values jump = other - own;
  const Batch flux = face.read(carrier.mass_fluxes);
  const Values gamma = face_diffusivities(face);
  const Values compact = Values::of(
      [&](int k) { return -upwind_coefficient(gamma[k] * face.conductance, flux) * jump[k]; });
  const ConvectionScheme convection = scheme_.convection;
  if (orthogonal && convection == ConvectionScheme::upwind) return {compact, jump};

  face.prefetch(gradient.data());
  const bool positive = scheme_.is_positive;
  const Values upwind = select(flux > 0, own, other);
  const Gradients own_gradient = gradients_of(face.owners);
  const Gradients other_gradient = gradients_of(face.neighbours);
  Slopes<Values> slopes = Stencil::slopes<D, orthogonal>(stencil_.views<orthogonal>(face),
                                                         own_gradient, other_gradient);
  Values deferred{};
  Values rise{};  // From the upwind cell to the face.
  if constexpr (!orthogonal) {
    Values cross = along<D>(face_gradient(face, own_gradient, other_gradient), face.area);
    if (support.wall_layer.reaches(face)) {
      const std::array sides{support.wall_layer.side_of(face, 0),
                             support.wall_layer.side_of(face, 1)};
      const std::array across{along<D>(own_gradient, sides[0].normal),
                              along<D>(other_gradient, sides[1].normal)};
      if (eddy_shares_ != nullptr)
        cross += WallLayer<D>::bend(face, sides, across[0], across[1], *eddy_shares_, slopes);
      if (scheme_.climbs) rise = climb(sides, across, upwind, flux);
    }
    cross -= face.conductance * slopes.over_delta(face.weight);
    deferred = Values::of([&](int k) {
      const Batch part = -gamma[k] * cross[k];
      return positive ? part * 2 * own[k] * other[k] / (own[k] + other[k]) : part;
    });
  }
  if (convection == ConvectionScheme::linear) {
    rise = (flux > 0 ? 1 - face.weight : -face.weight) * jump + slopes.skew(face.weight);
  } else if (convection != ConvectionScheme::upwind) {
    rise = select(flux > 0, slopes.from_owner(face.weight), slopes.from_neighbour(face.weight));
  }
  if (convection == ConvectionScheme::limited) {
    const double range = scheme_.is_bounded ? bounds.high - bounds.low : 0;
    const double small = positive ? small_relative_jump : small_share * range;
    const Values slope = select(flux > 0, slopes.own, slopes.other);
    rise = Values::of([&](int k) {
      return rise[k] * limiter(slope[k], positive ? relative(jump[k], own[k]) : jump[k],
                               small * small + 1e-200);
    });
  }
  if (positive) rise = Values::of([&](int k) { return growth(rise[k]); });
  deferred += flux * Values::of([&](int k) { return positive ? rise[k] * upwind[k] : rise[k]; });
  if constexpr (N == 1) {
    if (scheme_.is_bounded) {
      const auto leaves = deferred[0] > 0;
      const auto [kept, stiffness] =
          bounds.limit(magnitude(deferred[0]), leaves ? own[0] : other[0],
                       leaves ? other[0] : own[0], flux, gamma[0] * face.conductance);
      return {compact + Values{leaves ? kept : -kept}, jump, {}, stiffness};
    }
  }
  return {compact + deferred, jump, magnitude(flux) * rise};
}

template <int D, int N>
Scalars<N> ScalarTransport<D, N>::flux_through(Index f) const {
  T transport{};
  stencil_.faces.for_each_batch(f, f + 1, [&](const FaceBatch& face) {
    transport = ByLane(
        (stencil_.is_orthogonal ? crossing<true>(face) : crossing<false>(face)).transport)[0];
  });
  return transport + carrier.mass_fluxes[f] * value[stencil_.faces[f].owner];
}

template <int D, int N>
[[gnu::flatten]] void ScalarTransport<D, N>::add_interior_fluxes() {
  T* const residuals = residual.data();
  stencil_.faces.for_each_batch([&](const FaceBatch& face) {
    face.prefetch(value.data(), diffusivity.data(), residuals);
    const Crossing across =
        support.is_orthogonal(face) ? crossing<true>(face) : crossing<false>(face);
    const Batch flux = face.read(carrier.mass_fluxes);
    const ByLane leaving(across.transport), entering(across.transport - flux * across.jump);
    face.for_each_lane([&](int lane) {
      residuals[face.owners[lane]] += leaving[lane];
      residuals[face.neighbours[lane]] -= entering[lane];
    });
    if (N == 1 && scheme_.is_bounded) {
      face.for_each_lane([&](int lane) {
        limit_stiffness[face.first + lane] = static_cast<float>(across.limit_stiffness[lane]);
      });
    }
    if (extra_outflow.empty()) return;
    if (scheme_.convection == ConvectionScheme::upwind && !support.wall_layer.reaches(face)) return;
    const ByLane of_owner(select(flux > 0, across.extra_outflow, Values{}));
    const ByLane of_neighbour(select(flux > 0, Values{}, across.extra_outflow));
    face.for_each_lane([&](int lane) {
      extra_outflow[face.owners[lane]] += of_owner[lane];
      extra_outflow[face.neighbours[lane]] += of_neighbour[lane];
    });
  });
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
    residual[cell] += carrier.density * volume[cell] * change;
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
void ScalarTransport<D, N>::add_residual() {
  const ScopedTimer timer("scalar residual");
  stencil_.exchange(diffusivity);
  std::fill(residual.begin() + stencil_.n_cells(), residual.end(), T{});
  std::ranges::fill(extra_outflow, T{});
  if (carrier.time.now != 0) add_time_derivative();
  for (Index b = 0; b < size_of(boundary); ++b) {
    const Index cell = stencil_.mesh.owner[size_of(stencil_.faces) + b];
    const double inflow = std::max(-carrier.mass_fluxes[size_of(stencil_.faces) + b], 0.0);
    residual[cell] -=
        (boundary[b].coefficient + inflow) * (boundary[b].value - value[cell]) + boundary[b].source;
  }
  add_interior_fluxes();
}

template class ScalarTransport<2, 1>;
template class ScalarTransport<2, 2>;
template class ScalarTransport<3, 1>;
template class ScalarTransport<3, 2>;

}  // namespace thalweg
