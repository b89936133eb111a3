#include "solver/algorithms/iteration.hpp"

#include "linalg/timings.hpp"
#include "linalg/vector_ops.hpp"

namespace thalweg {
namespace {

// No steady flow is this much faster than what drives it.
constexpr double runaway_speed = 1e6;
constexpr double useless_reduction = 0.85;  // Of the residual in a linear solve.

// A long history pays where slow modes abound; on large meshes it costs more than they do.
int history_depth(GlobalIndex n_cells, bool has_models) {
  return has_models ? 20 : n_cells < 100'000 ? 12 : 4;
}

}  // namespace

double largest(const std::vector<NamedValue>& residuals) {
  double result = 0;
  for (const NamedValue& residual : residuals) {
    if (std::isnan(residual.value) || residual.value > result) result = residual.value;
  }
  return result;
}

template <int D>
Iteration<D>::Iteration(Problem<D>& problem)
    : problem_(problem), drive_(FlowDrive<D>::create(problem)) {
  const SolverSettings& settings = problem.setup.solver;
  const bool is_coupled = settings.method == Method::coupled;
  method_ =
      (is_coupled ? make_coupled<D> : make_segregated<D>)(settings, problem.flow,
                                                          problem.connectivity, problem.scales);
  if (settings.acceleration.value_or(is_coupled ? Acceleration::anderson : Acceleration::none) ==
      Acceleration::anderson) {
    anderson_.emplace(problem.stencil.communicator(),
                      history_depth(problem.stencil.mesh.n_global_cells, !problem.models.empty()));
  }
  begins_with_stokes_ = is_coupled && !problem.setup.time &&
                        settings.linearization == Linearization::stokes_picard_newton;
  std::size_t n_others = drive_ ? 1 : 0;
  for (const auto& model : problem.models) n_others += model->n_unknowns();
  weights_.resize(n_others);
  step_.resize(4 * static_cast<std::size_t>(problem.stencil.n_cells()) + n_others);
}

// The first step of Segal and Vuik's (1995) strategy. It is not judged, since it solves other
// equations than those whose residual is measured.
template <int D>
int Iteration<D>::take_stokes_step() {
  const double convects = std::exchange(problem_.flow.convects, 0);
  problem_.flow.update_residual();
  method_->prepare({.revises_structure = true});
  const KrylovResult solve = method_->correct(problem_.flow.residual, flow_step());
  problem_.flow.convects = convects;
  problem_.move_flow(flow_step());
  start();
  return solve.iterations;
}

template <int D>
void Iteration<D>::restart(bool is_time_step) {
  evaluate();
  governor_ = Governor(mean_residual(), residual_size(), is_time_step);
  longest_step_ = is_time_step ? runaway_speed : 1;
  if (anderson_) anderson_->clear();
}

template <int D>
void Iteration<D>::fix_structure(double inverse_step) {
  const TimeWeights weights = std::exchange(problem_.flow.time, {.now = inverse_step});
  for (double& resistance : problem_.flow.resistance)
    resistance += problem_.flow.density * inverse_step;
  const Pace pace{.revises_structure = true};
  for (const auto& model : problem_.models) model->prepare(pace);
  method_->prepare(pace);
  problem_.flow.time = weights;
  evaluate();
}

template <int D>
int Iteration<D>::advance() {
  problem_.save();
  if (std::exchange(begins_with_stokes_, false)) return take_stokes_step();
  if (drive_) drive_->save();
  const KrylovResult solve = find_step();
  const std::array<double, 2> proposed = step_squares();
  if (anderson_) {
    if (!governor_.accelerates()) anderson_->clear();
    const ScopedTimer timer("acceleration");
    anderson_->accelerate(step_, weights_);
  }
  move();
  evaluate();
  if (governor_.judge(record_step(proposed, solve))) {
    if (anderson_) anderson_->record(step_);
    return solve.iterations;
  }
  if (governor_.has_given_up()) failure_ = describe_failure();
  if (anderson_) anderson_->clear();
  std::ranges::fill(step_, 0.0F);
  move();
  evaluate();
  return solve.iterations;
}

template <int D>
std::span<FloatLanes4> Iteration<D>::flow_step() {
  return as_points<4>(std::span(step_).first(step_.size() - weights_.size()));
}

template <int D>
std::span<float> Iteration<D>::model_part(Array<float>& vector, std::size_t model,
                                          std::size_t start) {
  for (std::size_t k = 0; k < model; ++k) start += problem_.models[k]->n_unknowns();
  return std::span(vector).subspan(start, problem_.models[model]->n_unknowns());
}

// The flow sees the models' new state, as in a Gauss-Seidel sweep.
template <int D>
KrylovResult Iteration<D>::find_step() {
  const std::size_t n_flow = step_.size() - weights_.size();
  for (std::size_t k = 0; k < problem_.models.size(); ++k) {
    Model& model = *problem_.models[k];
    model.prepare(governor_.model_pace());
    model.correct(model_part(step_, k, n_flow), model_part(weights_, k, 0));
    model.move(model_part(step_, k, n_flow));
  }
  if (!problem_.models.empty()) problem_.reevaluate_flow();
  if (!keeps_matrix() || governor_.wants_new_matrix() || method_->is_outdated()) {
    if (anderson_ && governor_.changes_course()) anderson_->clear();
    method_->prepare(governor_.take_pace());
    if (drive_) drive_->prepare(*method_);
  }
  const KrylovResult result = method_->correct(problem_.flow.residual, flow_step());
  if (drive_) step_.back() = drive_->complete(flow_step());
  return result;
}

template <int D>
void Iteration<D>::move() {
  FloatLanes4 limit = FloatLanes4{} + longest_step_;
  limit[D] = std::numeric_limits<float>::max();
  for (FloatLanes4& step : flow_step()) step = step > limit ? limit : step < -limit ? -limit : step;
  problem_.move_flow(flow_step());
  for (std::size_t k = 0; k < problem_.models.size(); ++k) {
    problem_.models[k]->move(model_part(step_, k, step_.size() - weights_.size()));
  }
  if (drive_) drive_->move(step_.back());
}

template <int D>
void Iteration<D>::evaluate() {
  problem_.evaluate();
  if (drive_) problem_.residuals.push_back({"periodic_flow", drive_->residual()});
}

template <int D>
double Iteration<D>::mean_residual() const {
  double sum = 0;
  for (const NamedValue& residual : problem_.residuals) sum += residual.value;
  return sum / static_cast<double>(problem_.residuals.size());
}

template <int D>
double Iteration<D>::residual_size() const {
  const Lanes units = problem_.scales.template equations<D>(problem_.flow.density);
  return problem_.flow.momentum.residual * units[0] + problem_.flow.continuity.residual * units[D];
}

// The sums of squares of the velocity's step, and of the models' weighted steps.
template <int D>
std::array<double, 2> Iteration<D>::step_squares() {
  FloatLanes4 run{};
  Lanes velocity{};
  const std::span<const FloatLanes4> step = flow_step();
  for (std::size_t cell = 0; cell < step.size(); ++cell) {
    run += step[cell] * step[cell];
    if (cell % 256 == 0) velocity += to_doubles(std::exchange(run, FloatLanes4{}));
  }
  double others = 0;
  for (std::size_t k = 0; k < weights_.size(); ++k) {
    const double weighted = weights_[k] * step_[4 * step.size() + k];
    others += weighted * weighted;
  }
  return {dot<D>(velocity + to_doubles(run), Lanes{1, 1, 1, 1}), others};
}

// A step's length is its root mean square, for the velocity over that of the velocity itself.
template <int D>
StepRecord Iteration<D>::record_step(const std::array<double, 2>& proposed,
                                     const KrylovResult& solve) {
  const std::array<double, 2> taken = anderson_ ? step_squares() : proposed;
  const double unit = problem_.scales.speed;
  std::array<double, 6> sums{proposed[0],
                             proposed[1],
                             taken[0],
                             taken[1],
                             local_dot(weights_, weights_),
                             problem_.flow.largest_speed < runaway_speed * unit ? 0.0 : 1.0};
  problem_.stencil.communicator().sum(sums);
  const double speed = problem_.flow.mean_speed / unit;
  longest_step_ = static_cast<float>(std::max(1.0, 3 * speed));
  const double field =
      (speed * speed + 1e-12) * static_cast<double>(problem_.stencil.mesh.n_global_cells);
  const auto length = [&](int k) {
    return std::sqrt(sums[k] / field + (sums[4] > 0 ? sums[k + 1] / sums[4] : 0));
  };
  return {.residual = mean_residual(),
          .size = sums[5] > 0 ? std::numeric_limits<double>::infinity() : residual_size(),
          .proposed = length(0),
          .taken = length(2),
          .was_solved = solve.residual < useless_reduction};
}

template <int D>
Failure Iteration<D>::describe_failure() const {
  const Mesh& mesh = problem_.stencil.mesh;
  const auto badness = [&](Index cell) {
    const double speed = dot<D>(problem_.flow.state[cell], problem_.flow.state[cell]);
    const bool is_finite =
        std::isfinite(speed + dot<D>(problem_.flow.residual[cell], problem_.flow.residual[cell]));
    return is_finite ? speed : std::numeric_limits<double>::max();
  };
  std::vector<double> worst{-1, 0, 0, 0};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Vec3& centre = mesh.cell_centre[cell];
    if (badness(cell) > worst[0]) worst = {badness(cell), centre[0], centre[1], centre[2]};
  }
  const std::vector<double> all = mesh.communicator().all_gather(worst);
  std::size_t first = 0;
  for (std::size_t k = 0; k < all.size(); k += 4) first = all[k] > all[first] ? k : first;
  const Vec3 position{all[first + 1], all[first + 2], all[first + 3]};
  for (std::size_t k = 2; k < problem_.residuals.size() && std::isfinite(residual_size()); ++k) {
    const auto& [name, value] = problem_.residuals[k];
    if (!std::isfinite(value)) return {name + " is not a finite number", position};
  }
  const bool is_finite = all[first] < std::numeric_limits<double>::max();
  return {is_finite ? "velocity grows without bound" : "velocity is not a finite number", position};
}

template class Iteration<2>;
template class Iteration<3>;

}  // namespace thalweg
