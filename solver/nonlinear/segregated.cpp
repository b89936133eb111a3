// SIMPLE (Patankar and Spalding 1972), SIMPLEC (Van Doormaal and Raithby 1984) and SIMPLER
// (Patankar 1980), each as a correction to the shared residual.
#include "linalg/block/block_ilu.hpp"
#include "linalg/krylov/gmres.hpp"
#include "linalg/timings.hpp"
#include "solver/nonlinear/flow_method.hpp"
#include "solver/nonlinear/pressure_equation.hpp"

namespace thalweg {
namespace {

constexpr StoppingRule momentum_rule{0.1, 10};
constexpr double pressure_tolerance = 0.2;

template <int D>
class Segregated final : public FlowMethod<D> {
 public:
  Segregated(const SolverSettings& settings, const FlowEquations<D>& flow, const Scales& scales)
      : settings_(settings),
        flow_(flow),
        scales_(scales),
        momentum_(flow, scales),
        ilu_(momentum_.blocks(), {.pivots_only = true}),
        gmres_(momentum_rule.max_iterations),
        pressure_(flow),
        n_cells_(flow.stencil.n_cells()),
        change_(flow.stencil.n_total_cells()),
        imbalance_(flow.stencil.n_total_cells()),
        right_side_(momentum_.blocks().vector_size()),
        solution_(right_side_.size()) {}

  void prepare(const StepControl& control) override {
    choose_relaxation(control.inverse_courant);
    momentum_.assemble({.relaxation = velocity_relaxation_,
                        .pseudo_time = {.inverse_time = control.inverse_time,
                                        .frequency = control.frequency,
                                        .damping = control.damping}});
    ilu_.update();
    // The fluxes answer to pressure as undamped ones, so a damped cell's correction would
    // overshoot.
    const bool is_consistent = settings_.method == Method::simplec;
    const double least_share = settings_.method == Method::simpler
                                   ? velocity_relaxation_
                                   : std::min(pressure_relaxation_, largest_pressure_share());
    for (Index cell = 0; cell < n_cells_; ++cell) {
      pressure_.mobility[cell] = std::max(
          volume(cell) / (is_consistent ? momentum_.surplus(cell) : momentum_.diagonal(cell)),
          least_share * flow_.free_mobility(cell, cell));
    }
    // The residual extrapolates pressure to walls, which about doubles its push on the cell.
    for (Index b = 0; b < size_of(flow_.stencil.boundary); ++b) {
      if (flow_.boundaries[b].extrapolates_pressure())
        pressure_.mobility[flow_.stencil.boundary[b].cell] *= 2;
    }
    pressure_.assemble(control.renews_aggregates);
  }

  KrylovResult correct(Array<Balance<D>> residual, std::span<FloatLanes4> step) override {
    n_iterations_ = 0;
    push_.assign(change_.size(), Vec4{});
    std::ranges::fill(step, FloatLanes4{});
    if (settings_.method == Method::simpler) predict_pressure(residual, step);
    predict_velocity(residual);
    solve_pressure_correction(residual);
    correct_velocity_and_pressure(step);
    return {.iterations = n_iterations_};
  }

 private:
  const Sources& sources() const { return flow_.inputs.sources; }
  double volume(Index cell) const { return flow_.stencil.mesh.cell_volume[cell]; }

  // The best factor for velocity nears one as the mesh gets finer. Factors that the user left open
  // fall while the iteration is in trouble. SIMPLER takes half of its predicted pressure, whose
  // push the deferred terms can double.
  void choose_relaxation(double inverse_courant) {
    const Relaxation& given = settings_.relaxation;
    const double n_across = std::pow(static_cast<double>(flow_.stencil.mesh.n_global_cells),
                                     1.0 / flow_.stencil.mesh.dimension);
    double slack = std::clamp(2.5 / n_across, 0.01, 0.1);
    if (settings_.method != Method::simplec) slack *= 2;
    if (settings_.method == Method::simpler) slack = std::max(slack, 0.11);  // Or it oscillates.
    velocity_relaxation_ =
        given.velocity.value_or(1 / (1 + slack * (1 + 30 * std::min(inverse_courant, 1.0))));
    const double complement = std::max(1 - velocity_relaxation_, 0.01);
    pressure_relaxation_ = given.pressure.value_or(settings_.method == Method::simple ? complement
                                                   : settings_.method == Method::simpler ? 0.5
                                                                                         : 1);
  }

  // The correction is for the relaxed equations, and the fluxes answer to pressure as unrelaxed
  // ones. A larger share of it than this would overshoot between neighbouring cells.
  double largest_pressure_share() const {
    if (settings_.method != Method::simplec) return velocity_relaxation_;
    return velocity_relaxation_ / std::max(1 - velocity_relaxation_, 0.01);
  }

  // The pressure that would make the pseudo-velocities conserve mass.
  void predict_pressure(const Array<Balance<D>>& residual, std::span<FloatLanes4> step) {
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const Vec4 force = -residual[cell].momentum() / volume(cell);
      change_[cell] =
          State<D>::of(sources().yield(cell, momentum_.diagonal(cell) / volume(cell), force), 0);
      imbalance_[cell] = velocity_relaxation_ * residual[cell].mass();
    }
    pressure_.add_outflow(change_, imbalance_);
    n_iterations_ += pressure_.solve(imbalance_, change_, pressure_tolerance);
    pressure_.find_push(change_, push_);
    for (Index cell = 0; cell < n_cells_; ++cell) {
      step[cell][D] =
          static_cast<float>(pressure_relaxation_ * change_[cell].pressure() / scales_.pressure);
    }
  }

  void predict_velocity(const Array<Balance<D>>& residual) {
    const ScopedTimer timer("momentum solve");
    const double unit = scales_.speed / scales_.power;
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const Vec4 force = (pressure_relaxation_ * push_[cell] - residual[cell].momentum()) * unit;
      for (int k = 0; k < D; ++k) right_side_[cell * n_lanes<D> + k] = static_cast<float>(force[k]);
    }
    n_iterations_ += gmres_
                         .solve(flow_.stencil.communicator(), momentum_.blocks(), ilu_, right_side_,
                                solution_, momentum_rule)
                         .iterations;
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const float* velocity = &solution_[cell * n_lanes<D>];
      change_[cell] = State<D>::of(
          scales_.speed * Vec4{velocity[0], velocity[1], D == 3 ? velocity[D - 1] : 0, 0}, 0);
    }
  }

  void solve_pressure_correction(const Array<Balance<D>>& residual) {
    for (Index cell = 0; cell < n_cells_; ++cell) imbalance_[cell] = residual[cell].mass();
    pressure_.add_outflow(change_, imbalance_);
    n_iterations_ += pressure_.solve(imbalance_, change_, pressure_tolerance);
    pressure_.find_push(change_, push_);
  }

  // In SIMPLER the correction serves the velocity alone.
  void correct_velocity_and_pressure(std::span<FloatLanes4> step) const {
    const double share = settings_.method == Method::simpler
                             ? 0
                             : std::min(pressure_relaxation_, largest_pressure_share());
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const Vec4 velocity =
          change_[cell].velocity() +
          sources().yield(cell, 1 / pressure_.mobility[cell], push_[cell] / volume(cell));
      step[cell] += to_floats(State<D>::of(velocity / scales_.speed,
                                           change_[cell].pressure() * (share / scales_.pressure))
                                  .lanes);
    }
  }

  const SolverSettings& settings_;
  const FlowEquations<D>& flow_;
  const Scales& scales_;
  FlowMatrix<D, D> momentum_;
  BlockIlu<D> ilu_;
  Gmres<float> gmres_;
  PressureEquation<D> pressure_;
  Index n_cells_;
  double velocity_relaxation_ = 1;
  double pressure_relaxation_ = 1;
  int n_iterations_ = 0;
  Array<State<D>> change_;
  Array<Vec4> push_;
  Array<double> imbalance_;
  Array<float> right_side_;
  Array<float> solution_;
};

}  // namespace

template <int D>
std::unique_ptr<FlowMethod<D>> make_segregated(const SolverSettings& settings,
                                               const FlowEquations<D>& flow, const Scales& scales) {
  return std::make_unique<Segregated<D>>(settings, flow, scales);
}

template std::unique_ptr<FlowMethod<2>> make_segregated(const SolverSettings&,
                                                        const FlowEquations<2>&, const Scales&);
template std::unique_ptr<FlowMethod<3>> make_segregated(const SolverSettings&,
                                                        const FlowEquations<3>&, const Scales&);

}  // namespace thalweg
