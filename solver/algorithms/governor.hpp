// Decides from the iteration's own record how boldly it may go on, so that users tune nothing.
//
// Steps start undamped, with Picard's matrix, and take Newton terms once they are short. A step
// that multiplies the residual is taken back. That, a linear solve that fails, or a long stretch
// without progress raises the caution, which damps steps by pseudo-time and wears off with
// progress.
#pragma once

#include "solver/discretization/pace.hpp"

namespace thalweg {

// What one step did.
struct StepRecord {
  double residual;  // The mean of the relative residuals after it.
  double size;      // The flow's absolute residual; not finite if the step broke down.
  double proposed;  // The step's length before acceleration, relative to the field.
  double taken;     // And after.
  bool was_solved;  // Whether its linear solve got anywhere.
};

class Governor {
 public:
  Governor() = default;
  // A time step starts near its solution, and keeps the aggregates that it finds.
  Governor(double residual, double size, bool is_time_step);

  // Returns whether the step stands. If not, the iteration must go back and forget its history.
  bool judge(const StepRecord& step);
  bool has_given_up() const;

  // Goes on with an undamped matrix that an earlier time step made near its solution.
  void inherit_matrix() {
    pace_ = {.is_near_solution = true};
    is_stale_ = false;
  }
  bool has_made_matrix() const { return n_matrices_ > 0; }

  bool wants_new_matrix() const;
  // Whether that matrix will differ so much from the last that old steps say nothing about it.
  bool changes_course() const;
  Pace take_pace();  // For the flow's new matrix.
  Pace model_pace() const;
  bool accelerates() const { return n_plain_steps_ == 0; }

 private:
  bool is_near() const;
  void take_care();

  bool is_time_step_ = false;
  double caution_ = 0;
  double size_ = 0;
  double residual_ = 1;
  double best_residual_ = 1;
  double last_change_ = 1;
  int n_steps_ = 0;
  int n_steps_since_best_ = 0;
  int n_failures_ = 0;     // In a row.
  int n_plain_steps_ = 0;  // Still to be taken.
  int n_matrices_ = 0;
  // Since the last matrix.
  Pace pace_;
  double drift_ = 0;
  int age_ = 0;
  bool is_stale_ = true;
};

}  // namespace thalweg
