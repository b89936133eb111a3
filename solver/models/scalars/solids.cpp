#include "solver/models/scalars/solids.hpp"

namespace thalweg {

template <int D>
Solids<D>::Solids(const ModelContext<D>& context, bool is_bounded)
    : part(solids_of(context.whole)),
      support(part.mesh, context.setup.schemes.gradient),
      no_fluxes(part.mesh.n_faces(), 0.0),
      transport(support, {no_fluxes, context.flow.inputs.time, 1, context.setup.time.has_value()},
                {.is_bounded = is_bounded}),
      fluid_(*context.fluid_part),
      contacts_(context.whole, fluid_, part),
      specific_heat_(context.setup.heat->specific_heat) {
  const std::vector<const ZoneSettings*> zones = solid_zones(context.setup);
  for (Index cell = 0; cell < part.mesh.n_cells; ++cell) {
    const Solid& solid = *zones[context.whole.cell_material[part.first_cell + cell] - 1]->solid;
    transport.diffusivity[cell] = solid.conductivity / specific_heat_;
    transport.capacities.push_back(part.mesh.cell_volume[cell] * solid.density.value_or(0) *
                                   solid.specific_heat.value_or(0) / specific_heat_);
  }
}

template <int D>
void Solids<D>::touch(std::vector<Contacts::Side> sides, std::vector<double> rises,
                      bool has_gradients, ScalarConditions& conditions) {
  const Stencil& stencil = support.stencil;
  const Index n_fluid_sides = size_of(sides), n_fluid_faces = fluid_.mesh.n_boundary_faces();
  const Index first = part.first_contact - part.mesh.n_interior_faces;
  for (Index b = first; b < size_of(stencil.boundary); ++b) {
    const BoundaryFace& face = stencil.boundary[b];
    sides.push_back(
        {transport.value[face.cell], transport.diffusivity[face.cell] * face.conductance});
    rises.push_back(along<D>(transport.gradient[face.cell], face.offset));
  }
  if (!has_gradients) std::ranges::fill(rises, 0.0);
  for (std::size_t k = 0; k < sides.size(); ++k) sides[k].value += rises[k];
  sides = contacts_.opposite(sides);
  for (Index k = 0; k < size_of(sides); ++k) {
    const Index b = n_fluid_faces - n_fluid_sides + k + (k < n_fluid_sides ? 0 : first);
    conditions.set_contact(b, sides[k].value - rises[k], sides[k].conductance);
  }
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const Index cell = stencil.boundary[b].cell;
    transport.boundary[b] =
        conditions.boundary(n_fluid_faces + b, transport.diffusivity[cell], transport.value[cell]);
  }
}

template <int D>
double Solids<D>::on_face(Index face) const {
  const Index f = part.own_face[face], cell = part.mesh.owner[f],
              b = f - part.mesh.n_interior_faces;
  if (b < 0)
    return transport.value_at(cell,
                              to_vec4(part.mesh.face_centre[f] - part.mesh.cell_centre[cell]));
  const ScalarBoundary<double>& edge = transport.boundary[b];
  if (edge.share == 1) return edge.value;
  const double aside = along<D>(transport.gradient[cell], support.stencil.boundary[b].offset);
  return transport.value[cell] + edge.jump(transport.value[cell]) +
         (f < part.first_contact ? 1 - edge.share : 1) * aside;
}

template <int D>
double Solids<D>::heat_flow(Index face) const {
  const Index f = part.own_face[face], b = f - part.mesh.n_interior_faces;
  return specific_heat_ * (b < 0 ? transport.flux_through(f) : -conducted(b));
}

template class Solids<2>;
template class Solids<3>;

}  // namespace thalweg
