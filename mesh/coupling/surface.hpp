// The surface on which the two sides of a sliding pair meet: cylinders about one axis, and planes
// across it.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "linalg/types.hpp"
#include "mesh/core/motion.hpp"
#include "mesh/coupling/polygon.hpp"

namespace thalweg {

using PointKey = std::array<double, 3>;  // Ranks know a point of the mesh alike by its position.
using EdgeKey = std::pair<PointKey, PointKey>;

inline EdgeKey edge_key(const Vec3& a, const Vec3& b) {
  return std::minmax(a.components, b.components);
}

// One cylinder, or one plane with the radii of its circular rims, if it has any.
struct Sheet {
  bool is_cylinder = false;
  double level = 0;  // Its radius or height.
  std::optional<double> inner_rim;
  std::optional<double> outer_rim;
};

struct SlidingSurface {
  // Of the polygons of both sides, about the given axis or else one that suits them. If there is
  // no such surface, `stray_point` is set. The edges of a 2D mesh come as rectangles of unit depth.
  SlidingSurface(const std::vector<Polygon>& faces, int dimension, std::optional<Axis> axis,
                 bool is_sector = false);

  SlidingSurface() = default;

  Motion to_frame;  // In which the axis is that of z.
  std::vector<Sheet> sheets;
  std::vector<int> sheet_of_face;
  std::map<PointKey, Vec3> exact_points;  // In the frame, and cleared of the file's rounding.
  std::set<EdgeKey> curved_edges;         // Those on a cylinder or a rim.
  std::optional<Vec3> stray_point;

 private:
  void fit(const std::vector<Polygon>& faces, const Axis& axis);
  void find_rims(const std::vector<Polygon>& faces, int sheet);
  double settle(std::vector<double>& levels, double value) const;
  void set_radius(const Vec3& point, double radius);

  double tolerance_ = 0;
  bool has_rims_ = false;
  bool is_sector_ = false;
  std::vector<double> radii_;
  std::vector<double> heights_;
};

}  // namespace thalweg
