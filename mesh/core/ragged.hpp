#pragma once

#include <numeric>
#include <span>

#include "linalg/array.hpp"
#include "linalg/types.hpp"

namespace thalweg {

// A list of index lists, stored back to back.
template <class Item>
struct RaggedOf {
  Array<Index> starts{0};
  Array<Item> items;

  Index size() const { return size_of(starts) - 1; }
  std::span<const Item> operator[](Index i) const {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  std::span<Item> edit(Index i) { return {items.data() + starts[i], items.data() + starts[i + 1]}; }
  template <class Range>
  void push_back(const Range& list) {
    for (const Item item : list) items.push_back(item);
    end_list();
  }
  // The lists of `other` from `first` to before `end`.
  void append(const RaggedOf& other, Index first, Index end) {
    const Index shift = size_of(items) - other.starts[first];
    items.insert(items.end(), other.items.begin() + other.starts[first],
                 other.items.begin() + other.starts[end]);
    for (Index i = first; i < end; ++i) starts.push_back(other.starts[i + 1] + shift);
  }
  // Makes a list of the items that were added since the last one.
  void end_list() { starts.push_back(size_of(items)); }
  void reserve(std::size_t n_lists, std::size_t n_items) {
    starts.reserve(n_lists + 1);
    items.reserve(n_items);
  }
};

using Ragged = RaggedOf<Index>;
using WideRagged = RaggedOf<GlobalIndex>;

// Sorts items into lists, keeping their order. `for_each_item(add)` is run twice, and calls
// add(list, item) for each.
template <class Item, class ForEachItem>
void group_items(Index n_lists, Array<Index>& starts, Array<Item>& items,
                 ForEachItem for_each_item) {
  starts.assign(n_lists + 2, 0);
  for_each_item([&](Index list, Item) { ++starts[list + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items.resize(starts.back());
  for_each_item([&](Index list, Item item) { items[starts[list + 1]++] = item; });
  starts.pop_back();
}

template <class ForEachItem>
Ragged group_items(Index n_lists, ForEachItem for_each_item) {
  Ragged lists;
  group_items(n_lists, lists.starts, lists.items, for_each_item);
  return lists;
}

}  // namespace thalweg
