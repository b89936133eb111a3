#include "tests/support/parallel.hpp"
#include "linalg/parallel/team.hpp"

#include <doctest/doctest.h>

#include <unistd.h>
#include <bit>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>

#include "linalg/error.hpp"
#include "linalg/parallel/halo.hpp"
#include "linalg/parallel/machine.hpp"
#include "linalg/parallel/route.hpp"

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

  TEST_CASE("letters of any length reach their ranks, and none writes to all") {
    test::on_ranks(13, [](Communicator& ranks) {
      const int n = ranks.size();
      const auto letter = [](int from, int to) {
        return std::vector<int>((7 * from + 3 * to) % 5 * 40, 100 * from + to);
      };
      std::vector<std::vector<int>> letters(n);
      for (int to = 0; to < n; ++to) letters[to] = letter(ranks.rank(), to);
      letters = ranks.all_to_all(letters);
      for (int from = 0; from < n; ++from) CHECK(letters[from] == letter(from, ranks.rank()));
      const GlobalIndex before = ranks.traffic().n_messages;
      const Halo ring(ranks, 100, std::vector<Address>(100, {(ranks.rank() + 1) % n, 0}));
      CHECK(ranks.traffic().n_messages - before == 1 + std::bit_width(n - 1U));
    });
  }

  TEST_CASE("deferred reductions of any kind ride on the next") {
    test::on_ranks(3, [](Communicator& ranks) {
      const double own = ranks.rank() + 1, n = ranks.size();
      const auto sum = ranks.defer(std::array{own, 1.0}, Reduction::sum);
      const auto least = ranks.defer(std::array{own}, Reduction::min);
      CHECK(ranks.max(own) == n);
      CHECK(ranks.arrival(*sum) == std::vector{n * (n + 1) / 2, n});
      CHECK(ranks.arrival(*least)[0] == 1);
      CHECK(ranks.traffic().n_reductions == 1);
      CHECK(ranks.arrival(*ranks.defer(std::array{own}, Reduction::max))[0] == n);
    });
  }

  TEST_CASE("a directory finds what any rank has put, by keys of 64 bits") {
    test::on_ranks(3, [](Communicator& ranks) {
      const auto key_of = [](int k) { return static_cast<GlobalIndex>(k * 0x9e3779b97f4a7c15); };
      std::vector<int> values(500);
      std::iota(values.begin(), values.end(), 500 * ranks.rank());
      std::vector<GlobalIndex> keys(values.size());
      std::ranges::transform(values, keys.begin(), key_of);
      const Directory<int> directory(ranks, keys, values);
      CHECK_FALSE(directory.has_repeats());
      CHECK(directory.find(std::array{key_of(1499), key_of(-1), key_of(0)}, -7) ==
            Array<int>{1499, -7, 0});
    });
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
  CHECK_THROWS_WITH(Team(Communicator::alone(), 3).run(body), "alone");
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
    CHECK_THROWS_WITH(Team(Communicator::alone(), 2).run(body),
                      doctest::Contains("different collectives"));
  }
}

TEST_CASE("the limits of control groups are those of the strictest group above the process") {
  namespace fs = std::filesystem;
  const fs::path root = fs::temp_directory_path() / fmt::format("thalweg-groups-{}", getpid());
  const auto write = [&](const fs::path& name, const char* text) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  write("proc/self/cgroup", "0::/job/step\n");
  write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/job/step/memory.max", "max\n");
  CHECK(std::isinf(group_processors(root)));
  CHECK(std::isinf(group_memory_bytes(root)));
  write("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
  write("sys/fs/cgroup/memory.max", "4000\n");
  CHECK(group_processors(root) == 2.5);
  CHECK(group_memory_bytes(root) == 4000);

  // Version 1, in a container that sees its own group at the top.
  write("proc/self/cgroup", "5:cpuset:/\n4:memory:/docker/1\n3:cpu,cpuacct:/docker/1\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  CHECK(std::isinf(group_processors(root)));
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "150000\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
  CHECK(group_processors(root) == 3);
  CHECK(group_memory_bytes(root) == 9000);
  fs::remove_all(root);
}
