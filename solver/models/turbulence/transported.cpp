#include "solver/models/turbulence/transported.hpp"

#include "solver/models/turbulence/turbulence_levels.hpp"

namespace thalweg {
namespace {

TransportScheme scheme_for(const Schemes& schemes, int n_unknowns) {
  const bool is_limited =
      schemes.turbulence.value_or(schemes.convection) == ConvectionScheme::limited;
  return {.convection = is_limited ? ConvectionScheme::limited : ConvectionScheme::upwind,
          .is_positive = n_unknowns == 2,
          .climbs = !schemes.turbulence && schemes.convection != ConvectionScheme::upwind,
          .is_logarithmic = n_unknowns == 2};
}

// Turbulence gains nu_t times this by buoyancy. A sheared eddy carries heat along the flow as well
// as down the gradient (Daly and Harlow 1970), which along a heated upright wall is all the gain:
//
//   flux = -(nu_t / Pr_t) (grad(T) - 2 c tau S grad_h(T)),   tau = min(nu_t / (sqrt(c_mu) k), 1 /
//   |S|).
//
// In equilibrium the flux along the flow is c times that across it; c is fitted to Betts and
// Bokhari's cavity. Turbulence with k below 10 nu N lifts no fluid, or a wall cell's k would reach
// zero.
template <int N>
double instability_at(const Stratification& layers, const TurbulentPoint& p,
                      double eddy_viscosity) {
  constexpr double flux_ratio = 1.5;
  const double k = p.unknowns[0];
  const double rate =
      N == 2 ? std::sqrt(c_mu) * k / eddy_viscosity : std::cbrt(std::abs(layers.tilting));
  const double instability =
      layers.instability +
      (layers.tilting == 0 ? 0 : flux_ratio * layers.tilting / std::max(rate, layers.strain));
  if (N == 1 || instability >= 0) return instability;
  return instability * k * k / (k * k - 100 * instability * p.viscosity * p.viscosity);
}

}  // namespace

template <int D, int N>
TransportedTurbulence<D, N>::TransportedTurbulence(const ModelContext<D>& context,
                                                   const Closure& closure, const Array<T>* units)
    : Base(context, closure),
      transport_(flow_.support, context.carrier(), scheme_for(context.setup.schemes, N)),
      system_(transport_, units != nullptr ? units : &transport_.value),
      relaxation_(context.setup.solver.relaxation.turbulence.value_or(
          context.setup.solver.method == Method::coupled ? 1 : 0.9)) {
  if (N == 1) buffer_layer_.emplace(flow_, mark_wall_cells(stencil_, this->walls_));
  const std::vector<TurbulenceLevel> levels = initial_levels(context, this->distances_);
  for (Index cell = 0; cell < n_cells_; ++cell)
    transport_.value[cell] = to_scalars(closure.unknowns_at(levels[cell], this->viscosity_));
  TransportedTurbulence::follow_time();
}

template <int D, int N>
void TransportedTurbulence<D, N>::load(const SavedState& start) {
  const Array<double>* first = find_array(start.cell_arrays, this->fields_.front().name);
  const Array<double>* last = find_array(start.cell_arrays, this->fields_.back().name);
  if (first != nullptr && last != nullptr) {
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const Pair values{(*first)[cell], (*last)[cell]};
      if (N == 1 || (values[0] > 0 && values[1] > 0)) transport_.value[cell] = to_scalars(values);
    }
    return;
  }
  const std::vector<TurbulenceLevel> levels = saved_levels(start, n_cells_);
  for (Index cell = 0; cell < size_of(levels); ++cell) {
    if (levels[cell].k > 0 && levels[cell].omega > 0)
      transport_.value[cell] =
          to_scalars(this->closure_.unknowns_at(levels[cell], this->viscosity_));
  }
}

template <int D, int N>
void TransportedTurbulence<D, N>::set_inflow(Index b) {
  const FaceCondition& condition = flow_.boundaries[b];
  if (condition.is_closed()) return;
  ScalarBoundary<T>& edge = transport_.boundary[b];
  edge.value = to_scalars(this->closure_.unknowns_at(inflow_level(context_, b), this->viscosity_));
  edge.share = T{} + (condition.kind == FaceKind::given && condition.mass_flux <= 0 ? 1.0 : 0.0);
}

template <int D, int N>
void TransportedTurbulence<D, N>::follow_time() {
  stencil_.communicator().together([&] {
    for (Index b = 0; b < size_of(stencil_.boundary); ++b) set_inflow(b);
  });
}

template <int D, int N>
void TransportedTurbulence<D, N>::update_gradients() {
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    if (flow_.boundaries[b].kind == FaceKind::open) set_inflow(b);
  }
  transport_.update_gradients();
  Base::update_gradients();
}

template <int D, int N>
void TransportedTurbulence<D, N>::gather_unknowns(Index first,
                                                  std::span<TurbulentPoint> points) const {
  for (Index k = 0; k < size_of(points); ++k)
    std::memcpy(points[k].unknowns.data(), &transport_.value[first + k], sizeof(T));
}

template <int D, int N>
void TransportedTurbulence<D, N>::complete(Index first, std::span<TurbulentPoint> points) const {
  const Array<Stratification>& layers = context_.properties.stratification;
  for (Index k = 0, cell = first; k < size_of(points); ++k, ++cell) {
    double product = 0;
#pragma GCC unroll 3
    for (const T& slope : transport_.gradient[cell])
      product += scalar_at(slope, 0) * scalar_at(slope, N - 1);
    points[k].gradient_product = product;
    if (buffer_layer_) buffer_layer_->correct(cell, points[k]);
    if (!layers.empty())
      points[k].instability =
          instability_at<N>(layers[cell], points[k], flow_.inputs.viscosity.eddy[cell]);
  }
}

template <int D, int N>
Pair TransportedTurbulence<D, N>::unknowns_at(Index cell, Vec4 displacement) const {
  const T value = transport_.value_at(cell, displacement);
  return {scalar_at(value, 0), scalar_at(value, N - 1)};
}

template <int D, int N>
void TransportedTurbulence<D, N>::set_boundary_coefficients() {
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    ScalarBoundary<T>& edge = transport_.boundary[b];
    if (scalar_at(edge.share, 0) == 0 && scalar_at(edge.coefficient, 0) == 0) continue;
    const BoundaryFace& face = stencil_.boundary[b];
    edge.coefficient = edge.share * transport_.diffusivity[face.cell] * face.conductance;
  }
}

// A rate's equation is weighed in terms of k, or the cells next to walls would be all of it.
template <int D, int N>
Scalars<N> TransportedTurbulence<D, N>::residual_size(Index cell) const {
  const T residual = transport_.residual[cell], value = transport_.value[cell];
  if constexpr (N == 1) {
    return std::abs(residual);
  } else {
    return T{std::abs(residual[0]), std::abs(residual[1]) * (value[0] / value[1])};
  }
}

template <int D, int N>
void TransportedTurbulence<D, N>::report(T terms, std::vector<NamedValue>& residuals) {
  T sizes{};
  for (Index cell = 0; cell < n_cells_; ++cell) sizes += residual_size(cell);
  std::array<double, 2 * N> sums;
  for (int j = 0; j < 2 * N; ++j) sums[j] = scalar_at(j < N ? sizes : terms, j % N);
  stencil_.communicator().sum(sums);
  for (int j = 0; j < N; ++j) {
    imbalances_[j] = Imbalance::of(sums[j], sums[N + j]);
    residuals.push_back({this->fields_[j].name, imbalances_[j].relative()});
  }
}

template <int D, int N>
void TransportedTurbulence<D, N>::append_residuals(std::vector<CellField>& fields) const {
  for (int j = 0; j < N; ++j) {
    fields.push_back({this->fields_[j].name, 1, {}});
    for (Index cell = 0; cell < n_cells_; ++cell)
      fields.back().values.push_back(imbalances_[j].share(scalar_at(residual_size(cell), j)));
  }
}

template <int D, int N>
void TransportedTurbulence<D, N>::begin_matrix(const StepControl& control) {
  system_.assemble();
  damping_ = control.damping;
}

// The system gives relative changes, and the step is in logarithms.
template <int D, int N>
void TransportedTurbulence<D, N>::correct(std::span<float> step, std::span<float> weights) {
  system_.solve(step);
  system_.release_matrix();
#pragma omp simd
  for (std::size_t k = 0; k < step.size(); ++k) {
    const float rise = smaller(larger(step[k], 0.0F), 10.0F), fall = smaller(step[k], 0.0F);
    const float r = rise / (1 + 0.5F * rise);
    step[k] = smaller(larger(fall + r * (1 + r * r * (1.0F / 12 + r * r / 80)), -longest_log_step),
                      longest_log_step);
  }
  // Sources and wall values swing where nothing flows, too, so damping also scales the step.
  for (std::size_t k = 0; k < N * damping_.size(); ++k) {
    if (damping_[k / N] > 0) step[k] /= 1 + damping_[k / N];
  }
  // A logarithm counts a tenth of a velocity, and less where turbulence hardly acts.
  const Array<double>& eddy = flow_.inputs.viscosity.eddy;
  for (Index cell = 0; cell < n_cells_; ++cell) {
    const double share = eddy[cell] / (eddy[cell] + this->viscosity_);
    for (int j = 0; j < N; ++j)
      weights[N * cell + j] = static_cast<float>(0.1 * larger(share, 0.2));
  }
}

template class TransportedTurbulence<2, 1>;
template class TransportedTurbulence<2, 2>;
template class TransportedTurbulence<3, 1>;
template class TransportedTurbulence<3, 2>;

}  // namespace thalweg
