#include "solver/nonlinear/policy.hpp"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <cmath>

#include "solver/nonlinear/cell_steps.hpp"

namespace thalweg {
namespace {

constexpr KrylovResult solved{KrylovOutcome::converged, 2, 0.1};
constexpr KrylovResult unsolved{KrylovOutcome::iteration_limit, 3, 0.9};

// One iteration, as Iteration runs it, whose step is of a given length and leaves that residual.
Verdict step(Policy& policy, double residual, double length = 1, KrylovResult solve = solved,
             double extent = 1) {
  if (policy.wants_new_matrix()) policy.note_new_matrix();
  return policy.judge({{residual, residual, extent}, length, length, solve});
}

double inverse_courant(const Policy& policy) { return policy.control(1).inverse_courant; }

}  // namespace

TEST_CASE("steps lengthen with progress, take Newton terms once short, and shorten in a stall") {
  Policy policy(Start::far, {1, 1, 1});
  const double first = inverse_courant(policy);
  CHECK(first > 0);
  for (int k = 1; k <= 10; ++k) CHECK(step(policy, std::pow(0.5, k)) == Verdict::accept);
  CHECK(inverse_courant(policy) < first / 1000);
  CHECK(policy.control(1).newton_share == 0);
  CHECK(policy.history_depth() == Policy::numbers.least_depth);
  for (int k = 0; k < Policy::numbers.patience; ++k) step(policy, 1e-3, 0.01);
  CHECK(policy.control(1).newton_share == 1);
  CHECK(inverse_courant(policy) == Policy::numbers.least_inverse_courant);
  CHECK(policy.history_depth() == Policy::numbers.most_depth);
}

TEST_CASE("steps far shorter than the residual lengthen, even without progress") {
  Policy policy(Start::far, {1, 1, 1});
  const double first = inverse_courant(policy);
  for (int k = 0; k < 2 * Policy::numbers.patience; ++k) step(policy, 1, 0.01);
  CHECK(inverse_courant(policy) < first / 30);
}

TEST_CASE("after a disturbance, steps are plain for as long as the flow gains speed") {
  double speed = 1e-4;
  Policy policy(Start::disturbed, {1, 1, 1, speed});
  for (int k = 0; k < 3 * Policy::numbers.n_growing_steps; ++k) {
    CHECK(!policy.accelerates());
    speed *= 1.6;
    CHECK(policy.judge({{1, 1, 1, speed}, 1, 1, solved}) == Verdict::accept);
  }
  policy.judge({{1, 1, 1, speed}, 1, 1, solved});
  CHECK(policy.accelerates());
}

TEST_CASE("a step that breaks down is taken back, and ten in a row are a divergence") {
  Policy policy(Start::near, {1, 1, 1});
  for (int k = 1; k < Policy::numbers.most_rejections; ++k) {
    const double before = inverse_courant(policy);
    CHECK(step(policy, std::nan("")) == Verdict::reject);
    CHECK(inverse_courant(policy) > before);
  }
  CHECK(step(policy, std::nan("")) == Verdict::diverged);
}

TEST_CASE("a matrix made from a coarser mesh's field is renewed early, and the next less so") {
  Policy policy(Start::near, {1, 1, 1});
  const auto lifetime = [&](double length) {
    int age = 0;
    do {
      if (policy.wants_new_matrix()) policy.note_new_matrix();
      policy.judge({{1e-3, 1e-3, 1}, length, 0.01, solved});
      ++age;
    } while (!policy.wants_new_matrix());
    return age;
  };
  CHECK(lifetime(0.15) == Policy::numbers.first_lifetime);
  CHECK(lifetime(0.15) == 2 * Policy::numbers.first_lifetime);
}

TEST_CASE("after a start from a coarser mesh, steps are plain while they are long and shrink") {
  Policy policy(Start::near, {1, 1, 1});
  for (double length = 1; length > Policy::numbers.long_step; length *= 0.7) {
    step(policy, length, length);
    CHECK_FALSE(policy.accelerates());
  }
  step(policy, 0.1, 0.1);
  CHECK(policy.accelerates());
  CHECK_FALSE(policy.has_false_start());
  CHECK_FALSE(policy.is_on_trial());
}

TEST_CASE("that start is false if long steps do not shrink, and no other start is") {
  for (const Start start : {Start::near, Start::far}) {
    Policy policy(start, {1, 1, 1});
    for (int k = 0; k < 4; ++k) step(policy, 1, 0.5);
    CHECK(policy.has_false_start() == (start == Start::near));
  }
}

TEST_CASE("a flow that is ahead of its models is solved loosely") {
  Policy policy(Start::near, {1, 1, 1});
  const double at_first = policy.effort().rule.tolerance;
  policy.judge({{.residual = 0.5, .size = 0.5, .flow_share = 0.1}, 0.1, 0.1, solved});
  CHECK(policy.effort().rule.tolerance > at_first);
}

TEST_CASE("Newton terms that defeat the linear solver wait for far shorter steps") {
  Policy policy(Start::near, {1, 1, 1});
  step(policy, 0.5, 0.1);
  CHECK(policy.control(1).newton_share == 1);
  step(policy, 0.4, 0.1, unsolved);
  step(policy, 0.3, 0.05);
  CHECK(policy.control(1).newton_share == 0);
  step(policy, 0.2, 0.005);
  CHECK(policy.control(1).newton_share == 1);
}

TEST_CASE("a linear solver that fails works harder, and then gets shorter steps") {
  Policy policy(Start::rough, {1, 1, 1});
  const int at_first = policy.effort().rule.max_iterations;
  step(policy, 0.5, 1, unsolved);
  CHECK(policy.effort().rule.max_iterations > at_first);
  step(policy, 0.25, 1, unsolved);
  CHECK(policy.effort().smooths_twice);
  CHECK(policy.effort().restart == 10);
  CHECK(inverse_courant(policy) == 0);
  step(policy, 0.24, 1, unsolved);
  CHECK(inverse_courant(policy) > 0);
  CHECK(policy.control(1).renews_aggregates);
}

TEST_CASE("Newton terms that the linear solver cannot take, even with short steps, go by parts") {
  Policy policy(Start::near, {1, 1, 1});
  std::vector<double> shares;
  step(policy, 1, 0.005);
  step(policy, 1, 0.005, unsolved);  // They wait.
  for (int k = 0; k < 10; ++k) {
    step(policy, 1, 0.005, k == 0 ? solved : unsolved);
    const double share = policy.control(1).newton_share;
    if (shares.empty() || share != shares.back()) shares.push_back(share);
  }
  CHECK(shares == std::vector{1.0, 0.75, 0.5, 0.25, 0.0});
}

TEST_CASE("acceleration that has come to a standstill is always followed by plain steps") {
  Policy policy(Start::rough, {1, 1, 1});
  for (int round = 0; round < 30; ++round) {
    policy.judge({{1, 1, 1}, 1, 0.03, solved});
    CHECK_FALSE(policy.accelerates());
    for (int k = 0; k < Policy::numbers.n_plain_steps; ++k) step(policy, 1);
    CHECK(policy.accelerates());
  }
}

TEST_CASE("a field that grows at any rate is a divergence, unless the residual falls") {
  CHECK(rc::check([] {
    const double growth = 1 + *rc::gen::inRange(1, 30) / 100.0;
    const auto diverges = [&](double fall) {
      Policy policy(Start::far, {1, 1, 1});
      for (int k = 1; k < 500; ++k) {
        if (step(policy, std::pow(fall, k), 1, solved, std::pow(growth, k)) == Verdict::diverged)
          return true;
      }
      return false;
    };
    RC_ASSERT(diverges(1));
    RC_ASSERT(!diverges(0.9));
  }));
}

TEST_CASE("only the cell that swings is cut and damped, and it recovers") {
  Communicator alone;
  CellSteps cells(alone, 1000);
  const std::vector<StepField> fields{{0, 1, 1, 1.0, 0.1}};
  std::vector<float> steps(1000, 0.01F);
  for (const float swing : {0.5F, -0.5F, 3.0F}) {
    steps[7] = swing;
    cells.watch(steps, fields);
  }
  cells.cut(steps);
  CHECK(steps[7] == doctest::Approx(1));
  CHECK(steps[8] == 0.01F);
  CHECK(cells.damping()[7] > 0.3);
  CHECK(cells.damping()[8] == 0);
  steps[7] = 0.01F;
  for (int k = 0; k < 100; ++k) cells.watch(steps, fields);
  CHECK(cells.damping()[7] == 0);
}

}  // namespace thalweg
