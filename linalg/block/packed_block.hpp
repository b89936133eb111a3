// A 4x4 block in half a cache line: each entry keeps its exponent and eight significant bits.
#pragma once

#include <cstdint>

#include "linalg/block/block.hpp"

namespace thalweg {

class PackedBlock {
 public:
  PackedBlock() = default;
  // Rounds to the nearest, and both signs alike.
  explicit PackedBlock(const Block<4>& block)
      : pairs_{join(block.columns[0], block.columns[1]), join(block.columns[2], block.columns[3])} {
  }

  Block<4> unpacked() const {
    return {high(pairs_[0]), low(pairs_[0]), high(pairs_[1]), low(pairs_[1])};
  }

 private:
  using Words = std::uint32_t __attribute__((vector_size(16)));

  static Words rounded(Point<4> column) { return (reinterpret_cast<Words>(column) + 0x8000) >> 16; }
  static Words join(Point<4> first, Point<4> second) {
    return rounded(first) << 16 | rounded(second);
  }
  static Point<4> high(Words pair) { return reinterpret_cast<Point<4>>(pair & 0xffff0000); }
  static Point<4> low(Words pair) { return reinterpret_cast<Point<4>>(pair << 16); }

  std::array<Words, 2> pairs_{};  // Of columns.
};

// Reads the packed blocks of a matrix by slot, as a pointer reads plain ones.
struct PackedBlocks {
  const PackedBlock* blocks;
  std::ptrdiff_t first_slot;

  Block<4> operator[](std::ptrdiff_t slot) const { return blocks[slot - first_slot].unpacked(); }
};

}  // namespace thalweg
