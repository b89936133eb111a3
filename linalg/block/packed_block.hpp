// The couplings of a matrix in fewer bytes than a Block's, and the sums of their products.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <type_traits>

#include "linalg/block/block.hpp"
#include "linalg/types.hpp"

namespace thalweg {

// Only blocks of two and four unknowns have a packed form.
template <int N>
struct PackedBlock {};

// Its diagonal, for two unknowns that meet only within a point.
template <>
struct PackedBlock<2> {
  Block<2> unpacked() const { return {Point<2>{diagonal[0], 0}, Point<2>{0, diagonal[1]}}; }

  Point<2> diagonal{};
};

// Half a cache line, in which each entry keeps its exponent and eight significant bits.
template <>
struct PackedBlock<4> {
  using TwoColumns = float __attribute__((vector_size(32)));

  PackedBlock() = default;
  // Rounds to the nearest, and both signs alike.
  explicit PackedBlock(const Block<4>& block)
      : words_(rounded(block.columns[0], block.columns[2]) << 16 |
               rounded(block.columns[1], block.columns[3])) {}

  TwoColumns even_columns() const { return reinterpret_cast<TwoColumns>(words_ & 0xffff0000); }
  TwoColumns odd_columns() const { return reinterpret_cast<TwoColumns>(words_ << 16); }
  static Point<4> first(TwoColumns two) { return __builtin_shufflevector(two, two, 0, 1, 2, 3); }
  static Point<4> second(TwoColumns two) { return __builtin_shufflevector(two, two, 4, 5, 6, 7); }
  Block<4> unpacked() const {
    const TwoColumns even = even_columns(), odd = odd_columns();
    return {first(even), first(odd), second(even), second(odd)};
  }

 private:
  using Words = std::uint32_t __attribute__((vector_size(32)));

  static Words rounded(Point<4> a, Point<4> b) {
    const TwoColumns both = __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7);
    return (reinterpret_cast<Words>(both) + 0x8000) >> 16;
  }

  Words words_{};
};

// A quarter of a cache line, with the same precision, for what a face gives a velocity u and a
// pressure p. They change its flux by t = s . u + k p, and the rows by (c t + s p - a u, t).
class FactoredBlock {
 public:
  Point<4> flux() const { return reinterpret_cast<Point<4>>(words_ & 0xffff0000); }  // s, k
  Point<4> carried() const { return reinterpret_cast<Point<4>>(words_ << 16); }      // c, a

  // Adds s, k and a, and replaces c.
  void add(Point<4> more_flux, Point<4> more_carried) {
    more_carried[3] += carried()[3];
    words_ = rounded(flux() + more_flux) << 16 | rounded(more_carried);
  }
  Block<4> unpacked() const {
    const Point<4> s = flux(), c = carried(), rows{c[0], c[1], c[2], 1};
    return {rows * s[0] - Point<4>{c[3], 0, 0, 0}, rows * s[1] - Point<4>{0, c[3], 0, 0},
            rows * s[2] - Point<4>{0, 0, c[3], 0}, rows * s[3] + Point<4>{s[0], s[1], s[2], 0}};
  }

 private:
  using Words = std::uint32_t __attribute__((vector_size(16)));

  static Words rounded(Point<4> values) { return (reinterpret_cast<Words>(values) + 0x8000) >> 16; }

  Words words_{};
};

// Reads the packed blocks of a matrix by slot, as a pointer reads plain ones.
template <class Packed>
struct PackedBlocks {
  const Packed* blocks;
  std::ptrdiff_t first_slot;

  const Packed& operator[](std::ptrdiff_t slot) const { return blocks[slot - first_slot]; }
};

template <int N>
inline const Block<N>& unpacked(const Block<N>& block) {
  return block;
}
template <class Packed>
inline auto unpacked(const Packed& block) -> decltype(block.unpacked()) {
  return block.unpacked();
}

// Fetches what a sweep will read some rows on, at about so many items to a row; or back, if that is
// negative. The processor's own prefetching loses a third of the bandwidth on so many streams.
template <class T>
inline void prefetch_row(const T* now, int per_row) {
  constexpr int lead = 32;
  const auto* place = reinterpret_cast<const char*>(now + lead * per_row);
  __builtin_prefetch(place);
  if (sizeof(T) * std::abs(per_row) > 64) __builtin_prefetch(place + 64);
}

// A sum of couplings times points. Packed 4x4 blocks are multiplied two columns at a time.
template <int N, class Blocks>
class ProductSum {
 public:
  void add(const Block<N>& block, Point<N> x) { sum_ += block * x; }
  void add(const PackedBlock<N>& block, Point<N> x) {
    if constexpr (N == 2) {
      sum_ += block.diagonal * x;
    } else if constexpr (N == 4) {
      const TwoColumns wide = __builtin_shufflevector(x, x, 0, 1, 2, 3, -1, -1, -1, -1);
      halves_ +=
          block.even_columns() * __builtin_shufflevector(wide, wide, 0, 0, 0, 0, 2, 2, 2, 2) +
          block.odd_columns() * __builtin_shufflevector(wide, wide, 1, 1, 1, 1, 3, 3, 3, 3);
    }
  }
  void add(const FactoredBlock& block, Point<4> x) {
    const Point<4> s = block.flux(), c = block.carried();
    Point<4> t = s * x;
    t += __builtin_shufflevector(t, t, 1, 0, 3, 2);
    t += __builtin_shufflevector(t, t, 2, 3, 0, 1);
    momenta_ += c * t + (s * x[3] - c[3] * x);
    fluxes_ += t;
  }
  // Of blocks[s] * (x[column[s]] - level), over a range of slots.
  void add_row(Blocks blocks, const Index* column, Index first, Index end, const Point<N>* x,
               Point<N> level = Point<N>{}) {
    prefetch_row(&blocks[first], 3);
    for (Index s = first; s < end; ++s) add(blocks[s], x[column[s]] - level);
  }
  Point<N> total() const {
    if constexpr (N == 4) {
      if constexpr (std::is_same_v<Coupling, FactoredBlock>)
        return __builtin_shufflevector(momenta_, fluxes_, 0, 1, 2, 7);
      if constexpr (std::is_same_v<Coupling, PackedBlock<4>>)
        return PackedBlock<4>::first(halves_) + PackedBlock<4>::second(halves_);
    }
    return sum_;
  }

 private:
  using TwoColumns = PackedBlock<4>::TwoColumns;
  using Coupling = std::remove_cvref_t<decltype(std::declval<Blocks>()[0])>;

  Point<N> sum_{};
  TwoColumns halves_{};
  Point<4> momenta_{}, fluxes_{};
};

}  // namespace thalweg
