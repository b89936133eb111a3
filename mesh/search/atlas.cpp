#include "mesh/search/atlas.hpp"

#include <utility>

namespace thalweg {

Atlas::Atlas(Communicator& ranks, std::span<const Bounds> items, std::vector<Motion> images)
    : ranks_(ranks),
      images_(std::move(images)),
      boxes_(ranks.all_gather(boxes_around(items, ranks.rank()))),
      tree_(tree_of(boxes_)) {}

// One for the items in each cell of a coarse grid.
std::vector<Atlas::Box> Atlas::boxes_around(std::span<const Bounds> items, int rank) {
  constexpr int n = 4;
  Bounds all;
  for (const Bounds& item : items) all.include(item);
  std::vector<Box> boxes(n * n * n, {{}, rank});
  for (const Bounds& item : items) {
    int cell = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double place =
          (0.5 * (item.min + item.max) - all.min)[axis] / (all.max - all.min)[axis];
      cell = n * cell + (place > 0 ? static_cast<int>(std::min(n * place, n - 1.0)) : 0);
    }
    boxes[cell].bounds.include(item);
  }
  std::erase_if(boxes, [](const Box& box) { return box.bounds.min[0] > box.bounds.max[0]; });
  return boxes;
}

BoxTree Atlas::tree_of(const std::vector<Box>& boxes) {
  std::vector<Bounds> bounds(boxes.size());
  std::ranges::transform(boxes, bounds.begin(), &Box::bounds);
  return BoxTree(bounds);
}

int Atlas::nearest_rank(const Vec3& point) const {
  double least = Bounds::far;
  int rank = 0;
  for (const Motion& image : images_) {
    const Bounds place{image(point), image(point)};
    tree_.search(place, least, [&](Index box) {
      least = boxes_[box].bounds.squared_distance(place);
      rank = boxes_[box].rank;
    });
  }
  return rank;
}

void Atlas::find_ranks_within(const Bounds& place, double squared_reach,
                              std::vector<int>& found) const {
  found.clear();
  for (const Motion& image : images_) {
    tree_.search(bounds_of(std::array{image(place.min), image(place.max)}), squared_reach,
                 [&](Index box) {
                   if (std::ranges::count(found, boxes_[box].rank) == 0)
                     found.push_back(boxes_[box].rank);
                 });
  }
}

}  // namespace thalweg
