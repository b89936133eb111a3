#include "mesh/search/wall_distance.hpp"

#include <numbers>

#include "mesh/core/quality.hpp"

namespace thalweg {
namespace {

// How many periods away, in either direction, the nearest wall can lie.
long periods_within_reach(const Motion& period, const Bounds& extent) {
  if (period.turns()) return std::lround(std::numbers::pi / period.angle());
  double span = 0;
  for (int axis = 0; axis < 3; ++axis) {
    span += std::abs(period.shift[axis]) * (extent.max[axis] - extent.min[axis]);
  }
  return std::lround(span / dot(period.shift, period.shift));
}

// The motions onto the periodic copies of the mesh, the identity first.
std::vector<Motion> periodic_images(const Mesh& mesh) {
  std::vector<Motion> images(1);
  if (mesh.seams.empty()) return images;
  const Bounds extent = extent_of(mesh);
  for (std::size_t pair = 0; pair < mesh.seams.size(); pair += 2) {
    const std::size_t n_before = images.size();
    for (const Motion& period : {mesh.seams[pair].motion, mesh.seams[pair + 1].motion}) {
      Motion power;
      for (long n = periods_within_reach(period, extent); n > 0; --n) {
        power = period.after(power);
        for (std::size_t i = 0; i < n_before; ++i) images.push_back(power.after(images[i]));
      }
    }
  }
  return images;
}

}  // namespace

WallSearch::WallSearch(const Mesh& mesh, const std::vector<int>& patches)
    : tree_(gather(mesh, patches)), images_(periodic_images(mesh)) {}

std::vector<Bounds> WallSearch::gather(const Mesh& mesh, const std::vector<int>& patches) {
  std::vector<Index> counts;
  for (const int patch : patches) {
    for (Index f = mesh.patches[patch].first_face; f < mesh.patches[patch].end_face; ++f) {
      const Index n_before = size_of(facets_);
      for_each_facet(mesh.points, mesh.face_points[f],
                     [&](const Facet& facet) { facets_.push_back(facet); });
      counts.push_back(size_of(facets_) - n_before);
    }
  }
  facets_ = mesh.communicator().all_gather(facets_);
  std::vector<Bounds> boxes;
  for (const Index count : mesh.communicator().all_gather(counts)) {
    Bounds& box = boxes.emplace_back();
    for (const Facet& facet : std::span(facets_).subspan(starts_.back(), count)) {
      box.include(bounds_of(std::array{facet.a, facet.b, facet.c}));
    }
    starts_.push_back(starts_.back() + count);
  }
  return boxes;
}

// Of points equally near, such as those across a channel's middle, the mean is taken, so that
// neither round-off nor the order of the faces decides.
WallSearch::Nearest WallSearch::find(const Vec3& point) {
  constexpr double tie = 1e-9;
  double best = Bounds::far, reach = best;  // Squared.
  Vec3 way;
  for (const Motion& image : images_) {
    const Vec3 moved = image(point);
    const auto try_face = [&](Index face) {
      for (Index facet = starts_[face]; facet < starts_[face + 1]; ++facet) {
        const Vec3 to_facet = facets_[facet].way_from(moved);
        const double squared_distance = dot(to_facet, to_facet);
        if (squared_distance > reach) continue;
        if (squared_distance < (1 - tie) * best) way = {};
        way -= transpose(image.rotation) * to_facet;
        best = std::min(best, squared_distance);
        reach = (1 + tie) * best;
        last_nearest_ = face;
      }
    };
    if (facets_.empty()) break;
    const Index guess = last_nearest_;  // Successive points lie close together.
    try_face(guess);
    tree_.search({moved, moved}, reach, [&](Index face) {
      if (face != guess) try_face(face);
    });
  }
  const double length = norm(way);
  return {std::sqrt(best), length * length > tie * best ? way / length : Vec3{}};
}

Array<double> wall_distance(const Mesh& mesh, const std::vector<int>& wall_patches) {
  WallSearch walls(mesh, wall_patches);
  Array<double> distance(mesh.n_total_cells());
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    distance[cell] = walls.find(mesh.cell_centre[cell]).distance;
  mesh.halo.exchange(distance);
  return distance;
}

}  // namespace thalweg
