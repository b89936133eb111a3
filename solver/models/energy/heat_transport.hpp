// The temperature's equation. Divided by the specific heat, it reads like a passive scalar's.
#pragma once

#include "solver/models/energy/energy.hpp"
#include "solver/models/scalars/scalar_model.hpp"

namespace thalweg {

template <int D>
class HeatTransport : public ScalarModel<D> {
 public:
  HeatTransport(const ModelContext<D>& context, const Heat& heat)
      : Base(
            context,
            {temperature_field().name, heat.origin, &heat, heat.conductivity / heat.specific_heat,
             heat.turbulent_prandtl, heat.source ? &*heat.source : nullptr, 1 / heat.specific_heat},
            context.setup.schemes.temperature),
        heat_(heat) {
    context.properties.temperature = &transport_.value;
    context.properties.solids = this->solids_.get();
  }

  void add_heat(Index f, FaceValues& values) const override {
    const Index b = f - size_of(stencil_.faces);
    if (b < 0) {
      values.heat_flow = heat_.specific_heat * transport_.flux_through(f);
      return;
    }
    const double flux = flow_.mass_fluxes()[f];
    const double carried =
        flux < 0 ? transport_.boundary[b].value : transport_.value[stencil_.boundary[b].cell];
    values.conducted_heat = heat_.specific_heat * this->conducted(b);
    values.heat_flow = heat_.specific_heat * flux * carried - values.conducted_heat;
  }

 protected:
  using Base = ScalarModel<D>;
  using Base::flow_, Base::stencil_, Base::n_cells_, Base::transport_;

  const Heat& heat_;

 private:
  void add_sources() override {
    for (Index cell = 0; heat_.viscous_heating && cell < n_cells_; ++cell)
      this->sources_[cell] += flow_.dissipation(cell) / heat_.specific_heat;
  }

  // Under a wall law, most of a cell's friction lies between its centre and the wall. That raises
  // an adiabatic wall by r u^2 / (2 c_p), with the recovery factor r = T+ / u+.
  double recovery(Index b, double diffusivity) const override {
    const Array<WallShear>& walls = flow_.inputs.viscosity.walls;
    if (!heat_.viscous_heating || walls.empty()) return 0;
    const Vec4 slip = flow_.inputs.state[stencil_.boundary[b].cell].velocity() -
                      to_vec4(flow_.boundaries[b].velocity.foot);
    return walls[b].viscosity / diffusivity * dot<D>(slip, slip) / (2 * heat_.specific_heat);
  }
};

}  // namespace thalweg
