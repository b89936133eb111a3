#pragma once

#include <algorithm>
#include <memory>

#include "linalg/block/packed_block.hpp"
#include "linalg/block/pattern.hpp"
#include "linalg/operator.hpp"

namespace thalweg {

// How the blocks off the diagonal, the couplings, are stored: as Blocks, or as PackedBlocks where
// there are such. What rounding takes from a coupling is added to its row's diagonal, so that the
// error acts only on differences between neighbours, as an error of 0.4% in a face's coefficient
// would.
// FactoredBlocks are filled by `factored`, whose caller does that.
enum class Couplings { exact, packed, factored };

// What the couplings multiply of the last unknown. A pressure acts through its differences: across
// a cell of aspect ratio 1000 its coupling is 1e6 times that along it, so a diagonal in floats
// would lose the weak direction to round-off. With `differences`, row i is
//
//   (A x)_i = B_i x_i + sum_j A_ij (x_j - level(x_i)),
//
// where level(x) keeps the last unknown alone, and B_i holds the row's sum in its last column.
enum class LastUnknown { values, differences };

// A distributed sparse matrix of N x N blocks. Its vectors hold n_lanes<N> floats for each row.
template <int N>
class BlockMatrix final : public Operator<float> {
 public:
  explicit BlockMatrix(std::shared_ptr<const Pattern> pattern,
                       Couplings couplings = Couplings::exact,
                       LastUnknown last = LastUnknown::values)
      : pattern_(std::move(pattern)),
        couplings_(can_pack && pattern_->n_slots() > n_rows() ? couplings : Couplings::exact),
        ghosts_(pattern_->halo.n_ghosts()),
        last_(last) {
    set_lane(level_mask_, N - 1, last == LastUnknown::differences ? 1 : 0);
    set_zero();
  }

  const Pattern& pattern() const { return *pattern_; }
  Index n_rows() const { return pattern_->n_rows; }
  std::size_t vector_size() const { return static_cast<std::size_t>(n_rows()) * n_lanes<N>; }
  bool is_factored() const { return N == 4 && couplings_ == Couplings::factored; }
  bool is_packed() const { return can_pack && couplings_ != Couplings::exact; }
  LastUnknown last_unknown() const { return last_; }
  // level(x) = level_mask() * x.
  Point<N> level_mask() const { return level_mask_; }

  // By slot; slot i is row i's own block B_i. Not for packed couplings.
  Block<N>& operator[](Index slot) { return blocks_[slot]; }
  const Block<N>& operator[](Index slot) const { return blocks_[slot]; }
  // These two serve any slot. To `add`, slot i is a coupling of row i with itself.
  Block<N> at(Index slot) const {
    if constexpr (N == 4) {
      if (is_factored() && slot >= n_rows()) return factored_[slot - n_rows()].unpacked();
    }
    if constexpr (can_pack) {
      if (slot >= size_of(blocks_)) return packed_[slot - n_rows()].unpacked();
    }
    return blocks_[slot];
  }
  [[gnu::always_inline]] void add(Index row, Index slot, Block<N> block) {
    if constexpr (N == 2) {
      if (slot >= size_of(blocks_)) {
        diagonal_coupling(slot) += Point<2>{block(0, 0), block(1, 1)};
        return;
      }
    } else if constexpr (N == 4) {
      if (slot >= size_of(blocks_)) {
        PackedBlock<4>& coupling = packed_[slot - n_rows()];
        block += coupling.unpacked();
        coupling = PackedBlock<4>(block);
        block -= coupling.unpacked();
        slot = row;
      }
    }
    block.columns[N - 1] *= 1 - static_cast<float>(slot == row) * lane(level_mask_, N - 1);
    blocks_[slot] += block;
  }
  // Of one unknown, or of two whose couplings are packed.
  Point<N>& diagonal_coupling(Index slot) requires(N <= 2) {
    if constexpr (N == 1) {
      return blocks_[slot].columns[0];
    } else {
      return packed_[slot - n_rows()].diagonal;
    }
  }
  FactoredBlock& factored(Index slot) { return factored_[slot - n_rows()]; }
  void set_zero() {
    const Index n_couplings = pattern_->n_slots() - n_rows();
    blocks_.assign(n_rows() + (couplings_ == Couplings::exact ? n_couplings : 0), Block<N>{});
    packed_.assign(couplings_ == Couplings::packed ? n_couplings : 0, PackedBlock<N>{});
    factored_.assign(couplings_ == Couplings::factored ? n_couplings : 0, FactoredBlock{});
  }
  // Gives the blocks' memory back, until `set_zero`.
  void release() {
    blocks_ = Array<Block<N>>();
    packed_ = Array<PackedBlock<N>>();
    factored_ = Array<FactoredBlock>();
  }

  // Calls `kernel` with what reads the couplings by slot, so that its loops need not ask how.
  template <class Kernel>
  void with_couplings(Kernel kernel) const {
    if constexpr (N == 4) {
      if (is_factored()) return kernel(PackedBlocks<FactoredBlock>{factored_.data(), n_rows()});
    }
    if constexpr (can_pack) {
      if (is_packed()) return kernel(PackedBlocks<PackedBlock<N>>{packed_.data(), n_rows()});
    }
    kernel(own_blocks());
  }
  const Block<N>* own_blocks() const { return blocks_.data(); }

  // Calls visit(i, A_ii, couplings) for the rows in order, with what `with_couplings` gives.
  template <class Visit>
  void for_each_diagonal(Visit visit) const {
    const Pattern& p = *pattern_;
    with_couplings([&](auto a) {
      for (Index i = 0, k = 0; i < p.n_rows; ++i) {
        Block<N> block = blocks_[i];
        if (last_ == LastUnknown::differences) {
          Point<N> sum{};
          for (Index s = p.lower_start[i]; s < p.lower_start[i + 1]; ++s)
            sum += unpacked(a[s]).columns[N - 1];
          for (Index s = p.upper_start[i]; s < p.upper_start[i + 1]; ++s)
            sum += unpacked(a[s]).columns[N - 1];
          for (; p.ghost_row[k] == i; ++k)
            sum += unpacked(a[p.first_ghost_slot() + k]).columns[N - 1];
          block.columns[N - 1] -= sum;
        }
        visit(i, block, a);
      }
    });
  }
  Array<Block<N>> diagonal() const {
    Array<Block<N>> all(n_rows());
    for_each_diagonal([&](Index i, const Block<N>& block, auto /*couplings*/) { all[i] = block; });
    return all;
  }

  void apply(std::span<const float> x, std::span<float> y_values) override {
    const auto y = as_points<N>(y_values);
    for_each_product(
        as_points<N>(x), [&](Index i, Point<N> product) { y[i] = product; },
        [&](Index i, Point<N> product) { y[i] += product; });
  }

  // Passes on (row, part of A x): once for each row's own columns, while the ghosts of x are under
  // way, then for each ghost slot. Reads every block once.
  template <class OwnSink, class GhostSink>
  void for_each_product(std::span<const Point<N>> x, OwnSink own, GhostSink ghost) const {
    pattern_->halo.start(x);
    with_couplings([&](auto a) {
      const Block<N>* d = own_blocks();
      const Point<N> mask = level_mask_;
      const Point<N>* values = x.data();
      const Index* column = pattern_->column.data();
      const Index* lower = pattern_->lower_start.data();
      const Index* upper = pattern_->upper_start.data();
      for (Index i = 0, n = n_rows(); i < n; ++i) {
        const Point<N> level = mask * values[i];
        prefetch_row(d + i, 1);
        ProductSum<N, decltype(a)> sum;
        sum.add_row(a, column, lower[i], lower[i + 1], values, level);
        sum.add_row(a, column, upper[i], upper[i + 1], values, level);
        own(i, d[i] * values[i] + sum.total());
      }
    });
    finish_ghost_products(x, ghost);
  }

  // After pattern().halo.start(x): passes on (row, block * ghost of x) for each ghost slot.
  template <class Sink>
  void finish_ghost_products(std::span<const Point<N>> x, Sink sink) const {
    pattern_->halo.finish_into(ghosts_);
    const Index first = pattern_->first_ghost_slot();
    for (Index s = first; s < pattern_->n_slots(); ++s) {
      const Index row = pattern_->ghost_row[s - first];
      sink(row, at(s) * (ghosts_[pattern_->column[s]] - level_mask_ * x[row]));
    }
  }

 private:
  static constexpr bool can_pack = N == 2 || N == 4;

  std::shared_ptr<const Pattern> pattern_;
  Couplings couplings_;
  Array<Block<N>> blocks_;
  Array<PackedBlock<N>> packed_;
  Array<FactoredBlock> factored_;
  mutable Array<Point<N>> ghosts_;
  LastUnknown last_;
  Point<N> level_mask_{};
};

}  // namespace thalweg
