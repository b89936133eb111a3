// Axisymmetric flow is 3D flow on the cells of a plane, with the velocity (u, v, w) along the axis,
// the radius y and the circle. Along the circle only the directions change,
//
//   d(u, v, w) / dz = (0, -w, v) / y,
//
// and the two faces that a cell would have there leave the hoop terms
//
//   rho w d(u, v, w) / dz - (0, -sigma_zz, sigma_yz) / y.
#include "solver/fv/flow_equations.hpp"
#include "solver/fv/strain.hpp"

namespace thalweg {

template <int D>
void FlowEquations<D>::add_turning_gradients() {
  for (Index cell = 0; cell < stencil.n_total_cells(); ++cell) {
    const Vec4 u = inputs.state[cell].lanes / stencil.mesh.cell_centre[cell][1];
    gradients_[cell][D - 1].lanes = Vec4{0, -u[2], u[1], 0};
  }
}

// Returns their size. As on faces, the stress is without the transposed part of a uniform
// viscosity.
template <int D>
double FlowEquations<D>::add_hoop_terms() {
  const Viscosity& viscosity = inputs.viscosity;
  Vec4 size{};
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    const Vec4 turning = gradients_[cell][D - 1].lanes;
    const double mu = viscosity.molecular_in(cell) + viscosity.eddy_in(cell);
    const Vec4 transposed = transposed_stress<D>(gradients_[cell], Vec4{0, 0, 1, 0});
    const Vec4 stress = mu * turning + (mu - viscosity.uniform_part) * transposed;
    const double volume = stencil.mesh.cell_volume[cell];
    const Vec4 friction =
        Vec4{0, -stress[2], stress[1], 0} * (volume / stencil.mesh.cell_centre[cell][1]);
    residuals_[cell] += Balance<D>::of(
        inputs.convects * density * volume * inputs.state[cell].lanes[2] * turning - friction, 0);
    size += magnitudes(friction);
    if (!dissipations_.empty())
      dissipations_[cell] += volume * mu * dot<D>(turning + transposed, turning);
  }
  return sum_of<D>(size);
}

// Swirl that the flow carries inwards grows, which is left to the residual. Without the Newton
// terms, which hold the swirl's gradient, the waves are taken to be those of a rigid rotation.
template <int D>
Tensor FlowEquations<D>::hoop_derivative(Index cell, double newton_share) const {
  const double y = stencil.mesh.cell_centre[cell][1], volume = stencil.mesh.cell_volume[cell];
  const double mu = inputs.viscosity.molecular_in(cell) + inputs.viscosity.eddy_in(cell);
  const double viscous = (2 * mu - inputs.viscosity.uniform_part) * volume / (y * y);
  const Vec4 rates = inputs.convects * density * volume / y * inputs.state[cell].lanes;
  return {Vec4{}, Vec4{0, viscous, (2 - newton_share) * rates[2], 0},
          Vec4{0, -2 * rates[2], viscous + std::max(rates[1], 0.0), 0}};
}

template void FlowEquations<2>::add_turning_gradients();
template void FlowEquations<3>::add_turning_gradients();
template double FlowEquations<2>::add_hoop_terms();
template double FlowEquations<3>::add_hoop_terms();
template Tensor FlowEquations<2>::hoop_derivative(Index, double) const;
template Tensor FlowEquations<3>::hoop_derivative(Index, double) const;

}  // namespace thalweg
