#pragma once

#include <algorithm>
#include <cstdint>

namespace thalweg {

// Which of several readers of a file this is. Each takes an even run of every long list.
struct Portion {
  struct Run {
    std::int64_t first, end;

    std::int64_t size() const { return end - first; }
    // Its part among the `count` items from `start` on, counted from there.
    Run within(std::int64_t start, std::int64_t count) const {
      return {std::clamp(first, start, start + count) - start,
              std::clamp(end, start, start + count) - start};
    }
  };

  int reader = 0;
  int n_readers = 1;

  bool is_all() const { return n_readers == 1; }
  Run of(std::int64_t count) const {
    const auto start = [&](int k) {
      return count / n_readers * k + count % n_readers * k / n_readers;
    };
    return {start(reader), start(reader + 1)};
  }
};

}  // namespace thalweg
