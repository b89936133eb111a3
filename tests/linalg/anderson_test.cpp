#include "linalg/anderson.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace thalweg;

// With three rates, x += a (1 - x) has a minimal polynomial of degree three, and the fourth step
// lands on the solution (Walker and Ni 2011). Plain steps would leave 0.9^6 of the error.
TEST_CASE("acceleration ends a linear iteration, whether it sketches the steps or not") {
  for (const std::size_t n : {30, 50'000}) {
    Communicator alone;
    Anderson anderson(alone);
    Array<float> x(n), step(n);
    const Array<float> weights(n / 3, 0.5F);
    for (int iteration = 0; iteration < 6; ++iteration) {
      for (std::size_t i = 0; i < n; ++i)
        step[i] = std::array{0.1F, 0.5F, 1.3F}[i % 3] * (1 - x[i]);
      anderson.accelerate(step, 4, weights);
      anderson.record(step);
      for (std::size_t i = 0; i < n; ++i) x[i] += step[i];
    }
    float error = 0;
    for (const float value : x) error = std::max(error, std::abs(value - 1));
    CHECK(error < 1e-3);
  }
}
