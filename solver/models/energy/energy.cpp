// Heat that lifts the fluid, and what that asks of the iteration.
#include "solver/models/energy/energy.hpp"

#include "solver/fv/layer_integral.hpp"
#include "solver/fv/strain.hpp"
#include "solver/models/energy/heat_transport.hpp"
#include "solver/models/energy/layer_balance.hpp"
#include "solver/models/energy/layering.hpp"
#include "solver/terms/buoyancy.hpp"

namespace thalweg {
namespace {

// Of N, in the pseudo-time steps of the upward velocity and of the temperature.
constexpr double flow_wave_share = 2;
constexpr double wave_share = 0.2;
constexpr double nearly_steady = 0.01;  // Of the temperature's residual.

std::vector<LayerIntegral::Item> cells_along(const Mesh& mesh, const Vec3& direction) {
  std::vector<LayerIntegral::Item> items(mesh.n_cells);
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    items[cell] = {dot(mesh.cell_centre[cell], direction), mesh.cell_volume[cell]};
  return items;
}

template <int D>
class BuoyantHeat final : public HeatTransport<D> {
  using Base = HeatTransport<D>;
  using Base::context_, Base::flow_, Base::stencil_, Base::n_cells_, Base::transport_, Base::range_,
      Base::heat_;

 public:
  BuoyantHeat(const ModelContext<D>& context, const Heat& heat, const Vec3& weight)
      : Base(context, heat),
        weight_(weight),
        layers_(stencil_.communicator(), cells_along(stencil_.mesh, -flow_.density * weight)),
        balance_(transport_, weight),
        inertias_(n_cells_) {}

  void add_terms(Terms& terms) const override {
    terms.add(std::make_unique<Buoyancy>(heat_, flow_.density, transport_.value, range_.span));
  }

  void update_gradients() override {
    Base::update_gradients();
    if (!context_.setup.turbulence) return;
    const Vec4 weight = to_vec4(weight_ / heat_.turbulent_prandtl);
    Array<Stratification>& stratification = context_.properties.stratification;
    stratification.resize(n_cells_);
    for (Index cell = 0; cell < n_cells_; ++cell) {
      Vec4 slope{};
      for (int k = 0; k < D; ++k) slope[k] = transport_.gradient[cell][k];
      const FlowGradient<D>& shear = flow_.gradient(cell);
      const double instability = dot<D>(weight, slope);
      const Vec4 level = slope - weight * (instability / dot<D>(weight, weight));
      stratification[cell] = {instability,
                              -dot<D>(along<D>(shear, level).lanes, weight) -
                                  dot<D>(along<D>(shear, weight).lanes, level),
                              strain_rate<D>(shear)};
    }
  }

  bool disturb() override {
    const double peclet =
        flow_.density * flow_.mean_speed() * context_.scales.length / this->spec_.diffusivity;
    if (peclet > 1 || this->imbalance_.relative() > nearly_steady) return false;
    const Layering layering = measure_layering(flow_, heat_, transport_);
    if (!layering.is_unstable_at_rest()) return false;
    disturb_layers(stencil_.mesh, layering, transport_.value);
    return true;
  }

  std::vector<std::string> doubts() const override {
    if (context_.setup.time) return {};
    const Layering layering = measure_layering(flow_, heat_, transport_);
    if (!layering.is_unstable_at_rest()) return {};
    return {fmt::format(
        "the fluid is at rest, although lighter layers lie under heavier ones, at a Rayleigh "
        "number of {:.3g} "
        "on the mesh's height. No rolls grew from a disturbance; between wide plates they do from "
        "1708 on. To be sure, run with 'time' from an uneven 'initial.temperature'",
        layering.rayleigh)};
  }

  void correct(std::span<float> step, std::span<float> weights) override {
    Base::correct(step, weights);
    std::ranges::fill(weights, 1.0F);
    if (!context_.setup.time) balance_.complete(inertias_, this->sources_, range_.span, step);
  }

  // A loose linear solve would leave a part of the step's weight unbalanced, and the flow that this
  // drives across the layers would swamp their diffusion. So the pressure takes that weight at
  // once.
  void move(std::span<float> step) override {
    Base::move(step);
    layers_.compute([&](Index cell) { return range_.span * step[cell]; });
    Array<double>& shift = context_.properties.pressure_shift;
    shift.resize(n_cells_);
    for (Index cell = 0; cell < n_cells_; ++cell)
      shift[cell] =
          flow_.boundaries.is_closed(stencil_.mesh.cell_region[cell]) ? layers_.at(cell) : 0;
  }

 private:
  // Buoyancy and the flow step in turn, which is stable only if  N^2 dt_T dt_u  is of order one,
  // with N^2 = |beta g| |grad T| (Brunt and Vaisala). Viscosity shortens dt_u, and so lowers the
  // need.
  void add_pseudo_time(const StepControl& control) override {
    const double length = context_.scales.length, gravity = norm(weight_);
    const double viscous_rate =
        40 * flow_.inputs.viscosity.typical / (flow_.density * length * length);
    context_.properties.wave_direction = to_vec4(weight_ / gravity);
    Array<float>& frequencies = context_.properties.wave_frequency;
    frequencies.resize(n_cells_);
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const Gradient<D, double>& slope = transport_.gradient[cell];
      const double square = gravity * std::sqrt(along<D>(slope, slope));
      const double rate = square / (flow_.inputs.convects * std::sqrt(square) + viscous_rate);
      const double frequency = std::max(rate - flow_.inputs.time.now, 0.0);
      frequencies[cell] = static_cast<float>(flow_wave_share * frequency);
      const double mass = flow_.density * stencil_.mesh.cell_volume[cell];
      inertias_[cell] = {wave_share * frequency * mass, control.pseudo_inertia(flow_, cell)};
      this->add_to_diagonal(cell, inertias_[cell].of_waves + inertias_[cell].other);
    }
  }

  Vec3 weight_;  // beta g
  LayerIntegral layers_;
  LayerBalance<D> balance_;
  Array<PseudoInertia> inertias_;
};

}  // namespace

template <int D>
std::unique_ptr<Model> make_energy(const ModelContext<D>& context, const Heat& heat) {
  const Vec3 weight = heat.expansion * heat.gravity.value_or(Vec3());
  if (norm(weight) == 0) return std::make_unique<HeatTransport<D>>(context, heat);
  return std::make_unique<BuoyantHeat<D>>(context, heat, weight);
}

template std::unique_ptr<Model> make_energy(const ModelContext<2>&, const Heat&);
template std::unique_ptr<Model> make_energy(const ModelContext<3>&, const Heat&);

}  // namespace thalweg
