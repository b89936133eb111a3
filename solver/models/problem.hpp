// A case on a mesh: the flow's equations with all its models, as one state and one residual.
#pragma once

#include <memory>

#include "solver/fv/flow_matrix.hpp"
#include "solver/fv/layer_weight.hpp"
#include "solver/models/fans.hpp"
#include "solver/models/model.hpp"

namespace thalweg {

// Its operations are collective.
template <int D>
class Problem {
 public:
  Problem(const Case& of_setup, const Mesh& mesh, double time);

  // Sets the scales from what drives the flow at the present time, and a speed known otherwise.
  void estimate(double known_speed);
  // Once the scales are final.
  void initialize_models();
  // Takes the fields that `start` has, by their names in the results.
  void load(const SavedState& start);
  // That which the case gives to its first region. The pressure of a guess moves with it.
  double pressure_level() const {
    return stencil.mesh.n_global_cells > 0 ? boundaries.reference_pressure(0) : 0;
  }

  // The flow's state, then the models'.
  std::vector<Unknown> unknowns();
  TimeLevels defect_levels() { return flow.defect_levels(inputs.past_defects); }
  // Evaluates the case's formulas at a time.
  void set_time(double time);
  // Makes the present state the old one, and carries it on by `ratio` times its last change.
  void begin_step(double time, const TimeWeights& weights, double ratio);

  // Brings everything that derives from the state up to date, and measures the residuals.
  void evaluate();
  // After the models alone have moved: their effect on the flow's residual. After a short step, a
  // change in viscosity alone needs no evaluation.
  void reevaluate_flow(bool is_short_step);
  // Until the next evaluation, so that the linear solve can work in their memory.
  void release_gradients();

  void save();
  // Sets the flow to the saved state plus a step, in the units of `scales`.
  void move_flow(std::span<const FloatLanes4> step);

  // Of the terms that depend on no more than `most`.
  void evaluate_terms(Dependence most = Dependence::models);

  const Case& setup;
  const Mesh& whole;
  const std::optional<Submesh> fluid_part;  // If there are solids. All below is on it.
  Controls controls;
  Terms terms;
  const Support<D> support;
  const Stencil& stencil;
  Boundaries boundaries;
  const std::vector<FanSite> fans;
  FlowInputs<D> inputs;
  FlowEquations<D> flow;
  Scales scales;
  Properties properties;
  std::vector<std::unique_ptr<Model>> models;
  std::vector<NamedValue> residuals;

 private:
  ModelContext<D> context() {
    return {setup, flow, scales, properties, whole, fluid_part ? &*fluid_part : nullptr};
  }
  const Mesh& fluid_mesh() const { return fluid_part ? fluid_part->mesh : whole; }
  void add_held_pressures();
  void add_dynamic_pressures();
  void update_viscosity();
  void level_closed_regions();

  std::optional<LayerWeight> layer_weight_;
  std::vector<Index> static_mean_faces_;  // As in FaceCondition::dynamic_share.
  bool has_static_means_ = false;         // On any rank.
  Array<State<D>> saved_;
  std::vector<double> region_volumes_;
};

}  // namespace thalweg
