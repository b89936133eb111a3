#include "mesh/search/box_tree.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {

BoxTree::BoxTree(std::span<const Bounds> boxes) : boxes_(boxes.begin(), boxes.end()) {
  if (boxes_.empty()) return;
  Bounds all;
  for (const Bounds& box : boxes_) all.include(box);
  if (std::isnormal(all.diagonal())) scale_ = 1 / all.diagonal();
  if (std::isfinite(all.diagonal())) origin_ = (all.min + all.max) / 2;
  Array<Item> items(boxes_.size());
  for (Index k = 0; k < size_of(items); ++k) {
    const auto [min, max] = rounded(boxes_[k]);
    items[k] = {{min[0] + max[0], min[1] + max[1], min[2] + max[2]}, k};
  }
  nodes_.reserve(items.size() / (width - 1) + deepest);
  build(items.data(), items.data() + items.size());
}

BoxTree::Rounded BoxTree::rounded(const Bounds& box) const {
  const auto outwards = [&](double position, double sign) {
    constexpr double farthest = 1e18, round_off = 2e-7;
    const double x = std::clamp(position * scale_, -farthest, farthest);
    return static_cast<float>(x + sign * round_off * (std::abs(x) + 1e-9));
  };
  Rounded result;
  for (int axis = 0; axis < 3; ++axis) {
    result.min[axis] = outwards(box.min[axis] - origin_[axis], -1);
    result.max[axis] = outwards(box.max[axis] - origin_[axis], 1);
  }
  return result;
}

// Sorts the items into runs of that length, by halving them along the axis on which their centres
// spread most.
void BoxTree::split(Item* first, Item* last, std::ptrdiff_t run) {
  if (last - first <= run) return;
  Bounds centres;
  for (const Item* item = first; item != last; ++item)
    centres.include(Vec3{item->centre[0], item->centre[1], item->centre[2]});
  const auto spread = (centres.max - centres.min).components;
  const auto axis = std::ranges::max_element(spread) - spread.begin();
  Item* const middle = first + (last - first + run - 1) / run / 2 * run;
  std::nth_element(first, middle, last,
                   [&](const Item& a, const Item& b) { return a.centre[axis] < b.centre[axis]; });
  split(first, middle, run);
  split(middle, last, run);
}

// Appends the node of these items, and then those below it. Returns their bounds.
Bounds BoxTree::build(Item* first, Item* last) {
  std::ptrdiff_t run = 1;
  while (width * run < last - first) run *= width;
  if (run > 1) split(first, last, run);
  const std::size_t place = nodes_.size();
  nodes_.emplace_back();
  Node node{};
  Bounds all;
  for (Item* end = first; first != last; first = end) {
    end += std::min(run, last - first);
    const int k = std::popcount(node.used);
    node.used |= 1U << k;
    node.children[k] = end - first == 1 ? ~first->number : size_of(nodes_);
    const Bounds box = end - first == 1 ? boxes_[first->number] : build(first, end);
    const auto [min, max] = rounded(box);
    for (int axis = 0; axis < 3; ++axis) {
      node.min[axis][k] = min[axis];
      node.max[axis][k] = max[axis];
    }
    all.include(box);
  }
  nodes_[place] = node;
  return all;
}

}  // namespace thalweg
