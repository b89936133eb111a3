#include "solver/nonlinear/policy.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace thalweg {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

bool is_informed(Start start) { return start == Start::near || start == Start::guess; }

}  // namespace

// A field with a small residual, as after a restart, needs less damping. A time step keeps the
// aggregates that it finds.
Policy::Policy(Start start, const Standing& first)
    : inverse_courant_(start == Start::far || start == Start::disturbed
                           ? std::min(numbers.first_inverse_courant, first.residual)
                           : 0),
      is_near_(start == Start::time_step),
      effort_(is_informed(start) ? 1 : 0),
      n_plain_steps_(start == Start::disturbed ? numbers.n_growing_steps : 0),
      is_approaching_(is_informed(start)),
      is_on_trial_(is_informed(start)),
      follows_guess_(start == Start::guess),
      lifetime_(is_informed(start) ? numbers.first_lifetime : numbers.matrix_lifetime),
      travelled_(is_informed(start) ? 1 : 0),
      aggregates_due_at_(start == Start::time_step ? infinity : 0),
      speed_(first.speed),
      is_disturbed_(start == Start::disturbed),
      residual_(first.residual),
      least_residual_(first.residual),
      best_(first) {
  recent_sizes_.fill(first.size);
  recent_lengths_.fill(infinity);
}

// The first steps may raise the residual, since a field at rest meets most of its equations. So may
// one that has been shortened three times.
Verdict Policy::judge(const StepRecord& step) {
  const Standing& now = step.after;
  const bool may_grow = ++n_steps_ <= 2 || n_rejections_ >= 3;
  if (!std::isfinite(now.size + now.residual)) return reject();
  if (!may_grow && now.size > numbers.growth * std::ranges::max(recent_sizes_)) return reject();
  if (runs_away(now)) return Verdict::diverged;

  n_rejections_ = 0;
  recent_sizes_[n_steps_ % recent_sizes_.size()] = now.size;
  ++matrix_.age;
  matrix_.drift += step.taken;
  travelled_ += step.taken;
  const bool was_spared = spares_linear_solve();
  flow_share_ = now.flow_share;

  const double left = now.residual / std::exchange(residual_, now.residual);
  is_near_ = std::max(step.taken, step.proposed) < newton_length_ * (is_near_ ? 3 : 1);
  follow_approach(step.proposed);
  was_fast_ = left <= numbers.slow;
  if (!was_fast_) follow_slow_step(step);
  follow_acceleration(step, left);
  if (!was_spared || !(step.solve.residual < numbers.failed_solve)) follow_linear_solve(step.solve);
  follow_residual(now.residual);
  if (step.proposed < numbers.creeping * (now.residual - now.leak)) lengthen_creeping_steps();
  return Verdict::accept;
}

LinearEffort Policy::effort() const {
  LinearEffort effort = numbers.efforts[effort_];
  if (effort_ == 1 && flow_share_ < numbers.ahead && n_slow_steps_ <= numbers.most_slow_steps)
    effort.rule.tolerance = numbers.efforts[0].rule.tolerance;
  if (n_lengthened_steps_ > 1) effort.rule.tolerance = numbers.tight_tolerance;
  if (spares_linear_solve())
    effort.rule = {numbers.efforts[1].rule.tolerance, numbers.spared_iterations};
  if (!restarts_early_) effort.restart = numbers.long_restart;
  return effort;
}

// First an old matrix is blamed, then its Newton terms, then the length of the step.
Verdict Policy::reject() {
  has_false_start_ = is_on_trial_ && n_rejections_ > 1;
  follows_guess_ = false;
  if (matrix_.age == 0 && (!matrix_.has_newton_terms || n_rejections_ > 0)) shorten_steps(infinity);
  if (matrix_.age == 0) is_near_ = false;
  matrix_.is_stale = true;
  return ++n_rejections_ < numbers.most_rejections ? Verdict::reject : Verdict::diverged;
}

void Policy::shorten_steps(double most_inverse_courant) {
  follows_guess_ = false;
  inverse_courant_ = std::clamp(numbers.rise * inverse_courant_, numbers.least_inverse_courant,
                                most_inverse_courant);
  matrix_.is_stale = true;
}

// Steps far shorter than the residual are held back by their pseudo-time alone.
void Policy::lengthen_creeping_steps() {
  if (inverse_courant_ < numbers.negligible_inverse_courant) return;
  inverse_courant_ *= numbers.decay;
  least_residual_step_ = n_steps_;
  if (numbers.rise * inverse_courant_ < matrix_.inverse_courant) matrix_.is_stale = true;
}

// Acceleration would hold back the long steps in which a wake or a boundary layer takes its shape.
void Policy::follow_approach(double length) {
  is_approaching_ &= length > numbers.long_step && length < numbers.shrinking * recent_lengths_[0];
  has_false_start_ =
      is_on_trial_ && length > numbers.long_step && length > numbers.shrinking * recent_lengths_[2];
  is_on_trial_ &= n_steps_ < numbers.n_trial_steps && length > numbers.newton_length;
  recent_lengths_ = {length, recent_lengths_[0], recent_lengths_[1]};
}

// Acceleration that lengthens slow steps shows errors which the linear residual hides.
void Policy::follow_slow_step(const StepRecord& step) {
  depth_ = std::min(depth_ + 2, numbers.most_depth);
  if (step.taken > numbers.lengthened * step.proposed) ++n_lengthened_steps_;
  if (++n_slow_steps_ > numbers.most_slow_steps || n_lengthened_steps_ > 1)
    effort_ = std::max(effort_, 1);
}

// Where the flow must still develop, acceleration holds it at the least residual so far. But plain
// steps also undo its hold on an unstable flow, so each time they are resorted to less readily.
void Policy::follow_acceleration(const StepRecord& step, double left) {
  n_plain_steps_ = std::max(n_plain_steps_ - 1, 0);
  const bool grows = step.after.speed > numbers.growing * std::exchange(speed_, step.after.speed);
  if (is_disturbed_ && grows) n_plain_steps_ = std::max(n_plain_steps_, 1);
  is_disturbed_ &= n_plain_steps_ > 0;
  if (step.taken >= held_back_ * step.proposed || left < 0.9) return;
  n_plain_steps_ = numbers.n_plain_steps;
  held_back_ = std::max(0.6 * held_back_, numbers.least_held_back);
}

void Policy::follow_linear_solve(const KrylovResult& solve) {
  const bool is_poor =
      solve.outcome != KrylovOutcome::converged && !(solve.residual < numbers.poor_solve);
  n_poor_solves_ = is_poor ? n_poor_solves_ + 1 : 0;
  if (n_poor_solves_ >= numbers.most_poor_solves) effort_ = size_of(numbers.efforts) - 1;
  if (!is_poor) return;
  const bool may_wait = matrix_.has_newton_terms && newton_length_ > numbers.cautious_newton_length;
  if (effort_ > 0 && may_wait && solve.residual > numbers.newton_failure) {
    newton_length_ = numbers.cautious_newton_length;
    is_near_ = false;
    return;
  }
  restarts_early_ &= effort_ == 0;
  if (effort_ > 0 && solve.residual < numbers.failed_solve) return;
  if (effort_ > 0 && matrix_.has_newton_terms) {
    if (inverse_courant_ < numbers.newton_inverse_courant)
      return shorten_steps(numbers.most_inverse_courant);
    newton_share_ -= numbers.newton_decrement;
    matrix_.is_stale = true;
  } else if (effort_ + 1 < size_of(numbers.efforts)) {
    ++effort_;
  } else {
    shorten_steps(numbers.most_inverse_courant);
    if (aggregates_due_at_ < infinity) aggregates_due_at_ = 0;
    // A smoother that amplifies some errors does so more with every sweep.
    if (solve.residual > numbers.stagnant_solve) {
      --effort_;
      n_poor_solves_ = 0;
    }
  }
}

void Policy::follow_residual(double residual) {
  if (residual < numbers.progress * least_residual_) {
    inverse_courant_ *= std::min(numbers.decay, residual / least_residual_);
  } else if (n_steps_ - least_residual_step_ >= numbers.patience) {
    shorten_steps(numbers.most_inverse_courant);
  } else {
    return;
  }
  least_residual_ = residual;
  least_residual_step_ = n_steps_;
}

// The fields may find their size in the first steps, and whenever the residual falls. A relative
// residual also falls as its field grows, so the absolute one must fall with it.
bool Policy::runs_away(const Standing& now) {
  if (now.residual < numbers.progress * best_.residual &&
      now.size <= numbers.progress * best_.size) {
    best_ = now;
    best_step_ = n_steps_;
  }
  if (n_steps_ <= 2 || is_disturbed_) {
    best_ = {best_.residual, std::max(best_.size, now.size), std::max(best_.extent, now.extent),
             std::max(best_.speed, now.speed)};
  }
  return n_steps_ - best_step_ > numbers.patience &&
         (now.extent > numbers.runaway * std::max(best_.extent, 1.0) ||
          now.speed > numbers.bulk_runaway * std::max(best_.speed, 1.0));
}

// The pseudo-time step changes only with the course, so that Anderson's history stays true. A model
// takes one multigrid cycle unchecked, so only fast steps show that its old coarse levels still
// fit.
StepControl Policy::control(double crossing_time) const {
  const double inverse_courant = changes_course() ? inverse_courant_ : matrix_.inverse_courant;
  return {.inverse_courant = inverse_courant,
          .inverse_time = inverse_courant * numbers.crossings / crossing_time,
          .newton_share = wants_newton_terms() ? newton_share_ : 0,
          .renews_aggregates = wants_new_aggregates(),
          .keeps_coarse_levels = was_fast_ && !wants_new_matrix(),
          .trusts_derivatives = follows_guess_ && is_near_};
}

bool Policy::wants_new_matrix() const {
  return changes_course() || wants_new_aggregates() || matrix_.age >= lifetime_;
}

bool Policy::changes_course() const {
  const bool is_damped = matrix_.inverse_courant > 0.1 * numbers.least_inverse_courant;
  return matrix_.is_stale || matrix_.drift > numbers.matrix_drift ||
         wants_newton_terms() != matrix_.has_newton_terms ||
         (is_damped && numbers.rise * inverse_courant_ < matrix_.inverse_courant);
}

// Aggregates are chosen anew whenever the field has travelled twice as far as before.
void Policy::note_new_matrix() {
  if (wants_new_aggregates()) aggregates_due_at_ = 2 * travelled_ + 1;
  if (has_made_matrix_) lifetime_ = std::min(2 * lifetime_, numbers.matrix_lifetime);
  matrix_ = {control(1).inverse_courant, wants_newton_terms(), false};
  has_made_matrix_ = true;
}

}  // namespace thalweg
