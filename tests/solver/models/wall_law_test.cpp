#include "solver/models/wall_law.hpp"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <cmath>

namespace thalweg {

using doctest::Approx;

TEST_CASE("Spalding's law is linear at the wall and logarithmic far from it") {
  CHECK(continuous_profile(0.25, 0).u_plus == Approx(0.5).epsilon(1e-4));
  CHECK(continuous_profile(0.25, 0).slope == Approx(1).epsilon(1e-3));
  CHECK(continuous_profile(0, 0).resolved_share() == 1);
  const double u_plus = std::log(9.8 * 1e4) / 0.41;
  const WallProfile far = continuous_profile(1e4 * u_plus, 0);
  CHECK(far.y_plus == Approx(1e4).epsilon(1e-3));
  CHECK(far.slope * 0.41 * 1e4 == Approx(1).epsilon(5e-3));
}

TEST_CASE("Spalding's law meets its Reynolds number, and its slope is its derivative") {
  CHECK(rc::check([] {
    const double reynolds = std::pow(10, *rc::gen::inRange(-30, 70) / 10.0);
    const double height_plus = *rc::gen::element(0.0, 5.0, 200.0);
    // k_s / y that gives this k_s+.
    const auto profile_at = [&](double re) {
      WallProfile profile = continuous_profile(re, 0);
      for (int k = 0; k < 300; ++k) profile = continuous_profile(re, height_plus / profile.y_plus);
      return profile;
    };
    const WallProfile here = profile_at(reynolds), above = profile_at(1.0001 * reynolds);
    RC_ASSERT(std::abs(here.y_plus * here.u_plus / reynolds - 1) < 1e-9);
    const double slope = (above.u_plus - here.u_plus) / (above.y_plus - here.y_plus);
    RC_ASSERT(std::abs(slope / here.slope - 1) < 1e-3);
  }));
}

// u+ = ln(y / k_s) / kappa + 8.5
TEST_CASE("both laws give Nikuradse's profile on a fully rough wall") {
  const double u_plus = std::log(20) / 0.41 + 8.5;
  CHECK(continuous_profile(1e5 * u_plus, 0.05).u_plus == Approx(u_plus).epsilon(0.005));
  CHECK(scalable_profile(1e5, 0.05).u_plus == Approx(u_plus).epsilon(0.005));
}

TEST_CASE("the scalable law is logarithmic, and stops at the edge of the sublayer") {
  CHECK(scalable_profile(100, 0).u_plus == Approx(std::log(980) / 0.41));
  CHECK(scalable_profile(100, 0).slope == Approx(1 / 41.0));
  CHECK(scalable_profile(1, 0).u_plus == Approx(11.53).epsilon(1e-3));
}

// Kader (1981) gives beta = 3.8 for air, in T+ = 2.12 ln(y+) + beta.
TEST_CASE("Kader's law conducts at the wall, and is logarithmic far from it") {
  for (const double prandtl : {0.01, 0.7, 7.0})
    CHECK(scalar_profile(0.05, 0, prandtl, false) == Approx(0.05 * prandtl).epsilon(1e-4));
  for (const bool is_scalable : {false, true})
    CHECK(scalar_profile(3000, 0, 0.7, is_scalable) ==
          Approx(2.12 * std::log(3000) + 3.8).epsilon(0.01));
  CHECK(scalar_profile(1, 0, 0.7, true) == Approx(2.12 * std::log(11.53) + 3.8).epsilon(0.02));
}

// Dipprey and Sabersky (1963): T+ = u+ + 5.19 k_s+^0.2 Pr^0.44 - 8.48, at a Pr_t of one.
TEST_CASE("a rough wall has the measured resistance") {
  for (const double prandtl : {1.2, 5.9}) {
    for (const double roughness : {100.0, 300.0}) {
      const double u_plus = std::log(10) / 0.41 + 8.5;
      const double expected =
          0.87 * u_plus + 5.19 * std::pow(roughness, 0.2) * std::pow(prandtl, 0.44) - 8.48;
      CHECK(scalar_profile(10 * roughness, roughness, prandtl, false) ==
            Approx(expected).epsilon(0.15));
    }
  }
}

TEST_CASE("a scalar's profile is positive and rises, for any roughness and Prandtl number") {
  CHECK(rc::check([] {
    const auto power = [](int low, int high) {
      return std::pow(10, *rc::gen::inRange(10 * low, 10 * high) / 10.0);
    };
    const double y_plus = power(-3, 5), roughness = power(-2, 5), prandtl = power(-2, 4);
    const bool is_scalable = *rc::gen::arbitrary<bool>();
    const double here = scalar_profile(y_plus, roughness, prandtl, is_scalable);
    RC_ASSERT(here > 0);
    RC_ASSERT(scalar_profile(10 * y_plus, roughness, prandtl, is_scalable) >= here);
  }));
}

}  // namespace thalweg
