#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <cmath>

#include "linalg/error.hpp"
#include "solver/io/sweep/grid_convergence.hpp"
#include "solver/run/sweep/plan.hpp"
#include "solver/run/sweep/prediction.hpp"

namespace thalweg {

// Table 1 of Celik et al. (2008): a reattachment length, and a velocity with an order below one.
TEST_CASE("the grid convergence index is that of its paper") {
  const GridConvergence length = grid_convergence({6.063, 5.972, 5.863}, {1.5, 4.0 / 3}, 0);
  CHECK(length.order == doctest::Approx(1.53).epsilon(0.003));
  CHECK(length.extrapolated == doctest::Approx(6.1685).epsilon(1e-4));
  CHECK(100 * length.band / 6.063 == doctest::Approx(2.2).epsilon(0.02));
  const GridConvergence speed = grid_convergence({10.7880, 10.7250, 10.6050}, {2, 2.143}, 0);
  CHECK(speed.order == doctest::Approx(0.75).epsilon(0.003));
  CHECK(speed.extrapolated == doctest::Approx(10.8801).epsilon(1e-4));
  CHECK(100 * speed.band / 10.788 == doctest::Approx(1.1).epsilon(0.02));
}

TEST_CASE("a power of the cells' size is found again on any three meshes") {
  CHECK(rc::check([] {
    const auto between = [](int low, int high) { return *rc::gen::inRange(low, high) / 100.0; };
    const double order = between(60, 390), r21 = between(110, 300), r32 = between(110, 300);
    const double factor = *rc::gen::element(-3.0, 0.01);
    const auto value = [&](double h) { return 7 + factor * std::pow(h, order); };
    const GridConvergence found =
        grid_convergence({value(1), value(r21), value(r21 * r32)}, {r21, r32}, 0);
    RC_ASSERT(found.doubt.empty());
    RC_ASSERT(std::abs(found.order - order) + std::abs(found.extrapolated - 7) < 1e-6);
  }));
}

TEST_CASE("values that do not converge get a reason in place of an order") {
  const auto doubt = [](const std::array<double, 3>& values) {
    return grid_convergence(values, {2, 2}, 1e-6).doubt;
  };
  CHECK(doubt({1, 1.1, 0.8}).starts_with("oscillates"));
  CHECK(doubt({1, 1.2, 1.3}).starts_with("the changes grow"));
  CHECK(doubt({1, 1 + 1e-7, 1 + 5e-7}) == "the same on all three");
  CHECK(doubt({1, 1.001, 2}).ends_with("not asymptotic"));
  CHECK(doubt({1, NAN, 2}) == "not on all three meshes");
}

TEST_CASE("a sweep has every combination, each in a plain folder of its own") {
  const Sweep sweep = plan_sweep({"a.b=[1, -2.5]", R"(c=[../x, "..?x", [1, 0]])"});
  std::vector<std::string> folders;
  folders.reserve(sweep.runs.size());
  for (const SweepRun& run : sweep.runs) folders.push_back(run.folder);
  CHECK(folders == std::vector<std::string>{"b=1,c=.._x", "b=1,c=.._x~2", "b=1,c=1_0",
                                            "b=-2.5,c=.._x", "b=-2.5,c=.._x~2", "b=-2.5,c=1_0"});
  CHECK(settings_of(sweep, sweep.runs[5]) == std::vector<std::string>{"a.b=-2.5", "c=[1, 0]"});
  for (const char* wrong : {"a", "a=1", "a=[]", "a=[1, 1.0]", "a=[1", "=[1]"})
    CHECK_THROWS_AS(plan_sweep({wrong}), Error);
  CHECK_THROWS_AS(plan_sweep({"a=[1]", "a=[2]"}), Error);
}

TEST_CASE("a run's neighbours are the nearest by value that have an answer") {
  Sweep sweep = plan_sweep({"a=[0, 10, 7, 3, 6, 5]"});
  std::vector<const SweepRun*> others;
  for (int k = 0; k < 5; ++k) {
    sweep.runs[k].record.status = k == 4 ? "diverged" : "converged";
    others.push_back(&sweep.runs[k]);
  }
  sweep.runs[3].record.has_settled = true;
  std::vector<double> offsets;
  for (const Neighbour& neighbour : neighbours_of(sweep, sweep.runs[5], others))
    offsets.push_back(neighbour.offset);
  CHECK(offsets == std::vector<double>{2, -5, 5});
}

TEST_CASE("a prediction follows a smooth branch, and stops at a jump") {
  const std::array offsets{-1.0, -2.0, -3.0, -4.0};
  const auto predicted = [&](auto velocity) {
    const auto state_at = [&](int k) {
      const double x = offsets[k];
      return SavedState{{{"force", 2 + x}},
                        {{"k", 1, {std::exp(x)}}, {"velocity", 3, {velocity(x), 0, 0}}}};
    };
    return predict(offsets, state_at, {"k"}, Communicator::alone());
  };
  const SavedState smooth =
      predicted([](double x) { return 5 + x + x * x / 20 + x * x * x / 400; });
  CHECK(smooth.cell_arrays[0].values[0] == doctest::Approx(1));
  CHECK(smooth.cell_arrays[1].values[0] == doctest::Approx(5));
  CHECK(smooth.number("force").value_or(0) == doctest::Approx(2));
  const SavedState broken = predicted([](double x) { return x < -2.5 ? 100 : 5 + x; });
  CHECK(broken.cell_arrays[1].values[0] == doctest::Approx(5));
}

}  // namespace thalweg
