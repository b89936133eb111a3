#include "mesh/search/wall_distance.hpp"

#include <numbers>

#include "linalg/timings.hpp"
#include "mesh/core/facet.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/search/box_tree.hpp"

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

// A flat cylinder around a face, which bounds it far more tightly than a box if it is tilted.
struct Disc {
  explicit Disc(std::span<const Facet> facets) {
    for (const auto& [a, b, c] : facets) {
      centre += (a + b) / (2.0 * static_cast<double>(facets.size()));
      axis += b == c ? Vec3{b[1] - a[1], a[0] - b[0], 0} : cross(b - a, c - a);
    }
    if (norm(axis) > 0) axis = axis / norm(axis);
    for (const auto& [a, b, c] : facets) {
      for (const Vec3& corner : {a, b, c}) {
        radius = std::max(radius, (1 + 1e-7) * norm(corner - centre));
        height = std::max(height, std::abs(dot(corner - centre, axis)));
      }
    }
    height += 1e-12 * (radius + norm(centre));
  }

  double squared_distance(const Vec3& point) const {
    const double along = dot(point - centre, axis);
    const double above = std::max(std::abs(along) - height, 0.0);
    const double beside = std::max(norm(point - centre - along * axis) - radius, 0.0);
    return above * above + beside * beside;
  }

  Vec3 centre, axis;
  double radius = 0, height = 0;
};

class WallSearch {
 public:
  WallSearch(const Mesh& mesh, const std::vector<int>& patches)
      : tree_(gather(mesh, patches)), images_(periodic_images(mesh)) {}

  // Of points equally near, such as those across a channel's middle, the mean is taken, so that
  // neither round-off nor the order of the faces decides. `distance` comes in as a bound. Returns a
  // nearest point.
  Vec3 find(const Vec3& point, double& distance, Vec3& direction) {
    constexpr double tie = 1e-9;
    double best = Bounds::far;  // Squared, like the next.
    double reach = 1.0001 * distance * distance + 1e-20 * dot(point, point);
    Vec3 nearest;
    Vec3 way;
    for (const Motion& image : images_) {
      const Vec3 moved = image(point);
      tree_.search({moved, moved}, reach, [&](Index face) {
        if (discs_[face].squared_distance(moved) > reach) return;
        for (Index facet = starts_[face]; facet < starts_[face + 1]; ++facet) {
          const Vec3 to_facet = facets_[facet].way_from(moved);
          const double squared_distance = dot(to_facet, to_facet);
          if (squared_distance > reach) continue;
          if (squared_distance < (1 - tie) * best) way = {};
          way -= transpose(image.rotation) * to_facet;
          best = std::min(best, squared_distance);
          reach = (1 + tie) * best;
          nearest = moved + to_facet;
        }
      });
    }
    const double length = norm(way);
    distance = std::sqrt(best);
    direction = length * length > tie * best ? way / length : Vec3{};
    return nearest;
  }

 private:
  Array<Bounds> gather(const Mesh& mesh, const std::vector<int>& patches) {
    std::vector<Index> counts;
    for (const int patch : patches) {
      for (Index f = mesh.patches[patch].first_face; f < mesh.patches[patch].end_face; ++f) {
        const Index n_before = size_of(facets_);
        for_each_facet(mesh.points, mesh.face_points[f],
                       [&](const Facet& facet) { facets_.push_back(facet); });
        counts.push_back(size_of(facets_) - n_before);
      }
    }
    if (mesh.communicator().size() > 1) {
      const auto all = mesh.communicator().all_gather(std::vector(facets_.begin(), facets_.end()));
      facets_.assign(all.begin(), all.end());
    }
    Array<Bounds> boxes;
    for (const Index count : mesh.communicator().all_gather(counts)) {
      const auto facets = std::span(facets_).subspan(starts_.back(), count);
      Bounds& box = boxes.emplace_back();
      for (const Facet& facet : facets)
        box.include(bounds_of(std::array{facet.a, facet.b, facet.c}));
      discs_.emplace_back(facets);
      starts_.push_back(starts_.back() + count);
    }
    return boxes;
  }

  Array<Facet> facets_;
  Array<Disc> discs_;
  std::vector<Index> starts_{0};  // Of each face's facets.
  BoxTree tree_;
  std::vector<Motion> images_;
};

}  // namespace

NearestWalls find_nearest_walls(const Mesh& mesh, const std::vector<int>& patches) {
  const ScopedTimer timer("wall distance");
  WallSearch search(mesh, patches);
  NearestWalls walls{Array<double>(mesh.n_total_cells(), Bounds::far),
                     Array<Vec3>(mesh.n_total_cells())};
  // In layers, a cell's nearest point is also that of a neighbour, which then has little to search.
  for (Index cell = 0, f = 0; cell < mesh.n_cells; ++cell) {
    const Vec3 nearest =
        search.find(mesh.cell_centre[cell], walls.distances[cell], walls.directions[cell]);
    const auto bound = [&](Index other) {
      if (other <= cell || other >= mesh.n_cells || walls.distances[cell] == Bounds::far) return;
      walls.distances[other] =
          std::min(walls.distances[other], norm(mesh.cell_centre[other] - nearest));
    };
    bound(cell + 1);
    for (; f < mesh.n_interior_faces && mesh.owner[f] <= cell; ++f) bound(mesh.neighbour[f]);
  }
  mesh.halo.exchange(walls.distances);
  mesh.halo.exchange(walls.directions);
  for (const auto& [cell, rotation] : mesh.turned_ghosts)
    walls.directions[cell] = rotation * walls.directions[cell];
  return walls;
}

}  // namespace thalweg
