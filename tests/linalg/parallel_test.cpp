#include "tests/support/parallel.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "linalg/error.hpp"
#include "linalg/parallel/halo.hpp"

using namespace thalweg;

TEST_SUITE("parallel") {
  TEST_CASE("collectives reach every thread of every process") {
    for (const int n_threads : {1, 2, 3}) {
      test::on_ranks(n_threads, [](Communicator& ranks) {
        const int n = ranks.size();
        CHECK(ranks.sum(ranks.rank() + 1) == n * (n + 1) / 2);
        CHECK(ranks.max(ranks.rank()) == n - 1);
        CHECK(ranks.offsets(2)[ranks.rank()] == 2 * ranks.rank());
        std::string word = ranks.rank() == n - 1 ? "last" : "";
        ranks.broadcast(word, n - 1);
        CHECK(word == "last");
        const auto all = ranks.all_gather(std::vector<int>(100000, ranks.rank()));
        CHECK(all.size() == 100000U * n);
        CHECK(all.back() == n - 1);
      });
    }
  }

  TEST_CASE("a NaN on one rank gives all the same extremes") {
    test::on_ranks(2, [](Communicator& ranks) {
      for (int odd_one = 0; odd_one < ranks.size(); ++odd_one) {
        const double value = ranks.rank() == odd_one ? std::nan("") : 1;
        CHECK(ranks.max(value) > 1e308);
        CHECK(ranks.min(value) < -1e308);
      }
    });
  }

  TEST_CASE("ranks learn whether they hold the same text") {
    test::on_ranks(2, [](Communicator& ranks) {
      CHECK(ranks.agree_on("same"));
      CHECK_FALSE(ranks.agree_on(ranks.rank() == 1 ? "other" : "same"));
    });
  }

  TEST_CASE("a halo fills ghosts from the next rank of a ring") {
    test::on_ranks(2, [](Communicator& ranks) {
      const int next = (ranks.rank() + 1) % ranks.size();
      const Halo halo(ranks, 2, {{next, 1}, {next, 0}});
      std::vector<double> values{10.0 * ranks.rank(), 10.0 * ranks.rank() + 1, -1, -1};
      halo.exchange(values);
      CHECK(values[2] == 10.0 * next + 1);
      CHECK(values[3] == 10.0 * next);
    });
  }

  TEST_CASE("an error on one rank becomes the same error on all") {
    test::on_ranks(2, [](Communicator& ranks) {
      const auto fail_on_one = [&] {
        if (ranks.rank() == 1) throw input_error("bad {}", 1);
      };
      CHECK_THROWS_WITH_AS(ranks.together(fail_on_one), "bad 1", Error);
    });
  }
}

TEST_CASE("a failing thread releases the threads that wait for it") {
  const auto body = [](Communicator& ranks) {
    if (ranks.rank() == 1) throw input_error("alone");
    ranks.barrier();
  };
  CHECK_THROWS_WITH(Communicator().with_threads(3, body), "alone");
}

TEST_CASE("a collective that one rank enters alone is an error, not a hang") {
  const std::function<void(Communicator&)> lone_steps[] = {
      [](Communicator& ranks) { ranks.barrier(); },
      [](Communicator& ranks) { ranks.gather(std::vector{1}); },
      [](Communicator&) { throw Error(Fault::input, "said to be shared", true); }};
  for (const auto& lone_step : lone_steps) {
    const auto body = [&](Communicator& ranks) {
      if (ranks.is_root()) lone_step(ranks);
      ranks.barrier();
    };
    CHECK_THROWS_WITH(Communicator().with_threads(2, body),
                      doctest::Contains("different collectives"));
  }
}
