// The outer iteration of every method: a step of the models, a step of the flow, acceleration of
// both together, and a way back if that did harm.
#pragma once

#include <optional>

#include "linalg/anderson.hpp"
#include "solver/nonlinear/cell_steps.hpp"
#include "solver/nonlinear/extents.hpp"
#include "solver/nonlinear/flow_drive.hpp"
#include "solver/nonlinear/policy.hpp"

namespace thalweg {

// The largest value, or else one that is not a number.
double largest(const std::vector<NamedValue>& residuals);

struct StepOutcome {
  int linear_iterations = 0;
  double size = 0;  // As in Progress.
  double inverse_courant = 0;
  bool was_rejected = false;
};

// Its operations are collective.
template <int D>
class Iteration {
 public:
  explicit Iteration(Problem<D>& problem);

  // Evaluates the problem's present state, and forgets all earlier ones.
  void start(Start from = Start::far);
  // Chooses the aggregates for all time steps, from the present state and the inertia of a step.
  void fix_structure(double inverse_step);
  // One matrix for several time steps: whether the method can use it, its assembly at the present
  // state, its use in the step just started, and whether that step has since replaced it.
  bool can_share_matrix() const { return keeps_matrix() && !drive_; }
  void prepare_shared_matrix() { method_->prepare({.newton_share = 1}); }
  void use_shared_matrix() { policy_.inherit_matrix(); }
  bool has_replaced_matrix() const { return policy_.has_made_matrix(); }

  // Leaves the problem evaluated, at the new state or else at the last good one.
  StepOutcome advance();
  // Brings the problem's residuals up to date, with that of a prescribed flow.
  void evaluate();
  // Whether a start that was taken to be near has proved not to be, and may still do so.
  bool has_false_start() const { return policy_.has_false_start(); }
  bool is_on_trial() const { return policy_.is_on_trial(); }
  // Null until no step can be found.
  const Failure* failure() const { return failure_ ? &*failure_ : nullptr; }

 private:
  bool keeps_matrix() const { return problem_.setup.solver.method == Method::coupled && anderson_; }
  std::vector<StepField> step_fields() const;
  std::size_t n_unknowns(const Model& model) const {
    return static_cast<std::size_t>(model.unknowns_per_cell()) * problem_.stencil.n_cells() +
           model.n_other_unknowns();
  }
  std::span<FloatLanes4> flow_step();
  std::span<float> model_part(Array<float>& vector, std::size_t model, std::size_t start);
  int take_stokes_step();
  KrylovResult find_step(StepControl control);
  void move();
  Standing standing() const;
  std::array<double, 2> step_squares();
  StepRecord record_step(const Rider& squares, const KrylovResult& solve);

  Problem<D>& problem_;
  std::unique_ptr<FlowMethod<D>> method_;
  std::unique_ptr<FlowDrive<D>> drive_;
  std::optional<Anderson> anderson_;
  Policy policy_;
  CellSteps cell_steps_;
  double span_;  // Of the mesh.
  Extents extents_;
  Array<float> step_;     // The flow's, each model's, then the controls'.
  Array<float> weights_;  // Of the entries after the flow's.
  bool begins_with_stokes_ = false;
  std::optional<Failure> failure_;
};

}  // namespace thalweg
