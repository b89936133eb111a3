#include "solver/io/report/framing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/io/results/slices.hpp"

namespace thalweg {
namespace {

constexpr int max_width = 900;
constexpr int max_height = 420;
constexpr int minor_width = 444;  // Two fit side by side.
constexpr int minor_height = 300;
constexpr double strip_aspect = 8;
constexpr double cropped_variation = 0.08;  // On each side.
constexpr double ground_reach = 1.5;  // Of a body's size: how far the view follows the ground.
constexpr double margin_share = 0.2;
constexpr double whole_share = 0.7;  // Of a side: a window with more shows all.

// Within three standard deviations of the cells' mean position, which crops a far field.
Bounds crowded_part(const Mesh& mesh, const Bounds& extent) {
  std::array<double, 6> sums{};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Vec3 offset = mesh.cell_centre[cell] - extent.min;
    for (int axis = 0; axis < 3; ++axis) {
      sums[axis] += offset[axis];
      sums[3 + axis] += offset[axis] * offset[axis];
    }
  }
  mesh.communicator().sum(sums);
  Vec3 mean;
  double variance = 0;
  for (int axis = 0; axis < 3; ++axis) {
    mean[axis] = sums[axis] / mesh.n_global_cells;
    variance = std::max(variance, sums[3 + axis] / mesh.n_global_cells - mean[axis] * mean[axis]);
  }
  const double reach =
      std::max(3 * std::sqrt(variance), extent.diagonal() / std::sqrt(mesh.n_global_cells));
  Bounds part;
  for (int axis = 0; axis < 3; ++axis) {
    part.min[axis] = extent.min[axis] + std::max(0.0, mean[axis] - reach);
    part.max[axis] = std::min(extent.max[axis], extent.min[axis] + mean[axis] + reach);
  }
  return part;
}

// The axes, from that along which the fluid moves least and the mesh is thinnest. A plane that is
// level with the ground does not come first.
std::array<int, 3> normals_by_merit(const Mesh& mesh, const Scene& scene,
                                    const CellField& velocity) {
  Vec3 squares;
  for (std::size_t i = 0; i < velocity.values.size(); i += 3) {
    for (int axis = 0; axis < 3; ++axis) squares[axis] += std::pow(velocity.values[i + axis], 2);
  }
  mesh.communicator().sum(squares.components);
  const double total = squares[0] + squares[1] + squares[2];
  const Vec3 sides = scene.extent.max - scene.extent.min;
  std::array axes{2, 1, 0};
  std::ranges::sort(axes, {}, [&](int axis) {
    const double share = std::isnormal(total) ? squares[axis] / total : 0;
    return std::sqrt((share + 1e-3) * sides[axis]) * (1 - 0.01 * axis);
  });
  if (scene.has_ground && axes[0] == main_axis(scene.up)) std::swap(axes[0], axes[1]);
  return axes;
}

// The scene's up stays up. Seen from the side on which `across` runs along an axis, not against it.
View view_in(const Plane& plane, const Scene& scene) {
  Vec3 up = scene.up;
  if (norm(cross(up, plane.normal)) < 0.5) up = unit_along(main_axis(up) == 1 ? 2 : 1);
  up -= dot(up, plane.normal) * plane.normal;
  up = up / norm(up);
  const Vec3 across = cross(up, plane.normal);
  return {plane, across[main_axis(across)] > 0 ? across : -across, up};
}

Bounds flattened(const Bounds& box, const View& view) {
  Bounds flat;
  for (int corner = 0; corner < 8; ++corner) {
    Vec3 point;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = ((corner >> axis & 1) != 0 ? box.max : box.min)[axis];
    flat.include(view.flatten(point));
  }
  return flat;
}

Bounds overlap(Bounds a, const Bounds& b) {
  for (const int k : {0, 1}) {
    a.min[k] = std::max(a.min[k], b.min[k]);
    a.max[k] = std::min(a.max[k], b.max[k]);
  }
  return a;
}

// Holds most of the integral of |grad f|^2, in which a layer too thin to see counts as one that is
// not. It is summed in bins that widen away from the body, since a far field may be a thousand
// times its size.
Bounds varying_part(const Mesh& mesh, const CellField& field, const Section& section,
                    const View& view, const Bounds& body) {
  constexpr int n_bins = 200;
  constexpr double bin_width = 0.1;
  const Vec3 centre = (body.min + body.max) / 2;
  const double unit = 0.2 * body.diagonal();
  Array<double> values(mesh.n_total_cells(), 0.0);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) values[cell] = field.size_in(cell);
  mesh.halo.exchange(values);
  std::vector<double> bins(2 * n_bins + 1, 0.0);  // The last is the integral of the field's square.
  for (const auto& [face, ends] : section.cuts) {
    if (face >= mesh.n_interior_faces) continue;
    const Index owner = mesh.owner[face], neighbour = mesh.neighbour[face];
    const double gap = norm(mesh.cell_centre[neighbour] - mesh.cell_centre[owner]);
    const double weight =
        (neighbour < mesh.n_cells ? 1 : 0.5) * norm(ends[1] - ends[0]) / std::max(gap, 0.2 * unit);
    const Vec3 offset = view.flatten((ends[0] + ends[1]) / 2) - centre;
    for (const int k : {0, 1}) {
      const double place = std::asinh(offset[k] / unit) / bin_width + n_bins / 2.0;
      bins[k * n_bins + std::clamp(static_cast<int>(place), 0, n_bins - 1)] +=
          weight * std::pow(values[owner] - values[neighbour], 2);
    }
    bins.back() += weight * values[owner] * values[owner];
  }
  mesh.communicator().sum(bins);
  Bounds part = body;
  for (const int k : {0, 1}) {
    const std::span<double> sums = std::span(bins).subspan(k * n_bins, n_bins);
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    if (!(sums.back() > 1e-16 * bins.back())) continue;  // It is uniform but for round-off.
    const auto edge = [&](double share, int side) {
      const auto bin = std::ranges::lower_bound(sums, share * sums.back()) - sums.begin();
      return centre[k] + unit * std::sinh((bin + side - n_bins / 2.0) * bin_width);
    };
    part.min[k] = edge(cropped_variation, 0);
    part.max[k] = edge(1 - cropped_variation, 1);
  }
  return part;
}

// With a margin, and no flatter than the page needs; within `whole`.
Bounds with_surroundings(Bounds window, const Bounds& whole, double flattest) {
  Vec3 sides = (1 + 2 * margin_share) * (window.max - window.min);
  sides[0] = std::min(sides[0], whole.max[0] - whole.min[0]);
  sides = {std::max(sides[0], sides[1]), std::max(sides[1], sides[0] / flattest), 0};
  for (const int k : {0, 1}) {
    const double room = whole.max[k] - whole.min[k];
    const double side = sides[k] > whole_share * room ? room : sides[k];
    window.min[k] = std::max(
        whole.min[k], std::min((window.min[k] + window.max[k] - side) / 2, whole.max[k] - side));
    window.max[k] = window.min[k] + side;
  }
  return window;
}

}  // namespace

std::vector<Shot> choose_shots(const Case& setup, const Mesh& mesh, const Scene& scene,
                               const std::vector<CellField>& fields,
                               const std::optional<Vec3>& mark) {
  if (mesh.dimension == 2) return {{.mark = mark}};
  const std::array<int, 3> normals = normals_by_merit(mesh, scene, fields[0]);
  const auto across = [&](int axis, double level) {
    const double hair = 1e-6 * (scene.extent.max - scene.extent.min)[axis];
    return Plane{std::clamp(level, scene.extent.min[axis] + hair, scene.extent.max[axis] - hair) *
                     unit_along(axis),
                 unit_along(axis)};
  };
  std::vector<Shot> shots;
  if (mark) shots.push_back({.plane = across(normals[0], (*mark)[normals[0]]), .mark = mark});
  for (const SliceSettings& slice : setup.output.slices)
    shots.push_back({plane_of(slice, mesh), slice.name});
  if (!shots.empty()) return shots;
  const Bounds crowd = scene.body ? Bounds() : crowded_part(mesh, scene.extent);
  for (const int axis : std::span(normals).first(scene.has_walls ? 3 : 1)) {
    const double level = scene.body ? level_through_body(scene, mesh, axis)
                                    : (crowd.min[axis] + crowd.max[axis]) / 2;
    shots.push_back({.plane = across(axis, level), .is_minor = axis != normals[0]});
  }
  return shots;
}

std::optional<View> frame(const Mesh& mesh, const Scene& scene,
                          const std::vector<CellField>& fields, const Shot& shot,
                          const Section& section) {
  View view = view_in(shot.plane, scene);
  Bounds whole;
  for (const Section::Cut& cut : section.cuts) {
    for (const Vec3& end : cut.ends) whole.include(view.flatten(end));
  }
  whole = whole.over_all(mesh.communicator());
  if (!(whole.min[0] < whole.max[0] && whole.min[1] < whole.max[1])) return std::nullopt;

  const Bounds subject =
      flattened(scene.body ? *scene.body : crowded_part(mesh, scene.extent), view);
  view.window = subject;
  for (const CellField& field : fields) {
    if (scene.body && subject.diagonal() > 0 &&
        (field.name == "velocity" || field.name == "temperature"))
      view.window.include(varying_part(mesh, field, section, view, subject));
  }
  if (scene.body && scene.has_ground) {  // Its own layer varies from end to end.
    const double reach = ground_reach * subject.diagonal();
    view.window = overlap(
        view.window, {subject.min - Vec3(reach, reach, 0), subject.max + Vec3(reach, reach, 0)});
  }
  if (shot.mark) view.window.include(view.flatten(*shot.mark));
  if (scene.body)
    view.window =
        with_surroundings(view.window, whole, scene.has_ground ? 3 : 1.0 * max_width / max_height);
  view.window = overlap(view.window, whole);
  if (!(view.window.min[0] < view.window.max[0] && view.window.min[1] < view.window.max[1]))
    view.window = whole;

  const Vec3 sides = view.window.max - view.window.min;
  if (shot.is_minor && std::max(sides[0] / sides[1], sides[1] / sides[0]) > strip_aspect)
    return std::nullopt;
  // A very slender view is drawn thicker than it is.
  const double scale = std::min((shot.is_minor ? minor_width : max_width) / sides[0],
                                (shot.is_minor ? minor_height : max_height) / sides[1]);
  view.width = std::max(40, static_cast<int>(std::lround(scale * sides[0])));
  view.height = std::max(40, static_cast<int>(std::lround(scale * sides[1])));
  return view;
}

}  // namespace thalweg
