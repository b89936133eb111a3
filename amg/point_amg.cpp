#include "amg/point_amg.hpp"

#include <bit>
#include <cmath>
#include <optional>
#include <utility>

#include "amg/coarsest.hpp"
#include "amg/transfer.hpp"
#include "linalg/timings.hpp"
#include "linalg/vector_ops.hpp"

namespace thalweg {
namespace {

constexpr Index largest_coarsest_system = 120;  // Unknowns.
constexpr Index fewest_rows_per_rank = 300;
constexpr Index fewest_packed_rows = 10000;  // Smaller levels stay in the cache.
constexpr int ranks_per_gathering = 8;

// A coupling's strength is its share of the diagonal in the last unknown, seen from the end where
// it is less, which keeps aggregates off a jump in coefficients. For the flow that unknown is the
// pressure, which follows the mesh's shape rather than the wind.
template <int N>
[[gnu::flatten]] StrengthGraph strength_graph(const BlockMatrix<N>& a) {
  const Pattern& p = a.pattern();
  StrengthGraph graph;
  graph.start.resize(p.n_rows + 1);
  for (Index i = 0; i <= p.n_rows; ++i) {
    graph.start[i] = p.lower_start[i] - p.lower_start[0] + p.upper_start[i] - p.upper_start[0];
  }
  graph.links.resize(graph.start.back());
  Array<float> diagonal(p.n_rows);
  a.for_each_diagonal([&](Index i, const Block<N>& block, auto /*couplings*/) {
    diagonal[i] = block(N - 1, N - 1);
  });
  const auto share = [&](Index slot, Index row) {
    return std::abs(a.at(slot)(N - 1, N - 1) / diagonal[row]);
  };
  for (Index i = 0; i < p.n_rows; ++i) {
    for (Index s = p.lower_start[i]; s < p.lower_start[i + 1]; ++s) {
      const Index j = p.column[s];
      const Index mirror = p.mirror[s - p.n_rows];
      const float strength = std::min(share(s, i), share(mirror, j));
      graph.links[graph.start[i] + s - p.lower_start[i]] = {j, strength};
      graph.links[graph.start[j + 1] - (p.upper_start[j + 1] - mirror)] = {i, strength};
    }
  }
  return graph;
}

template <int N>
std::span<float> as_floats(Array<Point<N>>& points) {
  return {reinterpret_cast<float*>(points.data()), points.size() * n_lanes<N>};
}

}  // namespace

// A level either coarsens, or hands its rows to fewer ranks, or is the last.
template <int N>
struct PointAmg<N>::Level {
  explicit Level(const BlockMatrix<N>& finest) : matrix(&finest) {}
  Level(std::shared_ptr<const Pattern> pattern, Couplings couplings, LastUnknown last)
      : own_matrix(std::in_place, std::move(pattern), couplings, last),
        matrix(&*own_matrix),
        b(matrix->n_rows()),
        x(matrix->n_rows()) {}

  std::optional<BlockMatrix<N>> own_matrix;
  const BlockMatrix<N>* matrix;
  Array<Point<N>> b, x;
  Array<Point<N>> product, second_x, second_product;  // For the K-cycle.
  int n_visits = 1;
  bool is_shared = false;  // By several ranks.
  std::optional<BlockIlu<N>> smoother;
  std::optional<Coarsening> coarsening;
  std::optional<Gathering> gathering;
  std::optional<CoarsestSolver<N>> coarsest;
};

template <int N>
PointAmg<N>::PointAmg(const BlockMatrix<N>& matrix, const AmgSettings& settings)
    : matrix_(matrix), settings_(settings) {}

template <int N>
PointAmg<N>::~PointAmg() = default;

template <int N>
void PointAmg<N>::rebuild() {
  Communicator& communicator = matrix_.pattern().communicator();
  const int n_passes = std::countr_zero(static_cast<unsigned>(settings_.aggregate_size));
  levels_.clear();
  lagged_steps_ = {};
  levels_.push_back(std::make_unique<Level>(matrix_));
  int rank_stride = 1;  // Every so many ranks still hold rows.
  auto n_rows = communicator.sum<GlobalIndex>(matrix_.n_rows());
  double work_share = 1;  // This level's rows times its visits, over the finest level's rows.
  for (int depth = 0;; ++depth) {
    Level& level = *levels_.back();
    const Pattern& pattern = level.matrix->pattern();
    const int n_holders = (communicator.size() + rank_stride - 1) / rank_stride;
    level.is_shared = n_holders > 1;
    const bool is_small = n_holders > 1 ? n_rows < GlobalIndex{fewest_rows_per_rank} * n_holders
                                        : n_rows * N <= largest_coarsest_system;
    Aggregates aggregates;
    if (!is_small) aggregates = aggregate_pairwise(strength_graph(*level.matrix), n_passes);
    const GlobalIndex n_coarse = is_small ? 0 : communicator.sum<GlobalIndex>(aggregates.count);
    const double ratio = static_cast<double>(n_coarse) / static_cast<double>(n_rows);
    if (!is_small && ratio < 0.9) {
      level.smoother.emplace(*level.matrix, settings_.ilu);
      level.coarsening.emplace(pattern, std::move(aggregates));
      const bool packs =
          matrix_.is_packed() && (N == 2 || level.coarsening->coarse->n_rows >= fewest_packed_rows);
      levels_.push_back(std::make_unique<Level>(level.coarsening->coarse,
                                                packs ? Couplings::packed : Couplings::exact,
                                                matrix_.last_unknown()));
      n_rows = n_coarse;
      // Second visits are made only while the work keeps falling from level to level.
      work_share *= ratio;
      if (settings_.cycle != Cycle::v && 2 * work_share < std::pow(0.75, depth + 1)) {
        levels_.back()->n_visits = 2;
        work_share *= 2;
      }
    } else if (n_holders > 1) {
      rank_stride *= ranks_per_gathering;
      level.gathering.emplace(pattern, rank_stride);
      levels_.push_back(std::make_unique<Level>(level.gathering->gathered(), Couplings::exact,
                                                matrix_.last_unknown()));
      levels_.back()->n_visits = std::exchange(level.n_visits, 1);
    } else if (is_small) {
      level.coarsest.emplace();
      level.n_visits = 1;
    } else {
      level.smoother.emplace(*level.matrix, settings_.ilu);  // Uncoupled rows.
    }
    update_level(depth);
    if (depth + 1 == n_levels()) return;
  }
}

template <int N>
void PointAmg<N>::update_finest() {
  if (levels_.empty() || !levels_[0]->coarsening) return update();
  levels_[0]->smoother->update();
}

template <int N>
void PointAmg<N>::update() {
  if (levels_.empty()) return rebuild();
  for (int depth = 0; depth < n_levels(); ++depth) update_level(depth);
}

// Factors this level's matrix and forms the next one's.
template <int N>
[[gnu::flatten]] void PointAmg<N>::update_level(int depth) {
  Level& level = *levels_[depth];
  const BlockMatrix<N>& fine = *level.matrix;
  if (level.smoother) level.smoother->update();
  if (level.coarsest) level.coarsest->update(fine);
  if (level.gathering) level.gathering->gather_blocks(fine, *levels_[depth + 1]->own_matrix);
  if (!level.coarsening) return;
  BlockMatrix<N>& coarse = *levels_[depth + 1]->own_matrix;
  coarse.set_zero();
  const Array<Index>& coarse_slot = level.coarsening->coarse_slot;
  const Array<Index>& aggregate = level.coarsening->aggregates.of_point;
  // A packed coupling is rounded once, when its sum is complete.
  std::unique_ptr<BlockMatrix<N>> unrounded;
  if (N == 4 && coarse.is_packed())
    unrounded = std::make_unique<BlockMatrix<N>>(level.coarsening->coarse, Couplings::exact,
                                                 coarse.last_unknown());
  BlockMatrix<N>* const sums = unrounded ? unrounded.get() : &coarse;
  fine.with_couplings([&](auto a) {
    fine.pattern().for_each_slot([&](Index row, Index slot) {
      if (slot == row) {
        (*sums)[aggregate[row]] += fine[row];
      } else {
        sums->add(aggregate[row], coarse_slot[slot], unpacked(a[slot]));
      }
    });
  });
  if (!unrounded) return;
  coarse.pattern().for_each_slot([&](Index row, Index slot) {
    if (slot == row) {
      coarse[row] += (*sums)[row];
    } else {
      coarse.add(row, slot, (*sums)[slot]);
    }
  });
}

template <int N>
void PointAmg<N>::apply(std::span<const float> b, std::span<float> x) {
  const ScopedTimer timer("multigrid");
  Communicator& communicator = matrix_.pattern().communicator();
  lagged_steps_.begin(communicator);
  cycle(0, as_points<N>(b), as_points<N>(x), true);
  lagged_steps_.end(communicator);
}

template <int N>
void PointAmg<N>::cycle(int depth, ConstPoints b, Points x, bool from_zero) {
  Level& level = *levels_[depth];
  if (level.coarsest) return level.coarsest->solve(b, x);
  if (!level.gathering && !level.coarsening) {
    if (from_zero) std::ranges::fill(x, Point<N>{});
    return level.smoother->smooth(b, x, 1);
  }
  Level& next = *levels_[depth + 1];
  if (level.gathering) {
    level.gathering->template gather<Point<N>>(b, next.b);
    solve_coarse(depth + 1);
    return level.gathering->template scatter<Point<N>>(next.x, x);
  }

  const Index* aggregate = level.coarsening->aggregates.of_point.data();
  const Index n_rows = level.matrix->n_rows();
  const bool is_blank = from_zero && settings_.pre_sweeps == 0;  // x, until the correction.
  std::ranges::fill(next.b, Point<N>{});
  if (from_zero && settings_.pre_sweeps == 1) {
    level.smoother->start_and_restrict(b, x, settings_.damping, aggregate, next.b.data());
  } else if (is_blank) {
    for (Index i = 0; i < n_rows; ++i) next.b[aggregate[i]] += b[i];
  } else {
    if (from_zero) std::ranges::fill(x, Point<N>{});
    for (int k = 0; k < settings_.pre_sweeps; ++k) level.smoother->smooth(b, x, settings_.damping);
    const auto subtract = [&](Index i, Point<N> ax) { next.b[aggregate[i]] -= ax; };
    level.matrix->for_each_product(x, subtract, subtract);
    for (Index i = 0; i < n_rows; ++i) next.b[aggregate[i]] += b[i];
  }
  solve_coarse(depth + 1);
  const Point<N>* const correction = next.x.data();
  const auto corrected = [&](Index i) {
    return is_blank ? correction[aggregate[i]] : x[i] + correction[aggregate[i]];
  };
  // The ghosts for the next sweep travel while the correction is made.
  if (settings_.post_sweeps > 0) level.matrix->pattern().halo.start_with(corrected);
  for (Index i = 0; i < n_rows; ++i) x[i] = corrected(i);
  for (int k = 0; k < settings_.post_sweeps; ++k)
    level.smoother->smooth(b, x, settings_.damping, k == 0);
}

template <int N>
void PointAmg<N>::solve_coarse(int depth) {
  Level& level = *levels_[depth];
  cycle(depth, level.b, level.x, true);
  if (level.n_visits == 1) return;
  if (settings_.cycle == Cycle::k) return accelerate(depth);
  cycle(depth, level.b, level.x, false);
}

// Two steps of a Krylov method whose first direction is in level.x: conjugate gradients for a
// symmetric matrix, else minimal residuals.
template <int N>
void PointAmg<N>::accelerate(int depth) {
  Level& level = *levels_[depth];
  for (auto* vector : {&level.product, &level.second_x, &level.second_product}) {
    vector->resize(level.x.size());
  }
  const auto r = as_floats<N>(level.b);
  const auto x1 = as_floats<N>(level.x);
  const auto x2 = as_floats<N>(level.second_x);
  const auto ax1 = as_floats<N>(level.product);
  const auto ax2 = as_floats<N>(level.second_product);
  const auto test1 = settings_.is_symmetric ? x1 : ax1;
  const auto test2 = settings_.is_symmetric ? x2 : ax2;

  level.own_matrix->apply(x1, ax1);
  LaggedSteps::Products products{local_dot(test1, ax1), local_dot(test1, r)};
  // The ranks that hold nothing of a level go along with the one that holds it all.
  const bool is_lagged = level.is_shared, is_void = !is_lagged && !(products[0] > 0);
  const double first_step = is_lagged || is_void ? 1 : products[1] / products[0];
  add_scaled(-first_step, ax1, r);
  cycle(depth, level.b, level.second_x, true);
  level.own_matrix->apply(x2, ax2);
  if (is_void) return;
  products = {products[0], products[1], local_dot(test2, ax1), local_dot(test2, ax2),
              local_dot(test2, r)};
  const auto [step1, step2] =
      is_lagged ? lagged_steps_.visit(products) : best_steps(products, first_step);
  combine(step2, x2, step1, x1);
}

template class PointAmg<1>;
template class PointAmg<2>;
template class PointAmg<3>;
template class PointAmg<4>;

}  // namespace thalweg
