#include <doctest/doctest.h>

#include <cmath>

#include "solver/api/thalweg.hpp"

namespace thalweg::api {
namespace {

// Plane Couette flow: u = y.
const Case couette{.text = R"(
mesh: {box: {cells: [3, 8]}}
fluid: {density: 1, viscosity: 2}
boundaries:
  xmin: {type: periodic, partner: xmax}
  ymin: {type: wall}
  ymax: {type: wall, velocity: [1, 0]}
solver: {tolerance: 1e-10}
)"};

}  // namespace

TEST_CASE("the library returns all threads' fields in the order of the mesh") {
  const Result result = run(couette, {.threads = 2});
  CHECK(result.status == "converged");
  CHECK(result.boundaries.at("ymin").force[0] == doctest::Approx(2));
  REQUIRE(result.cell_ids.size() == 24);
  for (int cell = 0; cell < 24; ++cell) {
    const double y = (std::floor(cell / 3.0) + 0.5) / 8;
    CHECK(result.cell_ids[cell] == cell);
    CHECK(result.fields.at("centre").values[3 * cell + 1] == doctest::Approx(y));
    CHECK(result.fields.at("velocity").values[3 * cell] == doctest::Approx(y));
  }
}

TEST_CASE("the caller may stop a run, and hears of every failure") {
  const Result result = run(
      couette, {.on_iteration = [](const Iteration& iteration) { return iteration.number < 1; }});
  CHECK(result.status == "stopped");
  CHECK(result.iterations == 1);
  const auto fail = [](const Iteration&) -> bool { throw std::logic_error("mine"); };
  CHECK_THROWS_AS(run(couette, {.threads = 2, .on_iteration = fail}), std::logic_error);
  CHECK_THROWS_AS(run({.file = "absent.yaml"}), Failure);
}

TEST_CASE("a solver steps to the end of a run, and follows a change of its case") {
  Solver solver(couette, {.threads = 2});
  CHECK(solver.result().status == "running");
  int n_steps = 1;
  while (solver.step()) ++n_steps;
  CHECK(n_steps == run(couette, {.threads = 2}).iterations);
  CHECK_FALSE(solver.step());
  CHECK(solver.history().at("iteration").size() == n_steps);

  CHECK_THROWS_AS(solver.set("mesh.box.cells", "[4, 4]"), Failure);
  CHECK_THROWS_AS(solver.set("fluid.viscosity", -1), Failure);
  solver.set("boundaries.ymax.velocity", "[3, 0]");
  solver.set("fluid.viscosity", 5);
  CHECK(solver.step());
  solver.stop();
  CHECK(solver.result().status == "stopped");
  const Result result = solver.run();
  CHECK(result.status == "converged");
  CHECK(result.boundaries.at("ymin").force[0] == doctest::Approx(15));
  CHECK(solver.history().at("iteration").size() == result.iterations);
}

}  // namespace thalweg::api
