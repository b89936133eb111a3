#include "solver/models/turbulence/one_equation.hpp"

#include "linalg/timings.hpp"

namespace thalweg {

template <int D>
OneEquation<D>::OneEquation(const ModelContext<D>& context, const Closure& closure)
    : Base(context, closure, &units_), units_(transport_.value.size()), derivatives_(n_cells_) {
  system_.set_row_units(viscosity_ / context.scales.momentum_unit());
}

template <int D>
void OneEquation<D>::update_gradients() {
  for (const WallCell& wall : walls_) {
    for (const Index b : wall.faces)
      transport_.boundary[b] = {.value = wall.values.given, .share = 1};
  }
  Base::update_gradients();
}

// The diffusivity is that on the wall, which a coarse cell's exceeds many times.
template <int D>
void OneEquation<D>::set_wall_coefficients() {
  for (const WallCell& wall : walls_) {
    TurbulentPoint point{};
    this->gather(wall.cell, {&point, 1});
    point.unknowns[0] = wall.values.given;
    double eddy_viscosity = 0;
    TurbulentSources sources{};
    this->closure_.find_eddy_viscosities({&point, 1}, &eddy_viscosity);
    this->closure_.find_sources({&point, 1}, &eddy_viscosity, &sources);
    for (const Index b : wall.faces) {
      transport_.boundary[b].coefficient =
          flow_.density * sources.diffusivity[0] * stencil_.boundary[b].conductance;
    }
  }
}

// Where there is no turbulence, the residual is measured against small shares of nu times the
// shear, of convection and of diffusion.
template <int D>
void OneEquation<D>::update_residual(std::vector<NamedValue>& residuals) {
  const ScopedTimer timer("turbulence residual");
  const double at_rest = std::pow(1e-3 * viscosity_ / this->context_.scales.length, 2);
  double terms = 0;
  this->for_each_source([&](Index cell, const TurbulentPoint& p, const TurbulentSources& s) {
    const double mass = this->mass(cell);
    transport_.residual[cell] = mass * (s.loss[0] - s.gain[0]);
    derivatives_[cell] = mass * s.derivative[0][0];
    terms += mass * (std::abs(s.gain[0]) + std::abs(s.loss[0]) + 1e-3 * viscosity_ * p.strain) +
             1e-6 * flow_.throughflow(cell) * std::abs(p.unknowns[0]) + mass * at_rest;
  });
  this->set_boundary_coefficients();
  set_wall_coefficients();
  transport_.add_residual();
  this->report(terms, residuals);
}

template <int D>
void OneEquation<D>::prepare(const StepControl& control) {
  for (Index cell = 0; cell < size_of(units_); ++cell)
    units_[cell] =
        std::sqrt(transport_.value[cell] * transport_.value[cell] + viscosity_ * viscosity_);
  this->begin_matrix(control);
  for (Index cell = 0; cell < n_cells_; ++cell) {
    const double diagonal =
        derivatives_[cell] / this->relaxation_ + this->added_inertia(control, cell);
    system_.add(cell, 0, 0, diagonal * units_[cell]);
  }
  system_.factor(control);
}

// sinh(a + s) = sinh(a) cosh(s) + cosh(a) sinh(s)
template <int D>
void OneEquation<D>::move(std::span<float> step) {
  for (Index cell = 0; cell < n_cells_; ++cell) {
    step[cell] = std::clamp(step[cell], -Base::longest_log_step, Base::longest_log_step);
    const double sinh = std::sinh(double{step[cell]});
    transport_.value[cell] = this->saved_[cell] * std::sqrt(1 + sinh * sinh) + units_[cell] * sinh;
  }
}

template class OneEquation<2>;
template class OneEquation<3>;

}  // namespace thalweg
