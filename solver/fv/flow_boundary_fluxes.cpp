// What crosses a boundary face in the flow's equations, and its derivative, for each kind of face.
#include "solver/fv/convection.hpp"
#include "solver/fv/flow_equations.hpp"
#include "solver/fv/strain.hpp"

namespace thalweg {

template <int D>
State<D> FlowEquations<D>::jump_to_foot(Index b) const {
  const BoundaryFace& face = stencil.boundary[b];
  const FaceCondition& condition = boundaries[b];
  const State<D> cell = inputs.state[face.cell];
  if (condition.fixes_pressure()) {
    // Fluid that enters from rest has p = p_0 - rho u_n^2 / 2.
    const double entry =
        condition.kind == FaceKind::open ? std::min(dot<D>(cell.velocity(), face.normal), 0.0) : 0;
    const double pressure = given_pressure(b).foot - 0.5 * condition.dynamic_share *
                                                         inputs.convects * density * entry * entry;
    const double work = dot<D>(inputs.sources.body_force(face.cell), face.to_foot);
    return State<D>::of(Vec4{}, pressure - cell.pressure() - work);
  }
  const Vec4 change = to_vec4(condition.velocity.foot) - cell.velocity();
  if (condition.slip == 0) return State<D>::of(change, 0);
  if (condition.is_axis) return State<D>::of(Vec4{0, change[1], change[2], 0}, 0);
  Vec4 kept = change - condition.slip * (change - face.normal * dot<D>(change, face.normal));
  // Without shear, swirl grows with the radius:  d(w / y) / dn = 0.
  if (stencil.mesh.is_axisymmetric)
    kept[2] +=
        condition.slip * cell.lanes[2] * face.to_foot[1] / stencil.mesh.cell_centre[face.cell][1];
  return State<D>::of(kept, 0);
}

template <int D>
Vec4 FlowEquations<D>::turning_stress(Index b) const {
  const Rotation* rotation = boundaries[b].rotation;
  if (rotation == nullptr) return Vec4{};
  return to_vec4(cross(to_vec3(stencil.boundary[b].area), rotation->angular_velocity));
}

template <int D>
[[gnu::flatten]] BoundaryFlux FlowEquations<D>::boundary_flux(Index b) const {
  const BoundaryFace& face = stencil.boundary[b];
  const FaceCondition& condition = boundaries[b];
  const Index cell = face.cell, f = size_of(stencil.faces) + b;
  if (constexpr Index ahead = 6;
      b + ahead < size_of(stencil.boundary)) {  // Their cells lie far apart.
    const Index later = stencil.mesh.owner[f + ahead];
    __builtin_prefetch(&inputs.state[later]);
    __builtin_prefetch(&gradients_[later][0]);
    __builtin_prefetch(&gradients_[later][D - 1]);
  }
  const FlowGradient<D>& gradient = gradients_[cell];
  const Vec4 velocity = inputs.state[cell].velocity();
  const Vec4 given = to_vec4(condition.velocity.centre);
  const State<D> to_foot = jump_to_foot(b);
  const State<D> to_side = along<D>(gradient, face.offset);
  const State<D> across = along<D>(gradient, face.to_foot);
  const double whole = inputs.viscosity.at_face(f), uniform = inputs.viscosity.uniform_part;
  const double part = inputs.viscosity.for_gradient(whole, cell);

  BoundaryFlux flux{.velocity = given,
                    .viscous_force = whole * face.conductance * to_foot.velocity(),
                    .pressure_jump = (to_side + across).pressure(),
                    .mass_flux = condition.mass_flux};
  if (condition.fixes_pressure()) {
    flux.velocity = velocity + to_side.velocity();
    flux.pressure_jump = to_foot.pressure() - (given_pressure(b).foot - given_pressure(b).centre) -
                         dot<D>(inputs.sources.body_force(cell), face.offset);
    flux.defect = -mobility(f, cell, cell) *
                  (face.conductance * (to_foot - across).pressure() + defect_memory(f));
    flux.mass_flux = density * (dot<D>(flux.velocity, face.area) + flux.defect - sweep(f));
    if (flux.mass_flux < 0) {
      // Backflow enters along the normal at u_n 2r / (1 + r), r = rho u_n |S| / F, so that
      // |u| <= 2 |u_n|.
      const double entry = std::min(dot<D>(velocity, face.normal), 0.0);
      const double r = density * entry * face.conductance * face.distance / flux.mass_flux;
      flux.velocity =
          condition.kind == FaceKind::stream ? given : face.normal * (entry * 2 * r / (1 + r));
    }
  } else if (condition.slip > 0) {
    const Vec4 free = velocity + to_side.velocity() - given;
    flux.velocity += condition.slip * (free - face.normal * dot<D>(free, face.normal));
    if (condition.kind == FaceKind::symmetry) flux.pressure_jump = to_side.pressure();
    if (stencil.mesh.is_axisymmetric) flux.velocity[2] = velocity[2] + (to_side + to_foot).lanes[2];
  }
  if (!condition.fixes_pressure() && condition.slip < 1) {
    const Vec4 aside = face.area - face.conductance * face.to_foot;  // For the cross-diffusion.
    flux.viscous_force += part * along<D>(gradient, aside).velocity();
  }

  flux.carried = flux.velocity - velocity;
  if (flux.mass_flux > 0 && scheme == ConvectionScheme::upwind) flux.carried = Vec4{};
  if (flux.mass_flux > 0 && scheme != ConvectionScheme::upwind && !condition.fixes_pressure())
    flux.carried = (to_side + across).velocity();

  if (condition.is_traction_free) {
    flux.viscous_force = -uniform * transposed_stress<D>(gradient, face.area);
  } else if (whole != uniform) {
    Vec4 stress = transposed_stress<D>(gradient, face.area);
    if (condition.slip == 1) {
      stress = face.normal * dot<D>(stress, face.normal) +
               Vec4{0, 0, stencil.mesh.is_axisymmetric ? stress[2] : 0, 0};
    } else if (condition.kind == FaceKind::wall) {
      stress = turning_stress(b);
    }
    flux.viscous_force += (part - uniform) * stress;
  }
  return flux;
}

template <int D>
Vec4 FlowEquations<D>::friction(Index b, const BoundaryFlux& flux) const {
  if (boundaries[b].is_traction_free) return Vec4{};
  if (stencil.mesh.is_axisymmetric && boundaries[b].slip == 1)
    return flux.viscous_force * Vec4{1, 1, 0, 0};
  return flux.viscous_force + inputs.viscosity.uniform_part * turning_stress(b);
}

// At an open face, d(rho u_n^2 / 2) |S| holds back the normal component as inflow does the rest.
template <int D>
BoundaryDerivative FlowEquations<D>::boundary_derivative(Index b) const {
  const BoundaryFace& face = stencil.boundary[b];
  const FaceCondition& condition = boundaries[b];
  const Index f = size_of(stencil.faces) + b;
  const double viscous =
      condition.fixes_pressure() ? 0 : inputs.viscosity.at_face(f) * face.conductance;
  const double inflow = inputs.convects * std::max(-mass_fluxes_[f], 0.0);
  return {.uniform =
              upwind_coefficient((1 - condition.slip) * viscous, inputs.convects * mass_fluxes_[f]),
          .normal = condition.slip * viscous - (1 - condition.dynamic_share) * inflow,
          .mobility = mobility(f, face.cell, face.cell) * face.conductance};
}

// Returns the size of the friction.
template <int D>
double FlowEquations<D>::add_boundary_fluxes() {
  Vec4 size{};
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const BoundaryFace& face = stencil.boundary[b];
    const BoundaryFlux flux = boundary_flux(b);
    mass_fluxes_[size_of(stencil.faces) + b] = flux.mass_flux;
    if (!defects_.empty()) defects_[size_of(stencil.faces) + b] = flux.defect;
    residuals_[face.cell] += Balance<D>::of(inputs.convects * flux.mass_flux * flux.carried -
                                                flux.viscous_force + flux.pressure_jump * face.area,
                                            flux.mass_flux);
    size += magnitudes(flux.viscous_force);
    if (dissipations_.empty()) continue;
    const bool is_wall = boundaries[b].kind == FaceKind::wall;
    const Vec4 edge = is_wall ? to_vec4(boundaries[b].velocity.centre) : flux.velocity;
    const Vec4 stress =
        is_wall ? friction(b, flux)
                : flux.viscous_force + inputs.viscosity.uniform_part *
                                           transposed_stress<D>(gradients_[face.cell], face.area);
    if (boundaries[b].slip < 1)
      dissipations_[face.cell] += dot<D>(stress, edge - inputs.state[face.cell].velocity());
  }
  return sum_of<D>(size);
}

template State<2> FlowEquations<2>::jump_to_foot(Index) const;
template State<3> FlowEquations<3>::jump_to_foot(Index) const;
template Vec4 FlowEquations<2>::friction(Index, const BoundaryFlux&) const;
template Vec4 FlowEquations<3>::friction(Index, const BoundaryFlux&) const;
template BoundaryFlux FlowEquations<2>::boundary_flux(Index) const;
template BoundaryFlux FlowEquations<3>::boundary_flux(Index) const;
template BoundaryDerivative FlowEquations<2>::boundary_derivative(Index) const;
template BoundaryDerivative FlowEquations<3>::boundary_derivative(Index) const;
template double FlowEquations<2>::add_boundary_fluxes();
template double FlowEquations<3>::add_boundary_fluxes();

}  // namespace thalweg
