#include "solver/fv/flow_equations.hpp"

#include <cmath>

#include "linalg/timings.hpp"

namespace thalweg {

template <int D>
FlowEquations<D>::FlowEquations(const Case& setup, const Support<D>& of_support,
                                const Boundaries& of_boundaries, const FlowInputs<D>& of_inputs)
    : support(of_support),
      stencil(support.stencil),
      boundaries(of_boundaries),
      inputs(of_inputs),
      scheme(setup.schemes.convection),
      density(setup.fluid.density),
      wall_pressure_(support, [&](Index b) { return boundaries[b].extrapolates_pressure(); }),
      face_drag_(support, inputs, setup),
      n_across_(std::pow(std::max(static_cast<double>(stencil.mesh.n_global_cells), 1.0),
                         1.0 / stencil.mesh.dimension)),
      gradients_(stencil.n_total_cells()),
      throughflows_(stencil.n_total_cells()),
      diagonals_(stencil.n_total_cells()),
      mass_fluxes_(stencil.mesh.n_faces()),
      defects_(setup.time ? mass_fluxes_.size() : 0),
      dissipations_(setup.heat && setup.heat->viscous_heating ? stencil.n_total_cells() : 0),
      residuals_(stencil.n_total_cells()) {}

template <int D>
void FlowEquations<D>::update_gradients() {
  const ScopedTimer timer("gradients");
  std::ranges::fill(throughflows_, 0.0);
  const double half_density = 0.5 * density;
  const Array<WallShear>& walls = inputs.viscosity.walls;
  estimate_screens();
  support.gradient.compute(
      gradients_,
      [&](Index f) {
        const InteriorFace face = stencil.faces[f];
        const State<D> own = inputs.state[face.owner];
        const State<D> change = jump(f, own);
        const Vec4 velocity = (own + (1 - face.weight) * change).velocity();
        const double flow = half_density * std::abs(dot<D>(velocity, face.area) - sweep(f));
        throughflows_[face.owner] += flow;
        throughflows_[face.neighbour] += flow;
        return change;
      },
      [&](Index b) {
        const BoundaryFace& face = stencil.boundary[b];
        const double flux = boundaries[b].fixes_pressure()
                                ? density * (dot<D>(inputs.state[face.cell].velocity(), face.area) -
                                             sweep(size_of(stencil.faces) + b))
                                : boundaries[b].mass_flux;
        throughflows_[face.cell] += 0.5 * std::abs(flux);
        const State<D> change = jump_to_foot(b);
        if (walls.empty() || walls[b].resolved_share == 1) return change;
        const Vec4 normal_part = face.normal * dot<D>(change.velocity(), face.normal);
        return State<D>::of(
            normal_part + walls[b].resolved_share * (change.velocity() - normal_part), 0);
      });
  face_drag_.update();
  correct_gradients_at_edges();
  const Array<float>& shares = inputs.viscosity.eddy_shares;
  support.wall_layer.correct(gradients_, shares);
  wall_pressure_.complete(gradients_);
  support.gradient.widen(gradients_, [&](const Blend& blend, FlowGradient<D>& blended) {
    support.wall_layer.correct_blend(blend, gradients_, shares, blended);
  });
  if (stencil.mesh.is_axisymmetric) add_turning_gradients();
}

template <int D>
void FlowEquations<D>::correct_gradients_at_edges() {
  for (const auto& edge : face_drag_.edges()) {
    const InteriorFace face = stencil.faces[edge.face];
    const State<D> plain = jump(edge.face, inputs.state[face.owner]);
    const auto [own, other] = face_drag_.one_sided_jumps(edge, plain);
    const auto [own_share, other_share] = support.gradient.interior_shares(edge.face);
    add_outer<D>(gradients_[face.owner], own_share, own - plain);
    add_outer<D>(gradients_[face.neighbour], other_share, other - plain);
  }
}

// A face that slips counts half, like the interior face that a symmetry plane stands for.
template <int D>
void FlowEquations<D>::sum_viscous_coefficients() {
  viscous_diagonals_.assign(stencil.n_total_cells(), 0.0);
  const Index n_interior = size_of(stencil.faces);
  for (Index f = 0; f < n_interior; ++f) {
    const InteriorFace face = stencil.faces[f];
    const double coefficient = inputs.viscosity.at_face(f) * face.conductance;
    viscous_diagonals_[face.owner] += coefficient;
    viscous_diagonals_[face.neighbour] += coefficient;
  }
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const double share = boundaries[b].fixes_pressure() ? 0.5 : 1 - 0.5 * boundaries[b].slip;
    viscous_diagonals_[stencil.boundary[b].cell] +=
        share * inputs.viscosity.at_face(n_interior + b) * stencil.boundary[b].conductance;
  }
}

template <int D>
void FlowEquations<D>::update_diagonal() {
  if (viscous_diagonals_.empty() || inputs.viscosity.varies()) sum_viscous_coefficients();
  const double convects = inputs.convects, inertia = density * inputs.time.now;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    diagonals_[cell] = (viscous_diagonals_[cell] + convects * throughflows_[cell]) /
                           stencil.mesh.cell_volume[cell] +
                       inertia;
  }
  stencil.exchange(diagonals_);
}

template <int D>
void FlowEquations<D>::update_residual() {
  const ScopedTimer timer("residual");
  update_diagonal();
  residuals_.assign(stencil.n_total_cells(), Balance<D>{});
  for (Index cell = 0; cell < size_of(dissipations_); ++cell)
    dissipations_[cell] = stencil.mesh.cell_volume[cell] * inputs.sources.drag_power(cell);
  const double friction = add_boundary_fluxes();
  pass_screens();
  add_interior_fluxes();
  add_edge_pressures();
  measure_residual(friction + add_cell_terms() +
                   (stencil.mesh.is_axisymmetric ? add_hoop_terms() : 0));
}

// rho du/dt, less the forces that depend on velocity. Returns the size of these terms, with a share
// of their round-off.
template <int D>
double FlowEquations<D>::add_cell_terms() {
  const TimeWeights time = inputs.time;
  if (time.now == 0 && !inputs.sources.has_forces()) return 0;
  Vec4 size{};
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    const State<D> own = inputs.state[cell];
    Vec4 term = time.now == 0 ? Vec4{} : density * inputs.past.rate(time, cell, own).velocity();
    if (inputs.sources.has_forces()) term -= inputs.sources.force(cell);
    const double volume = stencil.mesh.cell_volume[cell];
    residuals_[cell] += Balance<D>::of(volume * term, 0);
    size += volume * (magnitudes(weighed(cell, term)) +
                      1e-6 * density * time.now * magnitudes(own.velocity()));
  }
  return sum_of<D>(size);
}

// Momentum is measured against the forces of inertia, pressure and boundary friction, and
// continuity against the flow through a cross-section. Small shares of the terms that cause
// round-off keep the scales above zero in uniform flow and at rest.
template <int D>
void FlowEquations<D>::measure_residual(double other_forces) {
  const Sources& sources = inputs.sources;
  const double convects = inputs.convects;
  const auto section = [&](Index cell) {
    return stencil.mesh.cell_volume[cell] / stencil.mesh.cell_width(cell);
  };
  Vec4 errors{}, forces{}, momentum_flows{}, frictions{};
  double leaks = 0, flows = 0, forced_flows = 0, speed_squared = 0, energy = 0;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    const double volume = stencil.mesh.cell_volume[cell];
    const Vec4 u = inputs.state[cell].velocity();
    errors += magnitudes(weighed(cell, residuals_[cell].momentum()));
    leaks += std::abs(residuals_[cell].mass());
    forces += volume * (convects * density * magnitudes(along<D>(gradients_[cell], u).velocity()) +
                        magnitudes(weighed(cell, pressure_gradient<D>(gradients_[cell]))));
    momentum_flows += convects * throughflows_[cell] * magnitudes(u);
    frictions += viscous_diagonals_[cell] * magnitudes(u);
    flows += throughflows_[cell];
    speed_squared = std::max(speed_squared, dot<D>(u, u));
    energy += dot<D>(u, u);
    if ((face_drag_.is_active() || sources.has_screens()) && sources.drag_size(cell) == 0) {
      // Upstream of strong drag, the round-off of the pressure's level exceeds the tolerance.
      const double level = 3e-9 * std::abs(inputs.state[cell].pressure()) * section(cell);
      other_forces += level;
      forced_flows +=
          1e3 * n_across_ * density * level * section(cell) / (diagonals_[cell] * volume);
    }
    if (!sources.has_body_forces()) continue;
    const Vec4 force = weighed(cell, sources.body_force(cell));
    forces += 1e-3 * volume * magnitudes(force);
    forced_flows += density * std::sqrt(dot<D>(force, force)) / diagonals_[cell] * section(cell);
  }
  // Fluid that turns with its zone crosses no face.
  for (const double swept : stencil.mesh.face_sweep) forced_flows += 10 * density * std::abs(swept);
  std::array sums{
      sum_of<D>(errors),
      other_forces + sum_of<D>(forces + 1e-3 / n_across_ * momentum_flows + 1e-6 * frictions),
      leaks, (flows + 1e-3 * forced_flows) / n_across_, energy};
  stencil.communicator().sum(sums);
  momentum_ = Imbalance::of(sums[0], sums[1]);
  continuity_ = Imbalance::of(sums[2], sums[3]);
  mean_speed_ =
      std::sqrt(sums[4] / std::max(static_cast<double>(stencil.mesh.n_global_cells), 1.0));
  largest_speed_ = std::sqrt(speed_squared);
}

template class FlowEquations<2>;
template class FlowEquations<3>;

}  // namespace thalweg
