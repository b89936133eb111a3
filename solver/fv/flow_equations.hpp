// The discrete equations of momentum and continuity, whose residual every method drives to zero:
//
//   sum F (u_f - u) - sum mu grad(u).S + sum p_f S - f V = 0,      sum F = 0,
//   F = rho (u_f . S - d (compact less interpolated gradient of p) . S)     (Rhie and Chow 1983).
//
// The coefficient d = V / a_P comes from the state alone, so the residual knows nothing of how a
// method relaxes. A body force f is taken off the pressure's jump across each face, so that a
// force which a pressure can balance moves nothing.
//
// In time, F's departure from the interpolated velocity has inertia of its own, so that the step
// drops out of a steady state and short steps leave no checkerboard. In a turning zone, F is
// relative to the faces and u stays absolute.
#pragma once

#include "solver/fv/boundaries.hpp"
#include "solver/fv/face_drag.hpp"
#include "solver/fv/screens.hpp"
#include "solver/fv/wall_pressure.hpp"

namespace thalweg {

// What crosses a boundary face.
struct BoundaryFlux {
  Vec4 velocity;         // At the face's centre.
  Vec4 carried;          // The velocity that the mass flux carries, less the cell's.
  Vec4 viscous_force;    // On the fluid.
  double pressure_jump;  // From the cell's centre to the face's, less the body force's part.
  double mass_flux;
  double defect;  // As in FlowEquations::defect_levels.
};

// Its derivatives by the cell's unknowns, with gradients held. With n the normal and S the area,
//
//   d(momentum) = (uniform I + normal n n^T) du - S dp,      dF = rho (S . du + mobility dp),
//
// where the terms in S and dp apply only if the face fixes the pressure.
struct BoundaryDerivative {
  double uniform;
  double normal;
  double mobility;
};

// A residual's size, and the size of the terms that should cancel in it. Both are 1-norms.
struct Imbalance {
  static Imbalance of(double residual, double terms) {
    return {residual, std::max(residual, terms)};
  }

  double residual = 0;
  double scale = 0;

  double relative() const { return share(residual); }
  double share(double part) const { return part == 0 ? 0 : part / scale; }
};

// It reads its inputs and changes none of them. Their ghosts must be filled.
template <int D>
class FlowEquations {
 public:
  FlowEquations(const Case& setup, const Support<D>& of_support, const Boundaries& of_boundaries,
                const FlowInputs<D>& of_inputs);

  // The two halves of an evaluation, between which the viscosity may change. Collective.
  void update_gradients();
  void update_residual();
  // The part of `update_residual` that a matrix needs. Collective.
  void update_diagonal();
  // Adds to the residuals about what the faces' viscosities have done since they were `before`.
  // This serves a step, and is no evaluation.
  void follow_viscosity(const Array<double>& before);
  // These give up their memory until the next evaluation.
  void release_gradients() { gradients_ = Array<FlowGradient<D>>(); }
  Array<Balance<D>> take_residuals() { return std::exchange(residuals_, {}); }

  const Support<D>& support;
  const Stencil& stencil;
  const Boundaries& boundaries;
  const FlowInputs<D>& inputs;
  const ConvectionScheme scheme;
  const double density;

  // By cell. That of the pressure is less the body force.
  const FlowGradient<D>& gradient(Index cell) const { return gradients_[cell]; }
  // The mass flow through a cell, from interpolated velocities.
  double throughflow(Index cell) const { return throughflows_[cell]; }
  // a = a_P / V, with the time step's part and without drag.
  double diagonal_per_volume(Index cell) const { return diagonals_[cell]; }
  const Array<Balance<D>>& residuals() const { return residuals_; }
  // A force counts by the velocity that it would cause, or strong drag would hide the error of all
  // other cells: (I + R / a)^-1, with the resistance a of the whole mesh's width.
  Vec4 weighed(Index cell, Vec4 force) const {
    if (inputs.sources.drag_size(cell) == 0) return force;
    const double a = diagonals_[cell] / n_across_;
    return inputs.sources.yield(cell, a, a * force);
  }
  // A cell's part of momentum().residual.
  double momentum_error(Index cell) const {
    return sum_of<D>(magnitudes(weighed(cell, residuals_[cell].momentum())));
  }

  // The kinetic energy that a cell loses to friction, drag and the scheme's own diffusion, in W.
  // Its sum is the work that is done on the fluid. Only in a case with viscous heating.
  double dissipation(Index cell) const { return dissipations_[cell]; }

  // On an axisymmetric mesh: the derivative of a cell's hoop terms by its velocity, as far as it
  // steadies the iteration, in kg/s.
  Tensor hoop_derivative(Index cell, double newton_share) const;

  // By face, out of its owner.
  const Array<double>& mass_fluxes() const { return mass_fluxes_; }
  double sweep(Index f) const {
    return stencil.mesh.face_sweep.empty() ? 0 : stencil.mesh.face_sweep[f];
  }
  const FaceDrag<D>& face_drag() const { return face_drag_; }
  const Screens& screens() const { return screens_; }
  // In the pressure across an interior face, by jumps and screens.
  double rise_across(Index f) const {
    return (inputs.sources.has_jumps() ? inputs.sources.jump(f) : 0) + screens_.rise(f);
  }
  // Rhie and Chow's d between two cells without drag, and at their face f with it.
  double free_mobility(Index a, Index b) const { return 2 / (diagonals_[a] + diagonals_[b]); }
  double mobility(Index f, Index a, Index b) const {
    return 2 / (diagonals_[a] + diagonals_[b] + 2 * face_drag_.resistance(f));
  }
  // F / rho less the interpolated velocity's part, which has time levels of its own.
  TimeLevels defect_levels(PastLevels<double>& past) { return {defects_, past}; }

  // By boundary face.
  OnFace<double> given_pressure(Index b) const {
    const OnFace<double> weight =
        inputs.added_pressures.empty() ? OnFace<double>{} : inputs.added_pressures[b];
    return {boundaries[b].pressure.centre + weight.centre,
            boundaries[b].pressure.foot + weight.foot};
  }
  BoundaryFlux boundary_flux(Index b) const;
  BoundaryDerivative boundary_derivative(Index b) const;
  // The whole viscous force on the fluid, with the part that cancels in the residual.
  Vec4 friction(Index b, const BoundaryFlux& flux) const;

  const Imbalance& momentum() const { return momentum_; }
  const Imbalance& continuity() const { return continuity_; }
  double mean_speed() const { return mean_speed_; }        // The root mean square over all cells.
  double largest_speed() const { return largest_speed_; }  // On this rank.

 private:
  State<D> jump(Index f, State<D> owner_state) const;
  State<D> jump_to_foot(Index b) const;
  // The part of a wall's viscous force on the fluid that comes from its turning, per viscosity.
  Vec4 turning_stress(Index b) const;
  void add_dissipation(Index first, int count, ByLane<D + 1> stresses, ByLane<D + 1> rises,
                       ByLane<D + 1> changes);
  void correct_gradients_at_edges();
  void sum_viscous_coefficients();
  double add_boundary_fluxes();
  void add_interior_fluxes();
  template <bool orthogonal>
  void add_fluxes(const FaceBatch& face);
  Batch explained_jumps(const FaceBatch& face) const;
  Batch find_mass_fluxes(const FaceBatch& face, Batch carried, Batch curvature, Batch excess);
  State<D> edge_shift(const typename FaceDrag<D>::Edge& edge) const;
  void add_edge_pressures();
  double defect_memory(Index f) const {
    return inputs.time.now == 0 ? 0 : density * inputs.past_defects.memory(inputs.time, f);
  }
  double body_work(Index f) const;
  void estimate_screens();
  void pass_screens();
  double add_cell_terms();
  void add_turning_gradients();
  double add_hoop_terms();
  void measure_residual(double other_forces);

  WallPressure<D> wall_pressure_;
  FaceDrag<D> face_drag_;
  Screens screens_;
  double n_across_;  // Cells, from one side of the mesh to the other.
  Array<FlowGradient<D>> gradients_;
  Array<double> throughflows_;
  Array<double> viscous_diagonals_;
  Array<double> diagonals_;
  Array<double> mass_fluxes_;
  Array<double> defects_;
  Array<double> dissipations_;
  Array<Balance<D>> residuals_;
  Imbalance momentum_;
  Imbalance continuity_;
  double mean_speed_ = 0;
  double largest_speed_ = 0;
};

template <int D>
inline double FlowEquations<D>::body_work(Index f) const {
  const InteriorFace face = stencil.faces[f];
  const Sources& sources = inputs.sources;
  return dot<D>(0.5 * (sources.body_force(face.owner) + sources.body_force(face.neighbour)),
                stencil.delta(f));
}

// From the owner to the neighbour, less what a body force or a jump explains of the pressure's.
template <int D>
inline State<D> FlowEquations<D>::jump(Index f, State<D> owner_state) const {
  const Sources& sources = inputs.sources;
  State<D> change = inputs.state[stencil.faces[f].neighbour] - owner_state;
  if (sources.has_body_forces()) change.add_pressure(-body_work(f));
  if (sources.has_jumps() || sources.has_screens()) change.add_pressure(-rise_across(f));
  return change;
}

}  // namespace thalweg
