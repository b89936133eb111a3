#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "linalg/block/block_ilu.hpp"
#include "linalg/krylov/cg.hpp"
#include "linalg/krylov/gmres.hpp"
#include "tests/support/grid_matrix.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;

TEST_CASE("a dominant block times its inverse is the identity") {
  CHECK(rc::check([] {
    Block<4> a = Block<4>::identity(5);
    for (int k = 0; k < 16; ++k) a.add(k / 4, k % 4, *rc::gen::inRange(-100, 100) / 100.0F);
    const Block<4> product = a * inverse(a);
    for (int k = 0; k < 16; ++k) {
      RC_ASSERT(std::abs(product(k / 4, k % 4) - (k / 4 == k % 4 ? 1 : 0)) < 1e-5F);
    }
  }));
}

TEST_CASE("ILU(0) is exact where elimination makes no fill") {
  Communicator ranks;
  const int reach = 2;  // A full band: its pattern has triangles.
  std::vector<Entry> entries;
  for (Index i = 0; i < 9; ++i) {
    for (Index j = std::max(0, i - reach); j <= std::min(8, i + reach); ++j) {
      entries.push_back({i, j});
    }
  }
  Array<Index> slots;
  BlockMatrix<3> a(std::make_shared<Pattern>(ranks, 9, std::span<Address>(), entries, slots));
  for (std::size_t k = 0; k < slots.size(); ++k) {
    a[slots[k]] = Block<3>::identity(entries[k].row == entries[k].column ? 6 : -1);
    a[slots[k]].add(static_cast<int>(k % 3), static_cast<int>(k % 2), 0.5F);
  }
  const Array<float> exact = test::random_vector(a, 1);
  Array<float> b = exact;
  Array<float> x = exact;
  a.apply(exact, b);
  BlockIlu<3> ilu(a);
  ilu.update();
  ilu.apply(b, x);
  CHECK(test::relative_distance(ranks, x, exact) < 1e-6);
}

TEST_CASE("packed couplings keep eight bits, and each row's sum") {
  CHECK(rc::check([] {
    Communicator ranks;
    const std::vector<Entry> entries{{0, 1}, {1, 0}};
    Array<Index> slots;
    BlockMatrix<4> a(std::make_shared<Pattern>(ranks, 2, std::span<Address>(), entries, slots),
                     Couplings::packed);
    Block<4> block{};
    for (int k = 0; k < 16; ++k) {
      block.set(k / 4, k % 4,
                std::ldexp(*rc::gen::inRange(-9999, 9999) / 7.0F, *rc::gen::inRange(-60, 60)));
    }
    a.add(0, slots[0], block);
    RC_ASSERT(a.is_packed());
    for (int k = 0; k < 16; ++k) {
      const float exact = block(k / 4, k % 4);
      const float rounded = a.at(slots[0])(k / 4, k % 4);
      RC_ASSERT(std::abs(rounded - exact) <= std::abs(exact) / 256);
      RC_ASSERT(rounded + a[0](k / 4, k % 4) == exact);
    }
  }));
}

// With s = (1, 2, 3), k = -4, c = (5, 6, 7), a = 8 and x = (1, -1, 2, 3), the flux is t = -7, and
// the rows c t + s p - a u are (-35 + 3 - 8, -42 + 6 + 8, -49 + 9 - 16).
TEST_CASE("a factored coupling acts as its block does") {
  Communicator ranks;
  const std::vector<Entry> entries{{0, 1}, {1, 0}};
  Array<Index> slots;
  BlockMatrix<4> a(std::make_shared<Pattern>(ranks, 2, std::span<Address>(), entries, slots),
                   Couplings::factored);
  a.factored(slots[0]).add(Point<4>{1, 2, 3, -4}, Point<4>{5, 6, 7, 8});
  const Array<float> x{0, 0, 0, 0, 1, -1, 2, 3};
  Array<float> y(8);
  a.apply(x, y);
  CHECK(y == Array<float>{-40, -28, -56, -7, 0, 0, 0, 0});
  const Point<4> by_block = a.at(slots[0]) * Point<4>{1, -1, 2, 3};
  for (int k = 0; k < 4; ++k) CHECK(float{by_block[k]} == y[k]);
}

TEST_CASE("a last unknown that acts through differences loses nothing to its level") {
  Communicator ranks;
  const std::vector<Entry> entries{{0, 1}, {1, 0}, {1, 2}, {2, 1}};
  Array<Index> slots;
  BlockMatrix<1> a(std::make_shared<Pattern>(ranks, 3, std::span<Address>(), entries, slots),
                   Couplings::exact, LastUnknown::differences);
  for (std::size_t k = 0; k < slots.size(); ++k)
    a.add(entries[k].row, slots[k], {k < 2 ? -1e9F : -1});
  const Array<float> x{5, 5, 3};
  Array<float> y(3);
  a.apply(x, y);
  CHECK(y == Array<float>{0, 2, -2});
  CHECK(a.diagonal()[2](0, 0) == 1);
}

TEST_SUITE("parallel") {
  TEST_CASE("GMRES in place meets its tolerance in the weighted norm, over restarts") {
    test::on_ranks(2, [](Communicator& ranks) {
      auto a = test::grid_matrix<2>(ranks, 12, 1, 2, 2);
      const Array<float> b = test::random_vector(a, 2);
      Array<float> x = b, product = b, weights = b;
      for (std::size_t i = 0; i < b.size(); ++i) weights[i] = i % 2 == 0 ? 1 : 9;
      BlockIlu<2> ilu(a);
      ilu.update();
      Gmres<float> gmres(2);
      gmres.work_in_place(weights);
      const KrylovResult result = gmres.solve(ranks, a, ilu, x, x, {1e-3, 100});
      a.apply(x, product);
      std::array<double, 2> squares{};
      for (std::size_t i = 0; i < b.size(); ++i) {
        squares[0] += weights[i] * std::pow(b[i] - product[i], 2);
        squares[1] += weights[i] * b[i] * b[i];
      }
      ranks.sum(squares);
      CHECK(result.outcome == KrylovOutcome::converged);
      CHECK(result.iterations > 2);
      CHECK(std::sqrt(squares[0] / squares[1]) ==
            doctest::Approx(result.residual).scale(0).epsilon(0.01));
    });
  }

  TEST_CASE("Krylov methods recover a known solution") {
    test::on_ranks(2, [](Communicator& ranks) {
      const auto error_of = [&](KrylovMethod<float>&& method, float wind) {
        auto a = test::grid_matrix<2>(ranks, 12, 1, wind, wind);
        const Array<float> exact = test::random_vector(a, 2);
        Array<float> b = exact;
        Array<float> x = exact;
        a.apply(exact, b);
        BlockIlu<2> ilu(a);
        ilu.update();
        CHECK(method.solve(ranks, a, ilu, b, x, {1e-6, 100}).outcome == KrylovOutcome::converged);
        return test::relative_distance(ranks, x, exact);
      };
      CHECK(error_of(Cg<float>(), 0) < 1e-4);
      CHECK(error_of(Gmres<float>(5), 2) < 1e-4);
    });
  }
}
