#include "solver/models/turbulence/two_equations.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/logarithms.hpp"

namespace thalweg {
namespace {

// Production enters the matrix until it has taken dissipation's part of the diagonal, and this
// share of convection's.
constexpr double convective_margin = 0.3;
constexpr double trusted_margin = 0.85;  // Near a solution, where a transition has yet to move.
constexpr double largest_production_ratio = 100;
// Where turbulence dies out, a source this weak against the flow's scales keeps it representable.
constexpr double ambient_level = 1e-18;

}  // namespace

template <int D>
TwoEquations<D>::TwoEquations(const ModelContext<D>& context, const Closure& closure)
    : Base(context, closure, nullptr),
      is_wall_cell_(mark_wall_cells(stencil_, walls_)),
      derivatives_(n_cells_),
      is_overproducing_(n_cells_, 0) {
  const Scales& scales = context.scales;
  units_ = Base::to_scalars(
      closure.unknowns_at({scales.speed * scales.speed, scales.speed / scales.length}, viscosity_));
  system_.set_row_units(1e-6 * units_ * (scales.power / units_[0]));
}

// The rate falls as 1 / y, so that the tangent to its logarithm rises by one towards the wall.
template <int D>
void TwoEquations<D>::update_gradients() {
  for (const WallCell& wall : walls_) {
    for (const Index b : wall.faces)
      transport_.boundary[b].rise =
          TwoScalars{0, rise_of_unit_logarithm * transport_.value[wall.cell][1]};
  }
  Base::update_gradients();
}

// A wall cell's rate has the equation  a_P rate ln(rate / given) = 0.
template <int D>
double TwoEquations<D>::wall_stiffness(Index cell) const {
  return flow_.diagonal_per_volume(cell) * stencil_.mesh.cell_volume[cell] *
         transport_.value[cell][1];
}

template <int D>
void TwoEquations<D>::update_residual(std::vector<NamedValue>& residuals) {
  const ScopedTimer timer("turbulence residual");
  const TwoScalars terms = evaluate_sources();
  this->set_boundary_coefficients();
  transport_.add_residual();
  for (const auto& [cell, faces, wall] : walls_) {
    transport_.residual[cell][0] -= this->mass(cell) * wall.production;
    transport_.residual[cell][1] =
        wall_stiffness(cell) * std::log(transport_.value[cell][1] / wall.given);
  }
  this->report(terms, residuals);
}

// dP / d(ln k) is P while the eddy viscosity is too small to lower the strain, as where a boundary
// layer turns turbulent. Without it, that front would creep by a cell every few iterations.
template <int D>
double TwoEquations<D>::production_derivative(Index cell, const TurbulentSources& sources) const {
  const double passive_share = viscosity_ / (viscosity_ + 0.2 * flow_.inputs.viscosity.eddy[cell]);
  return std::min(this->mass(cell) * sources.gain[0] * passive_share,
                  this->mass(cell) * sources.derivative[0][0] +
                      (trusts_derivatives_ ? trusted_margin : convective_margin) *
                          flow_.throughflow(cell) * transport_.value[cell][0]);
}

// Without a wall cell's production. Returns the size of each equation's terms, in terms of k.
template <int D>
TwoScalars TwoEquations<D>::evaluate_sources() {
  const Scales& scales = this->context_.scales;
  const TwoScalars ambient = ambient_level * units_ * (scales.speed / scales.length);
  TwoScalars terms{};
  this->for_each_source([&](Index cell, const TurbulentPoint& p, const TurbulentSources& s) {
    const double mass = this->mass(cell);
    const bool is_at_wall = is_wall_cell_[cell] != 0;
    const double shear_gain = is_at_wall ? 0 : s.gain[0];
    transport_.residual[cell] =
        -mass * (TwoScalars{shear_gain + s.buoyancy - s.loss[0], s.gain[1] - s.loss[1]} + ambient);
    is_overproducing_[cell] = s.gain[0] > largest_production_ratio * s.loss[0] ? 1 : 0;
    TwoScalars by_k = mass * TwoScalars{s.derivative[0][0], s.derivative[1][0]};
    const TwoScalars by_rate = mass * TwoScalars{s.derivative[0][1], s.derivative[1][1]};
    if (!is_at_wall) by_k[0] -= production_derivative(cell, s);
    by_k[0] += 2 * mass * std::max(-s.buoyancy, 0.0);
    derivatives_[cell] = {system_.in_row_units(by_k), system_.in_row_units(by_rate)};
    const double heating = viscosity_ * p.strain * p.strain;
    const double k_per_rate = p.unknowns[0] / p.unknowns[1];
    terms += mass * (TwoScalars{s.gain[0] + std::abs(s.buoyancy) + s.loss[0],
                                (s.gain[1] + s.loss[1]) * k_per_rate} +
                     heating);
  });
  return terms;
}

template <int D>
void TwoEquations<D>::save() {
  Base::save();
  was_overproducing_ = is_overproducing_;
}

template <int D>
void TwoEquations<D>::prepare(const StepControl& control) {
  trusts_derivatives_ = control.trusts_derivatives;
  this->begin_matrix(control);
  const auto relaxed_share = static_cast<float>(relaxation_inertia(1.0, this->relaxation_));
  for (Index cell = 0; cell < n_cells_; ++cell) {
    const Point<2> added =
        system_.in_row_units(this->added_inertia(control, cell) * transport_.value[cell]);
    Block<2> block = derivatives_[cell];
    block.add(0, 0, added[0] + relaxed_share * std::abs(block(0, 0)));
    block.add(1, 1, added[1] + relaxed_share * std::abs(block(1, 1)));
    system_.add(cell, block);
  }
  system_.isolate(1, is_wall_cell_);
  for (const auto& [cell, faces, wall] : walls_) {
    system_.add(cell, 1, 1, wall_stiffness(cell));
    system_.add(cell, 1, 0, -wall_stiffness(cell) * wall.rate_exponent);
  }
  system_.factor(control);
}

template <int D>
void TwoEquations<D>::move(std::span<float> step) {
  constexpr float longest = Base::longest_log_step;
#pragma omp simd
  for (std::size_t k = 0; k < step.size(); ++k)
    step[k] = smaller(larger(step[k], -longest), longest);
  for (Index cell = 0; cell < n_cells_; ++cell) {
    float& of_k = step[2 * cell];
    const float of_rate = step[2 * cell + 1];
    // Where production dwarfs dissipation, k would feed on the eddy viscosity that it raises.
    if (was_overproducing_[cell] != 0) of_k = std::min(of_k, std::max(of_rate / 2, 0.1F));
    transport_.value[cell] = this->saved_[cell] * (1 + growth(TwoScalars{of_k, of_rate}));
  }
}

template class TwoEquations<2>;
template class TwoEquations<3>;

}  // namespace thalweg
