#include "mesh/search/wall_distance.hpp"

#include <numbers>

#include "linalg/parallel/parcel.hpp"
#include "linalg/timings.hpp"
#include "mesh/core/facet.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/search/atlas.hpp"
#include "mesh/search/box_tree.hpp"
#include "mesh/search/territories.hpp"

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

// Of points equally near, such as those across a channel's middle, the mean is taken, so that
// neither round-off nor the order of the faces decides.
struct Nearest {
  static constexpr double tie = 1e-9;

  double squared_distance = Bounds::far;
  Vec3 way;  // From the wall.

  double squared_reach() const { return (1 + tie) * squared_distance; }
  void include(const Nearest& other) {
    if (other.squared_distance > squared_reach()) return;
    if (other.squared_distance < (1 - tie) * squared_distance) way = {};
    way += other.way;
    squared_distance = std::min(squared_distance, other.squared_distance);
  }
  Vec3 direction() const {
    const double length = norm(way);
    return length * length > tie * squared_distance ? way / length : Vec3{};
  }
};

// The wall faces in one rank's territory.
class WallSearch {
 public:
  WallSearch(const Mesh& mesh, const std::vector<int>& patches)
      : boxes_(take_faces(mesh, patches)), tree_(boxes_), images_(periodic_images(mesh)) {}

  Atlas atlas(Communicator& ranks) const { return {ranks, boxes_, images_}; }

  // A squared reach that takes in a wall at that distance, despite round-off.
  static double reach_for(const Vec3& point, double distance) {
    return 1.0001 * distance * distance + 1e-20 * dot(point, point);
  }

  // Within a squared `reach`. If there is a wall, `foot` becomes a nearest point on it.
  Nearest find(const Vec3& point, double reach, Vec3& foot) const {
    Nearest nearest;
    for (const Motion& image : images_) {
      const Vec3 moved = image(point);
      tree_.search({moved, moved}, reach, [&](Index face) {
        if (discs_[face].squared_distance(moved) > reach) return;
        for (Index facet = starts_[face]; facet < starts_[face + 1]; ++facet) {
          const Vec3 to_facet = facets_[facet].way_from(moved);
          const double squared_distance = dot(to_facet, to_facet);
          if (squared_distance > reach) continue;
          nearest.include({squared_distance, -(transpose(image.rotation) * to_facet)});
          reach = nearest.squared_reach();
          foot = moved + to_facet;
        }
      });
    }
    return nearest;
  }

 private:
  Array<Bounds> take_faces(const Mesh& mesh, const std::vector<int>& patches) {
    Communicator& ranks = mesh.communicator();
    std::vector<Index> faces;
    std::vector<Vec3> centres;
    for (const int patch : patches) {
      for (Index f = mesh.patches[patch].first_face; f < mesh.patches[patch].end_face; ++f) {
        faces.push_back(f);
        centres.push_back(mesh.face_centre[f]);
      }
    }
    const Territories territories(ranks, centres);
    std::vector<Parcel> parcels(ranks.size());
    std::vector<Facet> facets;
    for (const Index f : faces) {
      facets.clear();
      for_each_facet(mesh.points, mesh.face_points[f],
                     [&](const Facet& facet) { facets.push_back(facet); });
      parcels[territories.rank_of(mesh.face_centre[f])].put_all(facets);
    }
    Array<Bounds> boxes;
    for (Parcel& parcel : exchange_parcels(ranks, std::move(parcels))) {
      while (!parcel.is_read()) {
        parcel.take_all(facets);
        Bounds& box = boxes.emplace_back();
        for (const Facet& facet : facets)
          box.include(bounds_of(std::array{facet.a, facet.b, facet.c}));
        discs_.emplace_back(facets);
        facets_.insert(facets_.end(), facets.begin(), facets.end());
        starts_.push_back(size_of(facets_));
      }
    }
    return boxes;
  }

  Array<Facet> facets_;
  Array<Disc> discs_;
  std::vector<Index> starts_{0};  // Of each face's facets.
  Array<Bounds> boxes_;
  BoxTree tree_;
  std::vector<Motion> images_;
};

// In layers, a cell's nearest point is also that of a neighbour, which then has little to search.
Array<Nearest> search_alone(const Mesh& mesh, const WallSearch& search) {
  Array<Nearest> found(mesh.n_cells);
  Array<double> bounds(mesh.n_cells, Bounds::far);
  for (Index cell = 0, f = 0; cell < mesh.n_cells; ++cell) {
    const Vec3& centre = mesh.cell_centre[cell];
    Vec3 foot{Bounds::far, 0, 0};
    found[cell] = search.find(centre, WallSearch::reach_for(centre, bounds[cell]), foot);
    const auto bound = [&](Index other) {
      if (other <= cell || other >= mesh.n_cells) return;
      bounds[other] = std::min(bounds[other], norm(mesh.cell_centre[other] - foot));
    };
    bound(cell + 1);
    for (; f < mesh.n_interior_faces && mesh.owner[f] <= cell; ++f) bound(mesh.neighbour[f]);
  }
  return found;
}

// A rank's questions come in the order of its cells, so each answer bounds the next.
Array<Nearest> search_together(const Mesh& mesh, const WallSearch& search) {
  Array<Nearest> found(mesh.n_cells);
  Vec3 foot{Bounds::far, 0, 0};
  search.atlas(mesh.communicator())
      .search(
          std::span(mesh.cell_centre).first(mesh.n_cells),
          [&](const Vec3& point, double reach) {
            return search.find(
                point, std::min(reach, WallSearch::reach_for(point, norm(point - foot))), foot);
          },
          [&](Index cell, const Nearest& answer) {
            found[cell].include(answer);
            return found[cell].squared_reach();
          });
  return found;
}

}  // namespace

NearestWalls find_nearest_walls(const Mesh& mesh, const std::vector<int>& patches) {
  const ScopedTimer timer("wall distance");
  const WallSearch search(mesh, patches);
  const Array<Nearest> found =
      (mesh.communicator().size() == 1 ? search_alone : search_together)(mesh, search);
  NearestWalls walls{Array<double>(mesh.n_total_cells()), Array<Vec3>(mesh.n_total_cells())};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    walls.distances[cell] = std::sqrt(found[cell].squared_distance);
    walls.directions[cell] = found[cell].direction();
  }
  mesh.halo.exchange(walls.distances);
  mesh.halo.exchange(walls.directions);
  for (const auto& [cell, rotation] : mesh.turned_ghosts)
    walls.directions[cell] = rotation * walls.directions[cell];
  return walls;
}

}  // namespace thalweg
