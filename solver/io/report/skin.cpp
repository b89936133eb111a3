#include "solver/io/report/skin.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mesh/core/surfaces.hpp"

namespace thalweg {

void Skin::append(const Skin& other) {
  const std::size_t first = corners.items.size();
  corners.append(other.corners, 0, other.corners.size());
  for (Index& corner : std::span(corners.items).subspan(first)) corner += size_of(points);
  points.insert(points.end(), other.points.begin(), other.points.end());
  faces.insert(faces.end(), other.faces.begin(), other.faces.end());
}

Skin cluster_points(const Skin& skin, const Vec3& origin, double spacing) {
  Array<std::pair<std::array<int, 3>, Index>> cubes(skin.points.size());
  for (Index point = 0; point < size_of(cubes); ++point) {
    const Vec3 place = (skin.points[point] - origin) / spacing;
    for (int axis = 0; axis < 3; ++axis) cubes[point].first[axis] = static_cast<int>(place[axis]);
    cubes[point].second = point;
  }
  std::ranges::sort(cubes);
  Array<Index> cluster_of(cubes.size());
  Array<Vec3> means;
  for (std::size_t first = 0, end = 0; first < cubes.size(); first = end) {
    Vec3 sum;
    for (; end < cubes.size() && cubes[end].first == cubes[first].first; ++end) {
      cluster_of[cubes[end].second] = size_of(means);
      sum += skin.points[cubes[end].second];
    }
    means.push_back(sum / static_cast<double>(end - first));
  }

  Skin coarse;
  std::vector<Index> clusters;
  for (Index face = 0; face < skin.corners.size(); ++face) {
    clusters.clear();
    for (const Index corner : skin.corners[face]) {
      if (std::ranges::count(clusters, cluster_of[corner]) == 0)
        clusters.push_back(cluster_of[corner]);
    }
    if (clusters.size() < 3) continue;
    coarse.corners.push_back(clusters);
    coarse.faces.push_back(skin.faces[face]);
  }
  coarse.points = keep_used_points(means, coarse.corners);
  return coarse;
}

Skin gather(const Skin& part, Communicator& ranks) {
  const auto first_point = static_cast<Index>(ranks.offsets(size_of(part.points))[ranks.rank()]);
  Array<Index> corners = part.corners.items, sizes(part.corners.size());
  for (Index& corner : corners) corner += first_point;
  for (Index face = 0; face < size_of(sizes); ++face) sizes[face] = size_of(part.corners[face]);
  Skin all{ranks.gather(part.points)};
  all.faces = ranks.gather(part.faces);
  all.corners.items = ranks.gather(std::move(corners));
  sizes = ranks.gather(std::move(sizes));
  std::partial_sum(sizes.begin(), sizes.end(), std::back_inserter(all.corners.starts));
  return all;
}

}  // namespace thalweg
