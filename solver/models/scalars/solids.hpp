// Conduction in solids,  rho c dT/dt = div(k grad(T)) + q,  divided by the fluid's specific heat
// like the fluid's own equation.
//
// Where two materials meet, each has a boundary face, and sees the other through its conductance.
// So the fluid keeps its wall laws, and no gradient reaches across a kink.
#pragma once

#include "solver/models/model.hpp"
#include "solver/models/scalars/contacts.hpp"
#include "solver/models/scalars/scalar_conditions.hpp"

namespace thalweg {

// Its operations are collective, but for the queries.
template <int D>
class Solids final : public SolidTemperature {
 public:
  Solids(const ModelContext<D>& context, bool is_bounded);

  // Passes each contact's opposite side to `conditions`, and sets the solids' own boundary.
  // `sides` are the fluid's, at the foot of each face. `rises` lead from there to its centre, and
  // count once the gradients are known.
  void touch(std::vector<Contacts::Side> sides, std::vector<double> rises, bool has_gradients,
             ScalarConditions& conditions);

  double in_cell(Index cell, Vec4 displacement) const override {
    return transport.value_at(cell - part.first_cell, displacement);
  }
  double on_face(Index face) const override;
  double heat_flow(Index face) const override;
  double conducted(Index b) const {
    return transport.boundary[b].inflow(transport.value[support.stencil.boundary[b].cell]);
  }

  const Submesh part;
  const Support<D> support;
  const Array<double> no_fluxes;
  ScalarTransport<D, 1> transport;

 private:
  const Submesh& fluid_;
  const Contacts contacts_;
  const double specific_heat_;
};

}  // namespace thalweg
