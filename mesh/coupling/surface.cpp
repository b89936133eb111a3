#include "mesh/coupling/surface.hpp"

#include <algorithm>

#include "linalg/dense.hpp"
#include "mesh/core/bounds.hpp"

namespace thalweg {
namespace {

constexpr double relative_tolerance = 1e-5;  // Files may hold as few as six digits.
constexpr std::size_t max_sheets = 32;

double radius_of(const Vec3& point) { return std::hypot(point[0], point[1]); }

Motion frame_of(const Axis& axis) {
  const Vec3 z = axis.direction / norm(axis.direction);
  Vec3 y = cross(z, std::abs(z[0]) < 0.7 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
  y = y / norm(y);
  const Mat3 rotation{cross(y, z), y, z};
  return {rotation, -(rotation * axis.origin)};
}

bool is_lateral(const Polygon& face, const Vec3& direction) {
  const Vec3 area = area_of(face);
  return std::abs(dot(area, direction)) < 0.7 * norm(area) * norm(direction);
}

// The edges that only one of the chosen faces runs along, either way. The two sides of a pair that
// match run along theirs in opposite directions, so an edge is counted for each winding apart.
template <class Choose>
std::vector<std::pair<Vec3, Vec3>> free_edges(const std::vector<Polygon>& faces, const Vec3& up,
                                              Choose is_chosen) {
  std::map<std::pair<bool, EdgeKey>, int> uses;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (!is_chosen(i)) continue;
    const bool faces_up = dot(area_of(faces[i]), up) > 0;
    for (std::size_t k = 0; k < faces[i].size(); ++k) {
      ++uses[{faces_up, edge_key(faces[i][k], faces[i][(k + 1) % faces[i].size()])}];
    }
  }
  std::vector<std::pair<Vec3, Vec3>> edges;
  for (const auto& [key, count] : uses) {
    if (count > 1) continue;
    edges.emplace_back();
    std::tie(edges.back().first.components, edges.back().second.components) = key.second;
  }
  return edges;
}

// The axis along a direction through the centre of the circle that best fits the lateral faces, or
// else the outline: by least squares on x^2 + y^2 = 2 a x + 2 b y + c.
Axis centred_axis(const std::vector<Polygon>& faces, const Vec3& direction) {
  Polygon points;
  for (const Polygon& face : faces) {
    if (is_lateral(face, direction)) points.insert(points.end(), face.begin(), face.end());
  }
  if (points.empty()) {
    for (const auto& [a, b] : free_edges(faces, direction, [](std::size_t) { return true; })) {
      points.insert(points.end(), {a, b});
    }
  }
  const Motion frame = frame_of({faces[0][0], direction});
  std::vector<double> matrix(9, 0.0);
  std::vector<double> solution(3, 0.0);
  for (const Vec3& point : points) {
    const Vec3 p = frame(point);
    const Vec3 row{2 * p[0], 2 * p[1], 1};
    for (int k = 0; k < 9; ++k) matrix[k] += row[k / 3] * row[k % 3];
    for (int k = 0; k < 3; ++k) solution[k] += row[k] * (p[0] * p[0] + p[1] * p[1]);
  }
  solve_symmetric(matrix, solution);
  return {frame.inverse()({solution[0], solution[1], 0}), direction};
}

}  // namespace

SlidingSurface::SlidingSurface(const std::vector<Polygon>& faces, int dimension,
                               std::optional<Axis> axis, bool is_sector)
    : is_sector_(is_sector) {
  Bounds bounds;
  for (const Polygon& face : faces) bounds.include(bounds_of(face));
  if (dimension == 2) bounds.max[2] = 0;
  tolerance_ = relative_tolerance * bounds.diagonal();
  has_rims_ = dimension == 3;
  if (axis) {
    fit(faces, *axis);
    return;
  }
  const Vec3 normal = area_of(faces[0]);
  Vec3 across = identity_matrix[2];
  double widest = 1e-3;
  for (const Polygon& face : faces) {
    const Vec3 product = cross(normal, area_of(face)) / (norm(normal) * norm(area_of(face)));
    if (norm(product) > widest) std::tie(widest, across) = std::pair(norm(product), product);
  }
  for (const Vec3& direction :
       {normal, identity_matrix[0], identity_matrix[1], identity_matrix[2], across}) {
    fit(faces, centred_axis(faces, direction));
    if (!stray_point) return;
  }
}

// Values that differ only by rounding become the first of them.
double SlidingSurface::settle(std::vector<double>& levels, double value) const {
  for (const double level : levels) {
    if (std::abs(level - value) <= tolerance_) return level;
  }
  return levels.emplace_back(value);
}

void SlidingSurface::set_radius(const Vec3& point, double radius) {
  Vec3& exact = exact_points[point.components];
  const double scale = radius / radius_of(exact);
  exact = {scale * exact[0], scale * exact[1], exact[2]};
}

void SlidingSurface::fit(const std::vector<Polygon>& faces, const Axis& axis) {
  to_frame = frame_of(axis);
  sheets.clear();
  sheet_of_face.clear();
  exact_points.clear();
  curved_edges.clear();
  radii_.clear();
  heights_.clear();
  stray_point.reset();
  for (const Polygon& face : faces) {
    const bool is_cylinder = is_lateral(face, axis.direction);
    const auto level_of = [&](const Vec3& point) {
      return is_cylinder ? radius_of(to_frame(point)) : to_frame(point)[2];
    };
    const double level = settle(is_cylinder ? radii_ : heights_, level_of(face[0]));
    for (std::size_t k = 0; k < face.size(); ++k) {
      if (!(std::abs(level_of(face[k]) - level) <= tolerance_) || sheets.size() > max_sheets) {
        stray_point = face[k];
        return;
      }
      Vec3& exact = exact_points.emplace(face[k].components, to_frame(face[k])).first->second;
      if (!is_cylinder) {
        exact[2] = level;
        continue;
      }
      set_radius(face[k], level);
      curved_edges.insert(edge_key(face[k], face[(k + 1) % face.size()]));
    }
    const auto same = std::ranges::find_if(sheets, [&](const Sheet& sheet) {
      return sheet.is_cylinder == is_cylinder && sheet.level == level;
    });
    sheet_of_face.push_back(static_cast<int>(same - sheets.begin()));
    if (same == sheets.end()) sheets.push_back({is_cylinder, level});
  }
  for (int sheet = 0; sheet < size_of(sheets); ++sheet) {
    if (!sheets[sheet].is_cylinder && has_rims_) find_rims(faces, sheet);
  }
}

// A plane has rims if its whole outline lies on one or two circles about the axis. The corners of a
// square do so too, which is why its edges must be short as well. A sector has its rims at
// its least and its largest radius.
void SlidingSurface::find_rims(const std::vector<Polygon>& faces, int sheet) {
  auto edges = free_edges(faces, to_frame.rotation[2],
                          [&](std::size_t i) { return sheet_of_face[i] == sheet; });
  if (is_sector_) {
    std::set<double> radii;
    for (const auto& [a, b] : edges) radii.insert({radius_of(to_frame(a)), radius_of(to_frame(b))});
    std::erase_if(edges, [&](const auto& edge) {
      const double a = radius_of(to_frame(edge.first)), b = radius_of(to_frame(edge.second));
      return std::max(a, b) > *radii.begin() + tolerance_ &&
             std::min(a, b) < *radii.rbegin() - tolerance_;
    });
  }
  std::set<double> rims;
  for (const auto& [a, b] : edges) {
    const double radius = settle(radii_, radius_of(to_frame(a)));
    rims.insert(radius);
    if (std::abs(radius_of(to_frame(b)) - radius) > tolerance_ || rims.size() > 2 ||
        norm(b - a) > 1.3 * radius)
      return;
  }
  if (rims.empty()) return;
  for (const auto& [a, b] : edges) {
    const double radius = settle(radii_, radius_of(to_frame(a)));
    for (const Vec3& point : {a, b}) set_radius(point, radius);
    curved_edges.insert(edge_key(a, b));
  }
  sheets[sheet].outer_rim = *rims.rbegin();
  if (rims.size() == 2) sheets[sheet].inner_rim = *rims.begin();
}

}  // namespace thalweg
