// Finds what is nearest to some points among items that are spread over the ranks, and stay there.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "linalg/parallel/route.hpp"
#include "mesh/core/motion.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {

// A few boxes around each rank's items, known to all. A point is sent to the rank of the nearest
// box, and then to those that its answer leaves within reach. Everything here is collective.
class Atlas {
 public:
  // The `images` of a point count as that point.
  Atlas(Communicator& ranks, std::span<const Bounds> items, std::vector<Motion> images = {{}});

  // find(point, squared_reach) searches this rank's items for any rank's point. merge(k, answer)
  // takes an answer for points[k], and returns the squared distance beyond which none matters.
  template <class Find, class Merge>
  void search(std::span<const Vec3> points, Find find, Merge merge) const {
    constexpr Index batch = 1 << 15;  // Bounds what one rank is asked at once.
    const Index n_points = boxes_.empty() ? 0 : size_of(points);
    for (Index first = 0, end = ranks_.max(n_points); first < end; first += batch) {
      Questions nearest, others;
      for (Index k = first; k < std::min(first + batch, n_points); ++k)
        nearest.add(nearest_rank(points[k]), k, points[k], Bounds::far);
      std::vector<int> near;
      ask(nearest, find, [&](std::size_t j, const auto& answer) {
        const Index k = nearest.askers[j];
        const double reach = merge(k, answer);
        find_ranks_within({points[k], points[k]}, reach, near);
        for (const int rank : near) {
          if (rank != nearest.ranks[j]) others.add(rank, k, points[k], reach);
        }
      });
      ask(others, find,
          [&](std::size_t j, const auto& answer) { merge(others.askers[j], answer); });
    }
  }

  // Those that may have items within a squared distance of a place, which with images must be a
  // point. Not collective.
  void find_ranks_within(const Bounds& place, double squared_reach, std::vector<int>& found) const;

 private:
  struct Box {
    Bounds bounds;
    int rank;
  };
  struct Questions {
    Array<int> ranks;
    Array<Index> askers;
    Array<std::pair<Vec3, double>> places;

    void add(int rank, Index asker, const Vec3& point, double squared_reach) {
      ranks.push_back(rank);
      askers.push_back(asker);
      places.emplace_back(point, squared_reach);
    }
  };

  template <class Find, class Take>
  void ask(const Questions& questions, Find& find, Take take) const {
    Route route(ranks_, questions.ranks);
    const auto asked = route.forth(questions.places);
    Array<decltype(find(Vec3(), 0.0))> answers;
    answers.reserve(asked.size());
    for (const auto& [point, reach] : asked) answers.push_back(find(point, reach));
    answers = route.back(answers);
    for (std::size_t j = 0; j < answers.size(); ++j) take(j, answers[j]);
  }

  static std::vector<Box> boxes_around(std::span<const Bounds> items, int rank);
  static BoxTree tree_of(const std::vector<Box>& boxes);
  int nearest_rank(const Vec3& point) const;

  Communicator& ranks_;
  std::vector<Motion> images_;
  std::vector<Box> boxes_;
  BoxTree tree_;
};

}  // namespace thalweg
