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
  // For `count` uses of the numbers from `least` to `most`. If those lie densely, each gets a slot.
  NumberTable(GlobalIndex least, GlobalIndex most, std::size_t count) : NumberTable() {
    if (most < least || static_cast<std::size_t>(most - least) >= count) return;
    is_dense_ = true;
    least_ = least;
    slots_.assign(most - least + 1, -1);
  }

  Index size() const { return size_of(numbers_); }
  const Array<GlobalIndex>& numbers() const { return numbers_; }  // By place.

  void reserve(std::size_t count) {
    if (is_dense_ || 2 * count <= slots_.size()) return;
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
    if (is_dense_) return number - least_;
    const auto bits = static_cast<std::uint64_t>(number);
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = ((bits >> 3) * 0x9e3779b97f4a7c15 >> std::countl_zero(mask)) ^ (bits & 7);
    while (slots_[slot] >= 0 && numbers_[slots_[slot]] != number) slot = (slot + 9) & mask;
    return slot;
  }

  bool is_dense_ = false;
  GlobalIndex least_ = 0;
  Array<Index> slots_;
  Array<GlobalIndex> numbers_;
};

}  // namespace thalweg
