#include "linalg/anderson.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/dense.hpp"
#include "linalg/vector_ops.hpp"

namespace thalweg {
namespace {

// Vectors are walked in runs that stay in the cache, so that each is read from memory once.
constexpr std::size_t run = 2048;
// Added to the unit diagonal of the normal equations; well above their round-off.
constexpr double regularization = 1e-5;

}  // namespace

void Anderson::clear() {
  n_columns_ = 0;
  gram_.clear();
}

void Anderson::record(std::span<const float> step, int depth) {
  for (; n_columns_ >= depth; --n_columns_) {
    for (auto* columns : {&f_changes_, &g_changes_})
      std::rotate(columns->begin(), columns->begin() + 1, columns->end());
    gram_.erase(gram_.begin());
    for (std::vector<double>& row : gram_) row.erase(row.begin());
  }
  if (n_columns_ == size_of(g_changes_)) {
    f_changes_.emplace_back();
    g_changes_.emplace_back();
  }
  g_changes_[n_columns_++].assign(step.begin(), step.end());
}

// Completes the newest column. Returns every column's product with f.
std::vector<double> Anderson::update_products(std::span<const float> f,
                                              std::span<const float> weights) {
  const int n_columns = n_columns_;
  const int newest = n_columns - 1;
  f_changes_[newest].resize(f.size());
  std::vector<double> sums(2 * n_columns, 0.0);
  const std::size_t n_plain = f.size() - weights.size();
  std::array<float, run> weighted;
  for (std::size_t first = 0, n = 0; first < f.size(); first += n) {
    n = std::min(run, (first < n_plain ? n_plain : f.size()) - first);
    const float* now = f.data() + first;
    float* last = last_f_.data() + first;
    float* f_change = f_changes_[newest].data() + first;
    float* g_change = g_changes_[newest].data() + first;
    if (first < n_plain) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) f_change[i] = now[i] - last[i];
    } else {
      for (std::size_t i = 0, k = first - n_plain; i < n; ++i, ++k) {
        weighted[i] = weights[k] * now[i];
        f_change[i] = weighted[i] - last_weights_[k] * last[i];
      }
    }
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      g_change[i] += now[i] - last[i];
      last[i] = now[i];
    }
    for (int j = 0; j < n_columns; ++j) {
      const float* column = f_changes_[j].data() + first;
      sums[j] += local_dot(column, first < n_plain ? now : weighted.data(), n);
      sums[n_columns + j] += local_dot(column, f_change, n);
    }
  }
  communicator_.sum(sums);
  gram_.emplace_back(sums.begin() + n_columns, sums.end());
  sums.resize(n_columns);
  return sums;
}

std::vector<double> Anderson::fit(const std::vector<double>& overlaps) const {
  const int n = size_of(overlaps);
  std::vector<double> scale(n);
  std::vector<double> weights(n);
  std::vector<double> matrix(n * n);
  for (int j = 0; j < n; ++j) {
    const double square = gram_[j][j];
    scale[j] = square > 0 ? 1 / std::sqrt(square) : 0;
    weights[j] = overlaps[j] * scale[j];
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j)
      matrix[i * n + j] = gram_[std::max(i, j)][std::min(i, j)] * scale[i] * scale[j];
    matrix[i * n + i] = 1 + regularization;
  }
  solve_symmetric(matrix, weights);
  for (int j = 0; j < n; ++j) weights[j] *= scale[j];
  return weights;
}

void Anderson::accelerate(std::span<float> step, std::span<const float> weights) {
  std::vector<double> shares;
  if (n_columns_ == 0) {
    last_f_.assign(step.begin(), step.end());
  } else {
    shares = fit(update_products(step, weights));
  }
  last_weights_.assign(weights.begin(), weights.end());
  for (std::size_t first = 0; first < step.size(); first += run) {
    const std::size_t n = std::min(run, step.size() - first);
    for (std::size_t j = 0; j < shares.size(); ++j) {
      add_scaled(-shares[j], std::span(g_changes_[j]).subspan(first, n), step.subspan(first, n));
    }
  }
}

}  // namespace thalweg
