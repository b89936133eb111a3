#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "linalg/array.hpp"
#include "linalg/types.hpp"

namespace thalweg {

// Gives 64-bit numbers the places 0, 1, ... as they are met. A hash table with open addressing.
class NumberTable {
 public:
  NumberTable() : slots_(64, -1) {}

  Index size() const { return size_of(numbers_); }
  const Array<GlobalIndex>& numbers() const { return numbers_; }  // By place.

  void reserve(std::size_t count) {
    if (2 * count <= slots_.size()) return;
    slots_.assign(std::bit_ceil(2 * count), -1);
    for (Index place = 0; place < size(); ++place) slots_[slot_of(numbers_[place])] = place;
  }

  Index find(GlobalIndex number) const { return slots_[slot_of(number)]; }  // Or -1.
  Index add(GlobalIndex number) {
    Index& place = slots_[slot_of(number)];
    if (place >= 0) return place;
    place = size();
    numbers_.push_back(number);
    reserve(numbers_.size());
    return size() - 1;
  }

 private:
  // Eight successive numbers share half a cache line.
  std::size_t slot_of(GlobalIndex number) const {
    const auto bits = static_cast<std::uint64_t>(number);
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = ((bits >> 3) * 0x9e3779b97f4a7c15 >> std::countl_zero(mask)) ^ (bits & 7);
    while (slots_[slot] >= 0 && numbers_[slots_[slot]] != number) slot = (slot + 9) & mask;
    return slot;
  }

  Array<Index> slots_;
  Array<GlobalIndex> numbers_;
};

}  // namespace thalweg
