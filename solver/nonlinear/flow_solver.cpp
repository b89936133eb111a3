#include "solver/nonlinear/flow_solver.hpp"

#include "linalg/error.hpp"
#include "solver/linear/flow_system.hpp"
#include "solver/models/doubts.hpp"
#include "solver/models/readings.hpp"
#include "solver/nonlinear/coarse_start.hpp"
#include "solver/nonlinear/initial_field.hpp"
#include "solver/nonlinear/time_march.hpp"

namespace thalweg {
namespace {

int iteration_limit(const Case& setup) {
  const int coupled = setup.time ? 50 : 2000;
  return setup.solver.max_iterations.value_or(
      setup.solver.method == Method::coupled ? coupled : 10 * coupled);
}

template <int D>
class Solver final : public FlowSolver {
 public:
  Solver(const Case& setup, const Mesh& mesh, const SavedState& start, const MovingMesh* moving)
      : setup_(setup), mesh_(mesh) {
    set_stage(start);
    if (setup.time) march_.emplace(setup, mesh, moving, stage_);
    warnings_ = problem().boundaries.take_warnings();
    for (const auto& model : problem().models) warn(model->take_warnings());
    restore(start);
    take_stock();
  }

  void iterate() override {
    if (march_) {
      take_time_step();
    } else {
      advance();
    }
    take_stock();
    // The results are written in the memory that the matrices leave.
    if (!march_ && progress_.status != Status::running) stage_->iteration.reset();
  }

  void end() override {
    if (progress_.status != Status::running) return;
    progress_.status = Status::stopped;
    take_stock();
    stage_->iteration.reset();
  }

  const Progress& progress() const override { return progress_; }
  std::vector<std::string> take_warnings() override { return std::exchange(warnings_, {}); }
  double reference_speed() const override { return reference_speed_; }
  const Mesh& mesh() const override { return problem().whole; }
  Vec3 driving_force() const override { return to_vec3(problem().controls.driving_force); }

  SavedState save() const override {
    SavedState saved{{{"iterations", static_cast<double>(progress_.iterations)},
                      {"linear_iterations", static_cast<double>(progress_.linear_iterations)},
                      {"coarse_iterations", static_cast<double>(progress_.coarse_iterations)},
                      {"rejected_steps", static_cast<double>(progress_.rejected_steps)},
                      {"steps", static_cast<double>(progress_.steps)}},
                     cell_fields(),
                     {}};
    for (int k = 0; k < D; ++k)
      saved.numbers.push_back({force_name(k), problem().controls.driving_force[k]});
    for (const auto& [name, value] : problem().controls.pressures)
      saved.numbers.push_back({pressure_name(name), value});
    saved.numbers.push_back({"reference_pressure", problem().pressure_level()});
    if (first_iteration_ > 0)
      saved.numbers.push_back({"earlier_iterations", 1.0 * first_iteration_});
    if (march_) march_->save(saved);
    return saved;
  }

  std::vector<CellField> cell_fields() const override { return readings().cell_fields(); }
  std::vector<std::string> scalar_names() const override { return readings().scalar_names(); }
  std::vector<CellField> residual_fields() const override { return readings().residual_fields(); }
  double net_force() const override {
    Vec3 sum;
    for (Index cell = 0; cell < problem().stencil.n_cells(); ++cell)
      sum += to_vec3(problem().flow.weighed(cell, problem().flow.residuals()[cell].momentum()));
    mesh().communicator().sum(sum.components);
    return problem().flow.momentum().share(norm(sum));
  }
  PointValues values_at(Index cell, const Vec3& position) const override {
    return readings().values_at(cell, position);
  }
  FaceValues face_values(Index f) const override { return readings().face_values(f); }
  std::vector<double> carried_values(Index f) const override {
    return readings().carried_values(f);
  }
  std::vector<NamedText> linear_system() const override {
    return export_flow_system(problem().flow, problem().scales);
  }

 private:
  Problem<D>& problem() const { return stage_->problem; }
  Readings<D> readings() const { return Readings<D>(problem()); }
  static std::string force_name(int axis) { return fmt::format("driving_force_{}", "xyz"[axis]); }
  // In hexadecimal, since a checkpoint's names may not hold every character.
  static std::string pressure_name(const std::string& control) {
    std::string name = "pressure_";
    for (const unsigned char c : control) name += fmt::format("{:02x}", c);
    return name;
  }
  bool is_converged() const { return largest(problem().residuals) <= setup_.solver.tolerance; }
  const Failure* failure() const {
    return stage_->iteration ? stage_->iteration->failure() : nullptr;
  }

  // With the case's own initial field.
  void set_stage(const SavedState& start) {
    stage_.reset();
    stage_ = std::make_unique<Stage<D>>(setup_, mesh_);
    // What set a transient flow in motion may be gone from its case.
    set_initial_flow(problem(), start.is_guess && setup_.time ? largest_speed(start) : 0);
    starts_coarsely_ = start.cell_arrays.empty() && iteration_limit(setup_) > 0 &&
                       CoarseStart<D>::suits(problem());
    // Steps in time take their aggregates from the first field, also after a restart.
    if (!starts_coarsely_ && (setup_.time || find_array(start.cell_arrays, "velocity") == nullptr))
      add_potential_flow(problem());
    problem().initialize_models();
    stage_->iteration.emplace(problem()).start();
  }

  double largest_speed(const SavedState& start) const {
    double speed = 0;
    if (const Array<double>* velocity = find_array(start.cell_arrays, "velocity")) {
      for (const double component : *velocity) speed = std::max(speed, std::abs(component));
    }
    return mesh_.communicator().max(speed);
  }

  void restore(const SavedState& start) {
    if (start.cell_arrays.empty()) return;
    progress_.iterations = static_cast<int>(start.number("iterations").value_or(0));
    progress_.linear_iterations =
        static_cast<GlobalIndex>(start.number("linear_iterations").value_or(0));
    progress_.coarse_iterations = static_cast<int>(start.number("coarse_iterations").value_or(0));
    progress_.rejected_steps = static_cast<int>(start.number("rejected_steps").value_or(0));
    progress_.steps = static_cast<int>(start.number("steps").value_or(0));
    const bool is_guess = start.is_guess && !march_;
    first_iteration_ = is_guess ? progress_.iterations
                                : static_cast<int>(start.number("earlier_iterations").value_or(0));
    if (is_guess && !problem().scales.is_driven) return;  // Its steady state is rest.
    for (int k = 0; k < D; ++k)
      problem().controls.driving_force[k] = start.number(force_name(k)).value_or(0);
    for (auto& [name, value] : problem().controls.pressures)
      value = start.number(pressure_name(name)).value_or(0);
    if (march_ && march_->restore(start)) return;
    problem().load(start);
    follows_guess_ = is_guess;
    stage_->iteration->start(is_guess && takes_near_starts(setup_.solver) ? Start::guess
                                                                          : Start::far);
    if (is_guess && setup_.turbulence && has_laminar_region()) give_up_guess();
  }

  // No turbulence at all is a steady state of the models, which a start without any would keep.
  bool has_laminar_region() const {
    const Mesh& fluid = problem().stencil.mesh;
    const Viscosity& viscosity = problem().inputs.viscosity;
    std::vector<double> ratios(fluid.n_regions, 0.0);
    for (Index cell = 0; cell < fluid.n_cells; ++cell) {
      double& ratio = ratios[fluid.cell_region[cell]];
      ratio = std::max(ratio, viscosity.eddy[cell] / viscosity.molecular_in(cell));
    }
    fluid.communicator().reduce(ratios, Reduction::max);
    return std::ranges::any_of(ratios, [](double ratio) { return ratio < 1; });
  }

  void give_up_guess() {
    follows_guess_ = has_disturbed_ = false;
    set_stage({});
  }

  void advance() {
    if (!stage_->iteration) {
      coarse_start_.reset();
      stage_->iteration.emplace(problem()).start();
    }
    if (std::exchange(starts_coarsely_, false))
      progress_.coarse_iterations =
          coarse_start_.emplace(problem(), *stage_->iteration).n_iterations();
    const StepOutcome step = stage_->iteration->advance();
    if (coarse_start_ && !coarse_start_->review()) coarse_start_.reset();
    progress_.linear_iterations += step.linear_iterations;
    progress_.step_size = step.size;
    progress_.inverse_courant = step.inverse_courant;
    progress_.rejected_steps += step.was_rejected ? 1 : 0;
    ++progress_.iterations;
    if (follows_guess_ && (failure() != nullptr || stage_->iteration->has_false_start()))
      give_up_guess();
  }

  void take_time_step() {
    march_->begin_step();
    for (int k = 0; k < iteration_limit(setup_) && !is_converged() && failure() == nullptr; ++k)
      advance();
    if (failure() != nullptr) return march_->undo_step();
    ++progress_.steps;
    if (is_converged() || std::exchange(has_reported_slow_step_, true)) return;
    warnings_.push_back(
        fmt::format("the step to t = {:.6g} s ended at a residual of {:.2g} after {} iterations, "
                    "and later ones "
                    "may too; shorten time.step or raise solver.max_iterations",
                    march_->time(), largest(problem().residuals), iteration_limit(setup_)));
  }

  void take_stock() {
    if (!march_ && progress_.status == Status::running && failure() == nullptr && !has_disturbed_)
      disturb();
    progress_.residuals = problem().residuals;
    if (march_) progress_.time = march_->time();
    if (failure() != nullptr) {
      const Vec3& where = failure()->position;
      progress_.status = Status::diverged;
      progress_.divergence =
          fmt::format("{} at ({:.6g}, {:.6g}, {:.6g}) in iteration {}", failure()->what, where[0],
                      where[1], where[2], progress_.iterations);
      progress_.divergence_position = where;
    } else if (march_) {
      if (march_->is_at_end()) progress_.status = Status::finished;
    } else if (is_converged()) {
      progress_.status = Status::converged;
    } else if (progress_.iterations - first_iteration_ >= iteration_limit(setup_)) {
      progress_.status = Status::stopped;
    }
    if (reference_speed_ > 0 && progress_.status == Status::running) return;
    reference_speed_ = mesh().communicator().max(
        std::max(problem().flow.largest_speed(), problem().boundaries.largest_speed()));
    if (progress_.status == Status::running || progress_.status == Status::diverged) return;
    warn(doubts_about(problem()));
  }

  // Once in a run, a model may try whether the steady state is stable.
  void disturb() {
    for (const auto& model : problem().models) has_disturbed_ |= model->disturb();
    if (has_disturbed_) stage_->iteration->start(Start::disturbed);
  }

  void warn(const std::vector<std::string>& warnings) {
    warnings_.insert(warnings_.end(), warnings.begin(), warnings.end());
  }

  const Case& setup_;
  const Mesh& mesh_;  // At time zero.
  std::unique_ptr<Stage<D>> stage_;
  std::optional<TimeMarch<D>> march_;
  std::optional<CoarseStart<D>> coarse_start_;  // While it is on trial.
  Progress progress_;
  double reference_speed_ = 0;
  bool starts_coarsely_ = false;  // In the first iteration, which is still to come.
  bool follows_guess_ = false;    // If that misleads, the run begins anew from its own field.
  int first_iteration_ = 0;       // From which the limit counts.
  bool has_disturbed_ = false;
  bool has_reported_slow_step_ = false;
  std::vector<std::string> warnings_;
};

void refuse_unsupported(const Case& setup) {
  if (!setup.turbulence) return;
  const auto refuse = [](const std::string& origin, const char* what) {
    throw Error(
        Fault::input,
        fmt::format(
            "{}: the turbulence models' wall laws do not hold with {}; remove it, or use laminar",
            origin, what),
        true);
  };
  if (setup.fluid.law) refuse(setup.file, "a varying viscosity");
  for (const Boundary& boundary : setup.boundaries) {
    if (boundary.is.slipping) refuse(boundary.origin, "a slip_length");
  }
}

}  // namespace

std::unique_ptr<FlowSolver> FlowSolver::create(const Case& setup, const Mesh& mesh,
                                               const SavedState* start, const MovingMesh* moving) {
  refuse_unsupported(setup);
  const SavedState none;
  const SavedState& saved = start != nullptr ? *start : none;
  if (mesh.n_components() == 2) return std::make_unique<Solver<2>>(setup, mesh, saved, moving);
  return std::make_unique<Solver<3>>(setup, mesh, saved, moving);
}

}  // namespace thalweg
