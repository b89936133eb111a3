#include "mesh/search/territories.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "mesh/core/bounds.hpp"

namespace thalweg {

Territories::Territories(Communicator& ranks, std::span<const Vec3> points) : cuts_(ranks.size()) {
  constexpr std::size_t samples_per_rank = 256;
  if (ranks.size() == 1) return;
  const std::size_t stride = 1 + ranks.sum(points.size()) / (samples_per_rank * cuts_.size());
  std::minstd_rand random(ranks.rank() + 1);  // A fixed place in each stride may follow a grid.
  std::vector<Vec3> samples;
  for (std::size_t first = 0; first < points.size(); first += stride) {
    const std::size_t k = first + random() % stride;
    if (k < points.size() && std::isfinite(norm(points[k]))) samples.push_back(points[k]);
  }
  samples = ranks.gather(samples);
  bisect(0, ranks.size(), samples);
  ranks.broadcast(cuts_);
}

void Territories::bisect(int first, int end, std::span<Vec3> samples) {
  if (end - first == 1 || samples.empty()) return;
  const Bounds bounds = bounds_of(samples);
  const auto sides = (bounds.max - bounds.min).components;
  const auto axis = static_cast<int>(std::ranges::max_element(sides) - sides.begin());
  const int middle = (first + end) / 2;
  const auto n_below = std::ssize(samples) * (middle - first) / (end - first);
  std::nth_element(samples.begin(), samples.begin() + n_below, samples.end(),
                   [&](const Vec3& a, const Vec3& b) { return a[axis] < b[axis]; });
  cuts_[middle] = {axis, samples[n_below][axis]};
  bisect(first, middle, samples.first(n_below));
  bisect(middle, end, samples.subspan(n_below));
}

}  // namespace thalweg
