#pragma once

#include <algorithm>
#include <memory>

#include "linalg/block/packed_block.hpp"
#include "linalg/block/pattern.hpp"
#include "linalg/operator.hpp"

namespace thalweg {

// The sum of blocks[s] * x[column[s]] over a range of slots.
template <class Blocks, class Values>
inline Values row_product(Blocks blocks, const Index* column, Index first, Index end,
                          const Values* x) {
  Values sum{};
  for (Index s = first; s < end; ++s) sum += blocks[s] * x[column[s]];
  return sum;
}

// How the blocks off the diagonal, the couplings, are stored. Only 4x4 blocks are ever packed. What
// rounding takes from a coupling is added to its row's diagonal, so that the error acts only on
// differences between neighbours, as an error of 0.4% in a face's coefficient would.
enum class Couplings { exact, packed };

// A distributed sparse matrix of N x N blocks. Its vectors hold n_lanes<N> floats for each row.
template <int N>
class BlockMatrix final : public Operator<float> {
 public:
  explicit BlockMatrix(std::shared_ptr<const Pattern> pattern,
                       Couplings couplings = Couplings::exact)
      : pattern_(std::move(pattern)),
        blocks_(N == 4 && couplings == Couplings::packed ? n_rows() : pattern_->n_slots()),
        packed_(pattern_->n_slots() - size_of(blocks_)),
        ghosts_(pattern_->halo.n_ghosts()) {}

  const Pattern& pattern() const { return *pattern_; }
  Index n_rows() const { return pattern_->n_rows; }
  std::size_t vector_size() const { return static_cast<std::size_t>(n_rows()) * n_lanes<N>; }
  bool is_packed() const { return N == 4 && !packed_.empty(); }

  // By slot; the diagonal block of row i is slot i. Not for packed couplings.
  Block<N>& operator[](Index slot) { return blocks_[slot]; }
  const Block<N>& operator[](Index slot) const { return blocks_[slot]; }
  // These two serve any slot.
  Block<N> at(Index slot) const {
    if constexpr (N == 4) {
      if (slot >= size_of(blocks_)) return packed_[slot - n_rows()].unpacked();
    }
    return blocks_[slot];
  }
  [[gnu::always_inline]] void add(Index row, Index slot, Block<N> block) {
    if constexpr (N == 4) {
      if (slot >= size_of(blocks_)) {
        PackedBlock& coupling = packed_[slot - n_rows()];
        block += coupling.unpacked();
        coupling = PackedBlock(block);
        block -= coupling.unpacked();
        slot = row;
      }
    }
    blocks_[slot] += block;
  }
  void set_zero() {
    std::ranges::fill(blocks_, Block<N>{});
    std::ranges::fill(packed_, PackedBlock{});
  }

  // Calls `kernel` with what reads the couplings by slot, so that its loops need not ask how.
  template <class Kernel>
  void with_couplings(Kernel kernel) const {
    if constexpr (N == 4) {
      if (is_packed()) return kernel(PackedBlocks{packed_.data(), n_rows()});
    }
    kernel(diagonal());
  }
  const Block<N>* diagonal() const { return blocks_.data(); }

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
      const Block<N>* d = diagonal();
      const Point<N>* values = x.data();
      const Index* column = pattern_->column.data();
      const Index* lower = pattern_->lower_start.data();
      const Index* upper = pattern_->upper_start.data();
      for (Index i = 0, n = n_rows(); i < n; ++i) {
        own(i, d[i] * values[i] + row_product(a, column, lower[i], lower[i + 1], values) +
                   row_product(a, column, upper[i], upper[i + 1], values));
      }
    });
    finish_ghost_products(ghost);
  }

  // After pattern().halo.start(x): passes on (row, block * ghost of x) for each ghost slot.
  template <class Sink>
  void finish_ghost_products(Sink sink) const {
    pattern_->halo.finish_into(ghosts_);
    const Index first = pattern_->first_ghost_slot();
    for (Index s = first; s < pattern_->n_slots(); ++s) {
      sink(pattern_->ghost_row[s - first], at(s) * ghosts_[pattern_->column[s]]);
    }
  }

 private:
  std::shared_ptr<const Pattern> pattern_;
  Array<Block<N>> blocks_;
  Array<PackedBlock> packed_;
  mutable Array<Point<N>> ghosts_;
};

}  // namespace thalweg
