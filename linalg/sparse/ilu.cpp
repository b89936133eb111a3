#include "linalg/sparse/ilu.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace thalweg {

Ilu::Ilu(const SparseRows& matrix, IluKind kind, Array<Index> order, double shift)
    : order_(std::move(order)), inverse_pivots_(matrix.size()), work_(matrix.size(), 0.0) {
  const Index n = matrix.size();
  if (order_.empty()) {
    order_.resize(n);
    std::iota(order_.begin(), order_.end(), 0);
    factorize(matrix, kind, shift);
    return;
  }
  Array<Index> place(n);
  for (Index i = 0; i < n; ++i) place[order_[i]] = i;
  SparseRows ordered;
  for (const Index i : order_) {
    matrix.for_each(i, [&](Index j, double value) { ordered.add(j < n ? place[j] : j, value); });
    ordered.end_row();
  }
  ordered.tidy();
  factorize(ordered, kind, shift);
}

// Each row is spread into a dense one. Updates outside its pattern land on entries that are never
// read before they are set again.
void Ilu::factorize(const SparseRows& ordered, IluKind kind, double shift) {
  const Index n = ordered.size();
  Vector& row = work_;
  for (Index i = 0; i < n; ++i) {
    double largest = 0;
    row[i] = 0;
    ordered.for_each(i, [&](Index j, double value) {
      if (j < n) row[j] = value;
      largest = std::max(largest, std::abs(value));
    });
    const double diagonal = row[i] *= 1 + shift;
    double pivot_terms = std::abs(diagonal);
    ordered.for_each(i, [&](Index k, double) {
      if (k >= i) return;
      const double factor = row[k] * inverse_pivots_[k];
      const double before = row[i];
      lower_.add(k, factor);
      upper_.for_each(k, [&](Index j, double value) {
        if (kind == IluKind::ilu0 || j == i) row[j] -= factor * value;
      });
      pivot_terms += std::abs(row[i] - before);
    });
    ordered.for_each(i, [&](Index j, double) {
      if (j > i && j < n) upper_.add(j, row[j]);
    });
    lower_.end_row();
    upper_.end_row();
    if (std::abs(row[i]) <= 1e-12 * pivot_terms) {
      row[i] = largest > 0 ? largest : 1;
      ++n_zero_pivots_;
    } else if (row[i] * diagonal < 0) {
      ++n_reversed_pivots_;
    }
    inverse_pivots_[i] = 1 / row[i];
  }
}

void Ilu::apply(std::span<const double> b, std::span<double> x) {
  for (Index i = 0; i < lower_.size(); ++i) {
    double sum = b[order_[i]];
    lower_.for_each(i, [&](Index j, double value) { sum -= value * work_[j]; });
    work_[i] = sum;
  }
  for (Index i = upper_.size() - 1; i >= 0; --i) {
    double sum = work_[i];
    upper_.for_each(i, [&](Index j, double value) { sum -= value * work_[j]; });
    x[order_[i]] = work_[i] = sum * inverse_pivots_[i];
  }
}

std::unique_ptr<Ilu> stable_ilu(const SparseRows& matrix, IluKind kind, const Array<Index>& order) {
  auto plain = std::make_unique<Ilu>(matrix, kind, order);
  if (plain->n_reversed_pivots() == 0) return plain;
  for (const double shift : {0.01, 0.04, 0.16}) {
    auto shifted = std::make_unique<Ilu>(matrix, kind, order, shift);
    if (shifted->n_reversed_pivots() == 0) return shifted;
  }
  return plain;
}

}  // namespace thalweg
