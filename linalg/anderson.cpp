#include "linalg/anderson.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <utility>

#include "linalg/dense.hpp"
#include "linalg/vector_ops.hpp"

namespace thalweg {
namespace {

// Vectors are walked in runs that stay in the cache, so that each is read from memory once.
constexpr std::size_t run = 2048;
// Added to the unit diagonal of the normal equations; well above their round-off.
constexpr double regularization = 1e-5;
// The fit leaves about 1 + depth / sketch_length times the least square.
constexpr std::size_t sketch_length = 4 * run;

// Each stretch of a vector takes its signs from another place in this.
const std::vector<float>& random_signs() {
  static const std::vector<float> signs = [] {
    std::mt19937 random(1);
    std::vector<float> drawn(2 * sketch_length);
    for (float& sign : drawn) sign = random() % 2 == 0 ? 1.0F : -1.0F;
    return drawn;
  }();
  return signs;
}

}  // namespace

void Anderson::clear() {
  n_columns_ = 0;
  gram_.clear();
}

void Anderson::record(std::span<const float> step) {
  add_scaled(1, step, columns_[n_columns_ - 1].g_change);
}

Array<float> Anderson::sketch(std::span<const float> f, std::span<const float> weights) const {
  Array<float> sums(std::min(f.size(), sketch_length));
  const std::size_t n_plain = f.size() - weights.size();
  std::minstd_rand random(1);
  for (std::size_t first = 0, n = 0; first < f.size(); first += n) {
    const std::size_t place = first % sketch_length;
    n = std::min(sketch_length - place, (first < n_plain ? n_plain : f.size()) - first);
    const float* const signs = random_signs().data() + random() % sketch_length;
    const float* const values = f.data() + first;
    float* const sum = sums.data() + place;
    if (first < n_plain) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) sum[i] += signs[i] * values[i];
      continue;
    }
    const float* const weight = weights.data() + (first - n_plain);
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) sum[i] += signs[i] * weight[i] * values[i];
  }
  return sums;
}

// Completes the newest change in f.
void Anderson::foresee(std::span<const float> step, std::span<const float> weights) {
  const Array<float>& sketched = sketched_.emplace(sketch(step, weights));
  if (n_columns_ == 0) return;
  Array<float>& newest = columns_[n_columns_ - 1].f_change;
  combine(1, sketched, -1, newest);
  std::vector<double> sums(2 * n_columns_);
  for (int j = 0; j < n_columns_; ++j) {
    sums[j] = local_dot(columns_[j].f_change, sketched);
    sums[n_columns_ + j] = local_dot(columns_[j].f_change, newest);
  }
  products_ = communicator_.defer(sums, Reduction::sum);
}

// Returns every column's product with f.
std::vector<double> Anderson::update_products() {
  std::vector<double> sums = communicator_.arrival(*products_);
  gram_.emplace_back(sums.begin() + n_columns_, sums.end());
  sums.resize(n_columns_);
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

// The next column starts as -f, in the place of the oldest if that has served for the last time.
void Anderson::accelerate(std::span<float> step, int depth, std::span<const float> weights) {
  if (!sketched_) foresee(step, weights);
  const std::vector<double> shares =
      n_columns_ > 0 ? fit(update_products()) : std::vector<double>();
  const bool is_full = n_columns_ >= depth;
  if (!is_full && n_columns_ == size_of(columns_))
    columns_.push_back({{}, Array<float>(step.size())});
  Column& next = columns_[is_full ? 0 : n_columns_];
  std::array<float, run> room;
  for (std::size_t first = 0; first < step.size(); first += run) {
    const std::size_t n = std::min(run, step.size() - first);
    const auto part = [&](Column& column) { return std::span(column.g_change).subspan(first, n); };
    const std::span<float> f = std::span(room).first(n), result = step.subspan(first, n);
    std::ranges::copy(result, f.begin());
    if (n_columns_ > 0) add_scaled(1, f, part(columns_[n_columns_ - 1]));
    for (int j = 0; j < n_columns_; ++j) add_scaled(-shares[j], part(columns_[j]), result);
    combine(-1, f, 0, part(next));
  }
  next.f_change = *std::exchange(sketched_, {});
  if (!is_full) {
    ++n_columns_;
    return;
  }
  std::rotate(columns_.begin(), columns_.begin() + 1, columns_.begin() + n_columns_);
  gram_.erase(gram_.begin());
  for (std::vector<double>& row : gram_) row.erase(row.begin());
}

}  // namespace thalweg
