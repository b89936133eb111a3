// What a scalar's boundary faces pass, by the case's conditions and the laws of the wall.
#include "solver/models/scalars/scalar_model.hpp"
#include "solver/models/wall_law.hpp"

namespace thalweg {
namespace {

// Of the mesh's hydraulic diameter. A scalable law's sublayer grows without end as turbulence dies.
constexpr double thickest_sublayer = 0.02;

}  // namespace

// On the boundary, what its fluxes imply; where fluid crosses it, what that carries.
template <int D>
void ScalarModel<D>::append_carried(Index f, std::vector<double>& values) const {
  const Mesh& mesh = stencil_.mesh;
  const Index cell = mesh.owner[f], b = f - mesh.n_interior_faces;
  if (b < 0) {
    const auto from = [&](Index side) {
      return transport_.value_at(side, to_vec4(mesh.face_centre[f] - mesh.cell_centre[side]));
    };
    return values.push_back((from(cell) + from(mesh.neighbour[f])) / 2);
  }
  const double own = transport_.value[cell], flux = flow_.mass_fluxes()[f];
  if (flux != 0) return values.push_back(flux < 0 ? transport_.boundary[b].value : own);
  const double diffusivity = boundary_diffusivity(b);
  const double inner = own + recovery(b, diffusivity);
  const ScalarBoundary<double> edge = conditions_.boundary(b, diffusivity, inner);
  const double aside = along<D>(transport_.gradient[cell], stencil_.boundary[b].offset);
  const bool is_contact = solids_ && f >= context_.fluid_part->first_contact;
  values.push_back(edge.share == 1
                       ? edge.value
                       : inner + edge.jump(inner) + (is_contact ? 1 : 1 - edge.share) * aside);
}

template <int D>
double ScalarModel<D>::conducted(Index b) const {
  return transport_.boundary[b].inflow(transport_.value[stencil_.boundary[b].cell]);
}

template <int D>
double ScalarModel<D>::boundary_diffusivity(Index b) const {
  const Viscosity& viscosity = flow_.inputs.viscosity;
  if (viscosity.walls.empty() || !flow_.boundaries.entry(b).is.wall)
    return transport_.diffusivity[stencil_.boundary[b].cell];
  const WallShear& wall = viscosity.walls[b];
  const double y = stencil_.boundary[b].distance;
  const double per_length =
      std::max(flow_.density * wall.friction_velocity / viscosity.typical, 1e-6 / y);
  const double t_plus =
      scalar_profile(y * per_length, flow_.boundaries.entry(b).roughness * per_length,
                     viscosity.typical / spec_.diffusivity, wall.is_scalable);
  return std::max(viscosity.typical * y * per_length / t_plus,
                  spec_.diffusivity * y / (y + thickest_sublayer * context_.scales.length));
}

// The share of the jump to a wall that belongs in the cell's gradient. A wall law gives it as the
// wall's diffusivity over that at the cell's centre. Else, through the gradient the jump would
// change what leaves the cell by F jump / 4, and the wall itself gives conductance times jump.
// Where the first is more, the jump lies in a layer that the cell does not resolve.
template <int D>
double ScalarModel<D>::resolved_share(Index b, double diffusivity) const {
  const Viscosity& viscosity = flow_.inputs.viscosity;
  const BoundaryFace& face = stencil_.boundary[b];
  if (!viscosity.walls.empty() && viscosity.walls[b].viscosity > 0) {
    const double eddy =
        viscosity.walls[b].viscosity / viscosity.walls[b].resolved_share - viscosity.typical;
    return std::min(diffusivity / (spec_.diffusivity + eddy_diffusivity(eddy)), 1.0);
  }
  const double conductance = diffusivity * face.conductance,
               carried = flow_.throughflow(face.cell) / 4;
  return carried == 0 ? 1 : conductance / std::hypot(conductance, carried);
}

template <int D>
void ScalarModel<D>::touch_solids(bool has_gradients) {
  std::vector<Contacts::Side> sides;
  std::vector<double> rises;
  for (Index b = context_.fluid_part->first_contact - size_of(stencil_.faces);
       b < size_of(stencil_.boundary); ++b) {
    const BoundaryFace& face = stencil_.boundary[b];
    const double diffusivity = boundary_diffusivity(b);
    sides.push_back(
        {transport_.value[face.cell] + recovery(b, diffusivity), diffusivity * face.conductance});
    rises.push_back(along<D>(transport_.gradient[face.cell], face.offset));
  }
  solids_->touch(std::move(sides), std::move(rises), has_gradients, conditions_);
}

template <int D>
void ScalarModel<D>::set_boundary(bool has_gradients) {
  if (solids_) touch_solids(has_gradients);
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const double diffusivity = boundary_diffusivity(b);
    ScalarBoundary<double>& edge = transport_.boundary[b];
    edge = conditions_.boundary(b, diffusivity, transport_.value[stencil_.boundary[b].cell]);
    if (flow_.boundaries[b].kind != FaceKind::wall) continue;
    edge.source -= edge.coefficient * recovery(b, diffusivity);
    const double resolved = resolved_share(b, diffusivity);
    edge.share *= resolved;
    edge.rise *= resolved;
  }
}

template void ScalarModel<2>::append_carried(Index, std::vector<double>&) const;
template void ScalarModel<3>::append_carried(Index, std::vector<double>&) const;
template double ScalarModel<2>::boundary_diffusivity(Index) const;
template double ScalarModel<3>::boundary_diffusivity(Index) const;
template double ScalarModel<2>::resolved_share(Index, double) const;
template double ScalarModel<3>::resolved_share(Index, double) const;
template void ScalarModel<2>::touch_solids(bool);
template void ScalarModel<3>::touch_solids(bool);
template double ScalarModel<2>::conducted(Index) const;
template double ScalarModel<3>::conducted(Index) const;
template void ScalarModel<2>::set_boundary(bool);
template void ScalarModel<3>::set_boundary(bool);

}  // namespace thalweg
