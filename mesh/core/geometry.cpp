// Every product is taken between differences of nearby points, so that thin cells far from the
// origin keep their digits.
#include "mesh/core/geometry.hpp"

#include <fmt/core.h>

#include <vector>

namespace thalweg {
namespace {

// A face as triangles about a hub.
class Fan {
 public:
  void set(std::span<const Vec3> points, std::span<const Index> face) {
    n_ = face.size();
    if (n_ > few_.size()) many_.resize(n_);
    triangles_ = n_ > few_.size() ? many_.data() : few_.data();
    origin_ = points[face[0]];
    hub_ = {};
    for (const Index point : face) hub_ += points[point] - origin_;
    hub_ = hub_ / static_cast<double>(n_);
    if (n_ <= 3) {
      const Vec3 edge = points[face[1]] - origin_;
      area_ = n_ == 2 ? Vec3{edge[1], -edge[0], 0} : 0.5 * cross(edge, points[face[2]] - origin_);
      n_ = 0;  // The hub is the centroid.
      return;
    }
    area_ = {};
    Vec3 from = points[face.back()] - origin_ - hub_;
    for (std::size_t i = 0; i < n_; ++i) {
      const Vec3 to = points[face[i]] - origin_ - hub_;
      triangles_[i] = {0.5 * cross(from, to), (from + to) / 3};
      area_ += triangles_[i].area;
      from = to;
    }
  }

  const Vec3& area() const { return area_; }
  Vec3 centre() const {
    const double squared_area = dot(area_, area_);
    return origin_ + (squared_area > 0 ? hub_ + moment(area_) / squared_area : hub_);
  }

  // Adds the cone from an apex to this face: its volume times the dimension, and that times the
  // centroid of its base as seen from the apex.
  void add_cone(const Vec3& apex, double sign, double& volume, Vec3& first_moment) const {
    const Vec3 height = origin_ - apex + hub_;
    const double size = dot(height, area_);
    volume += sign * size;
    first_moment += sign * (size * height + moment(height));
  }

 private:
  // The triangles' centres about the hub, weighted by their areas along a direction.
  Vec3 moment(const Vec3& direction) const {
    Vec3 sum;
    for (std::size_t i = 0; i < n_; ++i) {
      sum += dot(direction, triangles_[i].area) * triangles_[i].centre;
    }
    return sum;
  }

  std::size_t n_ = 0;
  Vec3 origin_;
  Vec3 hub_;  // From the origin.
  Vec3 area_;
  FaceGeometry* triangles_ = nullptr;
  std::array<FaceGeometry, 8> few_;
  std::vector<FaceGeometry> many_;
};

}  // namespace

FaceGeometry measure_face(std::span<const Vec3> points, std::span<const Index> face) {
  Fan fan;
  fan.set(points, face);
  return {fan.area(), fan.centre()};
}

[[gnu::flatten]] Geometry measure_cells(int dimension, Index n_cells, std::span<const Vec3> points,
                                        const Ragged& face_points, std::span<const Index> owner,
                                        std::span<const Index> neighbour) {
  Geometry geometry;
  auto& [face_area, face_centre, centre, volume] = geometry;
  face_area.reserve(owner.size());
  face_centre.reserve(owner.size());
  centre.resize(n_cells);
  volume.resize(n_cells);
  Array<Index> apex(n_cells, -1);  // Any point of the cell.
  Fan fan;
  for (Index face = 0; face < size_of(owner); ++face) {
    const auto corners = face_points[face];
    fan.set(points, corners);
    face_area.push_back(fan.area());
    face_centre.push_back(fan.centre());
    const auto add_to = [&](Index cell, double sign) {
      if (apex[cell] < 0) apex[cell] = corners[0];
      fan.add_cone(points[apex[cell]], sign, geometry.cell_volume[cell],
                   geometry.cell_centre[cell]);
    };
    add_to(owner[face], 1);
    if (face < size_of(neighbour) && neighbour[face] < n_cells) add_to(neighbour[face], -1);
  }
  const double to_centroid = dimension / (dimension + 1.0);
  for (Index cell = 0; cell < n_cells; ++cell) {
    if (apex[cell] < 0) continue;
    centre[cell] =
        points[apex[cell]] + (volume[cell] != 0 ? to_centroid / volume[cell] : 0) * centre[cell];
    volume[cell] /= dimension;
  }
  return geometry;
}

Vec3 mean_point(std::span<const Vec3> points, std::span<const Index> indices) {
  Vec3 sum;
  for (const Index point : indices) sum += points[point] - points[indices[0]];
  return points[indices[0]] + sum / static_cast<double>(indices.size());
}

Vec3 mean_point(std::span<const Vec3> points) {
  Vec3 sum;
  for (const Vec3& point : points) sum += point - points[0];
  return points[0] + sum / static_cast<double>(points.size());
}

std::string describe(const Vec3& position) {
  return fmt::format("({:.6g}, {:.6g}, {:.6g})", position[0], position[1], position[2]);
}

}  // namespace thalweg
