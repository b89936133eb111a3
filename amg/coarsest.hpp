#pragma once

#include <vector>

#include "linalg/block/block_matrix.hpp"
#include "linalg/dense.hpp"

namespace thalweg {

// The exact solve of a last level, all of whose rows are on one rank.
template <int N>
class CoarsestSolver {
 public:
  void update(const BlockMatrix<N>& matrix) {
    n_ = matrix.n_rows() * N;
    std::vector<double> dense(n_ * n_, 0.0);
    const Array<Entry> entries = matrix.pattern().entries();
    for (Index slot = 0; slot < size_of(entries); ++slot) {
      const auto [row, column] = entries[slot];
      for (int k = 0; k < N * N; ++k) {
        const double value = matrix.at(slot)(k % N, k / N);
        dense[(column * N + k / N) * n_ + row * N + k % N] += value;
        if (slot == row) continue;
        dense[(row * N + k / N) * n_ + row * N + k % N] -= lane(matrix.level_mask(), k / N) * value;
      }
    }
    inverse_ = dense_inverse(std::move(dense), n_);
    solution_.resize(n_);
  }

  void solve(std::span<const Point<N>> b, std::span<Point<N>> x) {
    std::ranges::fill(solution_, 0.0);
    double* const sum = solution_.data();
    for (int j = 0; j < n_; ++j) {
      const double weight = lane(b[j / N], j % N);
      const double* const column = inverse_.data() + j * n_;
#pragma omp simd
      for (int i = 0; i < n_; ++i) sum[i] += weight * column[i];
    }
    std::ranges::fill(x, Point<N>{});
    for (int i = 0; i < n_; ++i) set_lane(x[i / N], i % N, static_cast<float>(sum[i]));
  }

 private:
  int n_ = 0;
  std::vector<double> inverse_;
  std::vector<double> solution_;
};

}  // namespace thalweg
