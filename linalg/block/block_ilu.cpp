#include "linalg/block/block_ilu.hpp"

#include <cmath>

namespace thalweg {
namespace {

// A pivot whose sign has flipped, or that has shrunk to round-off, gives way to the diagonal.
constexpr float largest_pivot_growth = 1e5;
constexpr float velocity_shift = 0.05F;
constexpr float pressure_shift = 0.6F;

template <int N>
bool is_stable(const Block<N>& inverse_pivot, const Block<N>& diagonal) {
  bool stable = true;
#pragma GCC unroll 4
  for (int k = 0; k < N; ++k) {
    const float growth = inverse_pivot(k, k) * diagonal(k, k);
    stable &= growth > 0 && growth < largest_pivot_growth;
  }
  return stable;
}

}  // namespace

template <int N>
BlockIlu<N>::BlockIlu(const BlockMatrix<N>& matrix, const IluSettings& settings)
    : a_(matrix),
      is_steadied_(settings.is_steadied),
      inverse_pivots_(matrix.n_rows()),
      work_(matrix.n_rows()) {
  if (!settings.pivots_only && !matrix.is_packed() && matrix.pattern().has_triangles()) {
    own_factors_.resize(matrix.pattern().first_ghost_slot());
  }
}

// The wind through a face is the asymmetry of its velocity coupling. Each row sums it in the first
// lane of `work_`, and times the face's pressure coupling in the last.
template <int N>
void BlockIlu<N>::measure_wind() {
  const Pattern& p = a_.pattern();
  Point<N> first{}, last{};
  set_lane(first, 0, 1);
  set_lane(last, N - 1, 1);
  a_.with_couplings([&](auto a) {
    for (Index i = 0; i < p.n_rows; ++i) {
      Point<N> sum{};
      for (Index s = p.lower_start[i]; s < p.lower_start[i + 1]; ++s) {
        const Block<N> lower = unpacked(a[s]);
        const float wind = 0.5F * std::abs(lower(0, 0) - unpacked(a[p.mirror[s - p.n_rows]])(0, 0));
        const Point<N> measures = wind * (first + std::abs(lower(N - 1, N - 1)) * last);
        sum += measures;
        work_[p.column[s]] += measures;
      }
      work_[i] = sum;
    }
  });
}

template <int N>
[[gnu::flatten]] void BlockIlu<N>::update() {
  const Pattern& p = a_.pattern();
  Array<Index> slot_of_column(own_factors_.empty() ? 0 : p.n_rows, -1);
  std::copy_n(a_.own_blocks(), own_factors_.size(), own_factors_.begin());
  if (is_steadied_) measure_wind();
  a_.for_each_diagonal([&](Index i, const Block<N>& diagonal, auto a) {
    Block<N> pivot = diagonal;
    if (is_steadied_) {
      const float wind = lane(work_[i], 0);
      pivot.add(N - 1, N - 1, pressure_shift * lane(work_[i], N - 1) / pivot(0, 0));
#pragma GCC unroll 3
      for (int k = 0; k < N - 1; ++k) pivot.add(k, k, velocity_shift * wind);
    }
    if (own_factors_.empty()) {
      for (Index s = p.lower_start[i]; s < p.lower_start[i + 1]; ++s) {
        pivot -=
            unpacked(a[s]) * (inverse_pivots_[p.column[s]] * unpacked(a[p.mirror[s - p.n_rows]]));
      }
    } else {
      eliminate_row(i, pivot, slot_of_column);
    }
    const Block<N> inverse_pivot = inverse(pivot);
    inverse_pivots_[i] = is_stable(inverse_pivot, diagonal) ? inverse_pivot : inverse(diagonal);
  });
}

template <int N>
[[gnu::noinline]] void BlockIlu<N>::eliminate_row(Index i, Block<N>& pivot,
                                                  Array<Index>& slot_of_column) {
  const Pattern& p = a_.pattern();
  const auto mark_row = [&](bool present) {
    for (const Array<Index>* start : {&p.lower_start, &p.upper_start}) {
      for (Index s = (*start)[i]; s < (*start)[i + 1]; ++s) {
        slot_of_column[p.column[s]] = present ? s : -1;
      }
    }
  };
  mark_row(true);
  for (Index s = p.lower_start[i]; s < p.lower_start[i + 1]; ++s) {
    const Index k = p.column[s];
    const Block<N> multiplier = own_factors_[s] * inverse_pivots_[k];
    for (Index t = p.upper_start[k]; t < p.upper_start[k + 1]; ++t) {
      if (p.column[t] == i) {
        pivot -= multiplier * own_factors_[t];
      } else if (const Index target = slot_of_column[p.column[t]]; target >= 0) {
        own_factors_[target] -= multiplier * own_factors_[t];
      }
    }
  }
  mark_row(false);
}

template <int N>
template <class Kernel>
void BlockIlu<N>::with_factors(Kernel kernel) const {
  if (!own_factors_.empty()) return kernel(a_.own_blocks(), own_factors_.data());
  a_.with_couplings([&](auto a) { kernel(a, a); });
}

// Solves (D + L) y = b.
template <int N>
template <class Blocks>
void BlockIlu<N>::forward(Blocks l, const Point<N>* b, Point<N>* y) const {
  const Block<N>* d = inverse_pivots_.data();
  const Index* column = a_.pattern().column.data();
  const Index* lower = a_.pattern().lower_start.data();
  for (Index i = 0, n = a_.n_rows(); i < n; ++i) {
    prefetch_row(d + i, 1);
    ProductSum<N, Blocks> sum;
    sum.add_row(l, column, lower[i], lower[i + 1], y);
    y[i] = d[i] * (b[i] - sum.total());
  }
}

// Solves (D + U) z = D y in place, and passes on (i, z_i, (U z)_i).
template <int N>
template <class Blocks, class Sink>
void BlockIlu<N>::backward(Blocks u, Point<N>* y, Sink sink) const {
  const Block<N>* d = inverse_pivots_.data();
  const Index* column = a_.pattern().column.data();
  const Index* upper = a_.pattern().upper_start.data();
  for (Index i = a_.n_rows() - 1; i >= 0; --i) {
    prefetch_row(d + i, -1);
    prefetch_row(&u[upper[i]], -3);
    ProductSum<N, Blocks> sum;
    for (Index s = upper[i + 1] - 1; s >= upper[i]; --s) sum.add(u[s], y[column[s]]);
    const Point<N> product = sum.total();
    const Point<N> z = y[i] - d[i] * product;
    y[i] = z;
    sink(i, z, product);
  }
}

template <int N>
void BlockIlu<N>::apply(std::span<const float> b, std::span<float> x) {
  with_factors([&](auto, auto factors) {
    forward(factors, as_points<N>(b).data(), as_points<N>(x).data());
    backward(factors, as_points<N>(x).data(), [](Index, Point<N>, Point<N>) {});
  });
}

// With the matrix's own L and U, the backward sweep has already formed U x: L is read twice and U
// once.
template <int N>
void BlockIlu<N>::start_and_restrict(std::span<const Point<N>> b, std::span<Point<N>> x,
                                     float damping, const Index* group, Point<N>* sums) {
  const Pattern& p = a_.pattern();
  with_factors([&](auto a, auto factors) {
    const Block<N>* own = a_.own_blocks();
    const Point<N> mask = a_.level_mask();
    const Index* column = p.column.data();
    const Index* lower = p.lower_start.data();
    const Index* upper = p.upper_start.data();
    const bool has_product = own_factors_.empty() && a_.last_unknown() == LastUnknown::values;
    forward(factors, b.data(), work_.data());
    backward(factors, work_.data(), [&](Index i, Point<N> z, Point<N> upper_product) {
      x[i] = z * damping;
      if (!has_product) {
        ProductSum<N, decltype(a)> sum;
        sum.add_row(a, column, upper[i], upper[i + 1], work_.data(), mask * z);
        upper_product = sum.total();
      }
      sums[group[i]] -= upper_product * damping;
    });
    p.halo.start(x);
    for (Index i = 0, n = p.n_rows; i < n; ++i) {
      ProductSum<N, decltype(a)> sum;
      sum.add_row(a, column, lower[i], lower[i + 1], x.data(), mask * x[i]);
      sums[group[i]] += b[i] - own[i] * x[i] - sum.total();
    }
  });
  a_.finish_ghost_products(x, [&](Index i, Point<N> product) { sums[group[i]] -= product; });
}

// The residual is formed inside the forward sweep: L is read once and U twice.
template <int N>
void BlockIlu<N>::smooth(std::span<const Point<N>> right_side, std::span<Point<N>> solution,
                         float damping, bool is_under_way) {
  const Pattern& p = a_.pattern();
  if (!is_under_way) p.halo.start(solution);
  ghost_products_.clear();
  a_.finish_ghost_products(solution,
                           [&](Index, Point<N> product) { ghost_products_.push_back(product); });
  with_factors([&](auto a, auto factors) {
    const Block<N>* own = a_.own_blocks();
    const Point<N> mask = a_.level_mask();
    const Block<N>* d = inverse_pivots_.data();
    const Index* column = p.column.data();
    const Index* lower = p.lower_start.data();
    const Index* upper = p.upper_start.data();
    const Index* ghost_row = p.ghost_row.data();
    const Point<N>* b = right_side.data();
    Point<N>* x = solution.data();
    Point<N>* y = work_.data();
    const bool shared = own_factors_.empty();
    for (Index i = 0, n = p.n_rows, k = 0; i < n; ++i) {
      const Point<N> level = mask * x[i];
      prefetch_row(d + i, 1);
      prefetch_row(own + i, 1);
      prefetch_row(&a[lower[i]], 3);
      Point<N> r = b[i] - own[i] * x[i];
      for (; ghost_row[k] == i; ++k) r -= ghost_products_[k];
      ProductSum<N, decltype(a)> sum;
      sum.add_row(a, column, upper[i], upper[i + 1], x, level);
      if (shared) {
        for (Index s = lower[i]; s < lower[i + 1]; ++s)
          sum.add(a[s], x[column[s]] - level + y[column[s]]);
      } else {
        sum.add_row(a, column, lower[i], lower[i + 1], x, level);
        sum.add_row(factors, column, lower[i], lower[i + 1], y);
      }
      y[i] = d[i] * (r - sum.total());
    }
    backward(factors, y, [x, damping](Index i, Point<N> z, Point<N>) { x[i] += z * damping; });
  });
}

template class BlockIlu<1>;
template class BlockIlu<2>;
template class BlockIlu<3>;
template class BlockIlu<4>;

}  // namespace thalweg
