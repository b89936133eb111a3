#pragma once

#include <array>
#include <bit>
#include <span>

#include "linalg/array.hpp"
#include "linalg/types.hpp"
#include "mesh/core/bounds.hpp"

namespace thalweg {

// A hierarchy of bounding boxes, for finding the items near a place. A node tests its eight
// children at once, in floats that are rounded outwards.
class BoxTree {
 public:
  explicit BoxTree(std::span<const Bounds> boxes);

  // Calls visit(item) for each item whose box is within a squared distance of `place`, nearer
  // branches first. `visit` may lower `squared_reach`, which narrows the rest of the search.
  template <class Visit>
  void search(const Bounds& place, const double& squared_reach, Visit visit) const {
    if (nodes_.empty()) return;
    struct Branch {
      Index child;
      float gap;  // Squared.
    };
    std::array<Branch, deepest * width> stack;
    stack[0] = {0, 0};
    const Rounded near = rounded(place);
    for (int n = 1; n > 0;) {
      const auto [child, gap] = stack[--n];
      const float reach = rounded_reach(squared_reach);
      if (gap > reach) continue;
      if (child < 0) {
        if (boxes_[~child].squared_distance(place) <= squared_reach) visit(~child);
        continue;
      }
      const Node& node = nodes_[child];
      const Lanes gaps = node.squared_gaps(near);
      const int first = n;
      for (unsigned bits = lanes_within(gaps, reach) & node.used; bits != 0; bits &= bits - 1) {
        const int k = std::countr_zero(bits);
        stack[n++] = {node.children[k], gaps[k]};
      }
      for (int k = first; k + 1 < n; ++k) {
        if (stack[k].gap < stack[n - 1].gap) std::swap(stack[k], stack[n - 1]);
      }
    }
  }

 private:
  static constexpr int width = 8;
  static constexpr int deepest = 12;
  using Lanes = float __attribute__((vector_size(4 * width)));

  struct Rounded {  // From `origin_`, in units of the tree's size.
    std::array<float, 3> min, max;
  };
  struct Node {
    std::array<Lanes, 3> min, max;
    std::array<Index, width> children;  // A node, or the complement of an item.
    unsigned used;                      // A bit for each.

    Lanes squared_gaps(const Rounded& place) const {
      Lanes sum{};
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        const Lanes below = min[axis] - place.max[axis], above = place.min[axis] - max[axis];
        Lanes gap = below > above ? below : above;
        gap = gap > 0 ? gap : Lanes{};
        sum += gap * gap;
      }
      return sum;
    }
  };
  struct Item {
    std::array<float, 3> centre;
    Index number;
  };

  static unsigned lanes_within(Lanes gaps, float reach) {
#ifdef __AVX__
    return __builtin_ia32_movmskps256(reinterpret_cast<Lanes>(gaps <= reach));
#else
    unsigned bits = 0;
    for (int k = 0; k < width; ++k) bits |= gaps[k] <= reach ? 1U << k : 0;
    return bits;
#endif
  }
  Rounded rounded(const Bounds& box) const;
  float rounded_reach(double squared) const {
    return static_cast<float>(std::min(1.00001 * squared * scale_ * scale_, 1e38));
  }
  Bounds build(Item* first, Item* last);
  static void split(Item* first, Item* last, std::ptrdiff_t run);

  Array<Bounds> boxes_;
  Vec3 origin_;
  double scale_ = 1;
  Array<Node> nodes_;
};

}  // namespace thalweg
