#include "solver/core/batch.hpp"

#include <doctest/doctest.h>
#include <rapidcheck.h>

using namespace thalweg;

TEST_CASE("a batch holds each item's numbers in that item's lane") {
  constexpr int n_items = 100;
  std::vector<std::array<double, 7>> items(n_items);
  std::vector<Vec3> vectors(n_items);
  for (int i = 0; i < n_items; ++i) {
    for (int k = 0; k < 7; ++k) items[i][k] = 10 * i + k;
    vectors[i] = {10.0 * i, 10.0 * i + 1, 10.0 * i + 2};
  }
  CHECK(rc::check([&] {
    const auto places =
        *rc::gen::container<std::vector<Index>>(batch_size, rc::gen::inRange(0, n_items));
    const int count = *rc::gen::inRange(1, batch_size + 1);
    const Batches<7> all = gather(items.data(), places.data());
    const Batches<3> run = load(vectors.data() + 5, count);
    const ByLane four(all.first<4>());
    const ByLane two(all.first<2>());
    for (int lane = 0; lane < batch_size; ++lane) {
      const double first = 10 * places[lane];
      for (int k = 0; k < 7; ++k) RC_ASSERT(double{all[k][lane]} == first + k);
      for (int k = 0; k < 4; ++k) RC_ASSERT(double{four[lane][k]} == first + k);
      for (int k = 0; k < 2; ++k) RC_ASSERT(double{two[lane][k]} == first + k);
      for (int k = 0; k < 3; ++k)
        RC_ASSERT(double{run[k][lane]} == 10.0 * (5 + std::min(lane, count - 1)) + k);
    }
  }));
}
