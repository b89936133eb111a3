// The iteration policy: how long a step may be, and how much is spent on it. It sees the record of
// the steps so far and nothing else, neither the mesh's size nor the physics.
#pragma once

#include <array>

#include "solver/nonlinear/flow_method.hpp"

namespace thalweg {

// A step's length is its root mean square, relative to the field.
struct PolicyNumbers {
  // The pseudo-time step, as 1 / Co. It falls with every new least residual, in proportion to it
  // (switched evolution relaxation; Mulder and van Leer 1985), and rises in trouble.
  double first_inverse_courant = 0.05;
  double least_inverse_courant = 0.01;   // In trouble.
  double newton_inverse_courant = 0.03;  // If linear solves fail even so,
  double newton_decrement = 0.25;        // this share of the Newton terms goes.
  double most_inverse_courant = 0.05;    // But for rejected steps.
  double decay = 0.85;                   // At the least.
  double rise = 3;
  double creeping = 0.1;  // It also falls with every step shorter than this share of the residual,
  double negligible_inverse_courant = 1e-5;  // down to this.
  double crossings = 5;  // T = Co / crossings, in the time that the flow takes to cross the mesh.

  // Progress.
  double progress = 0.95;  // A new least residual is below this share of the last,
  int patience = 15;       // and comes within so many steps.
  double slow = 0.7;       // A step that leaves more of the residual is slow.

  // Failure.
  double growth = 5;         // A step that multiplies the recent residuals by more is taken back.
  int most_rejections = 10;  // In a row.
  double runaway = 30;       // Growth of a field without progress, which is divergence,
  double bulk_runaway = 5;   // and of the mean speed.

  // After a start from a coarser mesh, steps are plain while they are long and shrink. That start
  // was false if, among the first steps, a long one has not shrunk in three.
  double long_step = 0.18;
  double shrinking = 0.95;
  int n_trial_steps = 10;

  // The matrix.
  double newton_length = 0.12;           // Shorter steps take Newton terms; but only these
  double cautious_newton_length = 0.01;  // once a linear solve with them has left so much.
  double newton_failure = 0.2;
  double matrix_drift = 0.4;  // It is renewed when the field has moved so far,
  int matrix_lifetime = 20;   // or after so many steps;
  int first_lifetime = 4;     // after a start from a coarser mesh, at first sooner.

  // The linear solver climbs these when it misses its tolerance; the first, also on slow steps
  // and after a start from a coarser mesh.
  std::array<LinearEffort, 3> efforts{
      {{{0.3, 3}, false, false}, {{0.1, 8}, true, false}, {{0.1, 20}, true, true}}};
  int long_restart = 10;  // Of GMRES, once a solve has fallen short. It sets the peak of memory.
  int most_slow_steps = 5;
  double ahead =
      0.5;  // Until then, a flow with this share of a model's residual is solved loosely.
  // A guess has few smooth errors, so on the second rung such a flow keeps to so many iterations.
  int spared_iterations = 3;
  double failed_solve = 0.5;     // Of the residual, left by it.
  double stagnant_solve = 0.95;  // On the last rung, this leads back down.
  double poor_solve = 0.1;       // So many in a row that leave more count as a failure, too.
  int most_poor_solves = 5;
  double lengthened = 1.2;        // Once acceleration has twice lengthened a slow step so much,
  double tight_tolerance = 0.02;  // the tolerance is this.

  // Anderson's history deepens with every slow step.
  int least_depth = 4;
  int most_depth = 12;
  double held_back = 0.2;  // If so little of a step is left, without gain, plain steps follow.
  double least_held_back = 0.05;
  int n_plain_steps = 3;
  int n_growing_steps = 8;  // After a disturbance, so many are plain, and all while the flow gains
  double growing = 1.02;    // this factor of speed.
};

// A state, as the policy sees it.
struct Standing {
  double residual = 1;    // The mean of the relative residuals.
  double size = 0;        // The flow's absolute residual; not finite if the state has broken down.
  double extent = 1;      // The largest velocity or scalar, in its unit.
  double speed = 1;       // The root mean square, likewise.
  double leak = 0;        // Continuity's part of `residual`, which no pseudo-time step holds back.
  double flow_share = 1;  // The flow's larger relative residual, over the largest of all.
};

struct StepRecord {
  Standing after;
  double proposed;  // The step's length before acceleration,
  double taken;     // and after.
  KrylovResult solve;
};

enum class Start {
  far,        // From the solution: the first steps are damped.
  rough,      // As far, but a failure would cost little.
  near,       // From a coarser mesh's solution.
  guess,      // From that of a case with other values, on any mesh.
  disturbed,  // From a solution that may be unstable, to which acceleration would lead back.
  time_step
};
enum class Verdict { accept, reject, diverged };

class Policy {
 public:
  static constexpr PolicyNumbers numbers{};

  explicit Policy(Start start = Start::far, const Standing& first = {});

  // Unless the step is accepted, the iteration must go back and forget its history.
  Verdict judge(const StepRecord& step);

  // `crossing_time` is the time that the flow takes to cross the mesh.
  StepControl control(double crossing_time) const;
  LinearEffort effort() const;
  int history_depth() const { return depth_; }
  bool accelerates() const { return n_plain_steps_ == 0 && !is_approaching_; }

  bool takes_short_steps() const { return is_near_ || recent_lengths_[0] < numbers.newton_length; }
  bool is_on_trial() const { return is_on_trial_; }
  bool has_false_start() const { return has_false_start_; }

  bool wants_new_matrix() const;
  // Whether that matrix will differ so much from the last that old steps say nothing about it.
  bool changes_course() const;
  void note_new_matrix();
  // Goes on with an undamped matrix that an earlier time step made near its solution.
  void inherit_matrix() { matrix_ = {.has_newton_terms = true, .is_stale = false}; }
  bool has_made_matrix() const { return has_made_matrix_; }

 private:
  struct Matrix {
    double inverse_courant = 0;
    bool has_newton_terms = false;
    bool is_stale = true;
    double drift = 0;
    int age = 0;
  };

  Verdict reject();
  void shorten_steps(double most_inverse_courant);
  void lengthen_creeping_steps();
  void follow_approach(double length);
  void follow_slow_step(const StepRecord& step);
  void follow_acceleration(const StepRecord& step, double left);
  void follow_linear_solve(const KrylovResult& solve);
  void follow_residual(double residual);
  bool runs_away(const Standing& now);
  bool spares_linear_solve() const {
    return follows_guess_ && effort_ == 1 && flow_share_ < numbers.ahead;
  }
  bool wants_newton_terms() const { return is_near_ && newton_share_ > 0; }
  bool wants_new_aggregates() const { return travelled_ >= aggregates_due_at_; }

  double inverse_courant_;
  bool is_near_;
  double newton_length_ = numbers.newton_length;
  double newton_share_ = 1;
  int effort_;
  bool restarts_early_ = true;  // GMRES, which saves memory but can make it stagnate.
  int depth_ = numbers.least_depth;
  int n_plain_steps_;    // Still to be taken.
  bool is_approaching_;  // With plain steps.
  bool is_on_trial_;
  bool follows_guess_;  // Until a step is taken back, or steps are shortened.
  bool has_false_start_ = false;
  std::array<double, 3> recent_lengths_;  // The latest first.
  double flow_share_ = 1;
  double held_back_ = numbers.held_back;
  Matrix matrix_;
  bool has_made_matrix_ = false;
  int lifetime_;
  double travelled_;  // The sum of all steps' lengths, with one for those on coarser meshes.
  double aggregates_due_at_;

  int n_steps_ = 0;
  bool was_fast_ = false;  // The last step.
  int n_slow_steps_ = 0;
  int n_lengthened_steps_ = 0;  // Of those, by acceleration.
  int n_rejections_ = 0;        // In a row.
  int n_poor_solves_ = 0;       // Likewise.
  std::array<double, 5> recent_sizes_;
  double speed_;
  bool is_disturbed_;
  double residual_;
  double least_residual_;  // Since steps were last shortened for want of progress.
  int least_residual_step_ = 0;
  Standing best_;  // Of the whole run.
  int best_step_ = 0;
};

}  // namespace thalweg
