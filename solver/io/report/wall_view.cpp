// The figure's data are bytes in base64, with numbers little-endian. Each point has three
// coordinates of 3 bytes, as shares of the longest side of the mesh. Each face then has its group
// (2 bytes), its values (2 each: from 1 at the least to 65535, or 0 for none), its number of
// corners (2) and those (3 each), wound about the normal towards the viewer.
#include "solver/io/report/wall_view.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "mesh/core/surfaces.hpp"
#include "solver/io/report/pictures.hpp"
#include "solver/io/report/skin.hpp"
#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

constexpr double largest_coordinate = 0xFFFFFF;
constexpr double least_setting_share = 0.2;  // Of the bytes, for the walls that are no body's.
constexpr int most_view_groups = 200;        // The further ones are shown as one.
constexpr std::array<const char*, Skin::most_values> value_titles{"Pressure, Pa", "Wall shear, Pa",
                                                                  "y+", "Temperature, K"};

// A wall is seen from the fluid, and the outside of a solid from outside.
Skin skin_of(const Case& setup, const FlowSolver& solver, const std::vector<BoundaryGroup>& walls,
             bool of_bodies) {
  const Mesh& mesh = solver.mesh();
  const std::vector<FaceZone> surfaces = boundary_surfaces(mesh);
  Skin skin;
  const auto add_face = [&](Index face, int group) {
    const FaceValues flow = solver.face_values(face);
    const double wet = flow.is_wetted ? 1 : NAN;
    skin.faces.push_back({group,
                          {wet * flow.pressure, wet * norm(flow.shear_on(mesh.face_area[face])),
                           wet * flow.y_plus, setup.heat ? solver.carried_values(face)[0] : NAN}});
    skin.corners.push_back(mesh.face_points[face]);
    if (flow.is_wetted) std::ranges::reverse(skin.corners.edit(skin.corners.size() - 1));
  };
  for (int group = 0; group < size_of(walls); ++group) {
    if (walls[group].is_body != of_bodies) continue;
    for (const int i : walls[group].members) {
      for (const Index face : surfaces[i].faces) add_face(face, std::min(group, most_view_groups));
    }
  }
  skin.points = keep_used_points(mesh.points, skin.corners);
  return skin;
}

double encoded_bytes(const Skin& skin, int n_values) {
  return 9.0 * size_of(skin.points) + (4.0 + 2 * n_values) * size_of(skin.faces) +
         3.0 * size_of(skin.corners.items);
}

// On the root. Each rank coarsens its own part, so that none ever holds more than the page will.
Skin fitted(const Skin& whole, const Bounds& extent, int n_values, double max_bytes,
            Communicator& ranks) {
  double bytes = ranks.sum(encoded_bytes(whole, n_values));
  if (bytes <= max_bytes) return gather(whole, ranks);
  std::array<double, 2> sums{};  // Of the logarithms of the faces' sizes, and their number.
  for (Index face = 0; face < whole.corners.size(); ++face) {
    const auto corners = whole.corners[face];
    const double side = norm(whole.points[corners[1]] - whole.points[corners[0]]);
    sums = {sums[0] + std::log(std::max(side, extent.diagonal() / largest_coordinate)),
            sums[1] + 1};
  }
  ranks.sum(sums);
  double spacing = 0.8 * std::exp(sums[0] / sums[1]);
  Skin coarse;
  while (bytes > max_bytes) {
    spacing *= std::max(1.1, std::sqrt(bytes / std::max(max_bytes, 1.0)));
    coarse = cluster_points(whole, extent.min, spacing);
    bytes = ranks.sum(encoded_bytes(coarse, n_values));
  }
  return cluster_points(gather(coarse, ranks), extent.min, spacing);  // This closes the seams.
}

using Ranges = std::vector<std::array<double, 2>>;

Ranges ranges_of(const Skin& skin, int n_values) {
  Ranges ranges(n_values, {Bounds::far, -Bounds::far});
  for (const Skin::Face& face : skin.faces) {
    for (int k = 0; k < n_values; ++k) {
      if (std::isfinite(face.values[k]))
        ranges[k] = {std::min(ranges[k][0], face.values[k]),
                     std::max(ranges[k][1], face.values[k])};
    }
  }
  return ranges;
}

std::string encoded(const Skin& skin, const Vec3& origin, double side, const Ranges& ranges) {
  std::vector<std::uint8_t> bytes(static_cast<std::size_t>(encoded_bytes(skin, size_of(ranges))));
  std::uint8_t* out = bytes.data();
  const auto put = [&out](double number, int n_bytes) {
    const auto whole = static_cast<unsigned>(number);
    for (int k = 0; k < n_bytes; ++k) *out++ = whole >> 8 * k;
  };
  for (const Vec3& point : skin.points) {
    for (const double share : ((point - origin) / side).components)
      put(std::clamp(share, 0.0, 1.0) * largest_coordinate, 3);
  }
  for (Index face = 0; face < skin.corners.size(); ++face) {
    put(skin.faces[face].group, 2);
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      const auto [low, high] = ranges[k];
      const double value = skin.faces[face].values[k];
      const double share = std::isnormal(high - low) ? (value - low) / (high - low) : 0;
      put(std::isfinite(value) ? 1.5 + 65534 * share : 0, 2);
    }
    put(size_of(skin.corners[face]), 2);
    for (const Index corner : skin.corners[face]) put(corner, 3);
  }
  return base64(bytes);
}

nlohmann::json groups_json(const std::vector<BoundaryGroup>& walls) {
  nlohmann::json json = nlohmann::json::array();
  for (int k = 0; k < size_of(walls) && k <= most_view_groups; ++k) {
    json.push_back({{"name", k < most_view_groups ? walls[k].name.substr(0, 60) : "the others"},
                    {"isBody", walls[k].is_body}});
  }
  return json;
}

}  // namespace

std::string wall_view_html(const Case& setup, const FlowSolver& solver, const Scene& scene,
                           const std::vector<BoundaryGroup>& groups, std::size_t max_bytes) {
  Communicator& ranks = solver.mesh().communicator();
  if (solver.mesh().dimension == 2 || !scene.has_walls) return "";
  const std::vector<BoundaryGroup> walls = wall_groups(groups);

  constexpr double frame_bytes = 60'000;  // The names, and the rest of the figure.
  const double room = 0.75 * (static_cast<double>(max_bytes) - frame_bytes - size_of(three_js) -
                              size_of(wall_view_js));
  if (room <= 0) return "";
  const int n_values = setup.heat ? 4 : 3;
  const Skin bodies = skin_of(setup, solver, walls, true),
             setting = skin_of(setup, solver, walls, false);
  std::array needs{encoded_bytes(bodies, n_values), encoded_bytes(setting, n_values)};
  ranks.sum(needs);
  const double for_setting =
      std::min(needs[1], std::max(least_setting_share * room, room - needs[0]));
  // Walls that turn may have left the extent that the mesh began with.
  Bounds extent = bounds_of(bodies.points);
  extent.include(bounds_of(setting.points));
  extent = extent.over_all(ranks);
  Skin skin = fitted(bodies, extent, n_values, room - for_setting, ranks);
  skin.append(fitted(setting, extent, n_values, for_setting, ranks));
  if (skin.faces.empty()) return "";

  const double side = std::ranges::max((extent.max - extent.min).components);
  const Bounds focus = scene.body.value_or(extent);
  const Ranges ranges = ranges_of(skin, n_values);
  const nlohmann::json facts{
      {"points", skin.points.size()},
      {"groups", groups_json(walls)},
      {"titles", std::vector(value_titles.begin(), value_titles.begin() + n_values)},
      {"ranges", ranges},
      {"colours", colour_scale},
      {"up", scene.up.components},
      {"focus",
       {((focus.min - extent.min) / side).components,
        ((focus.max - extent.min) / side).components}}};
  return fmt::format(
      R"html(<figure class="walls" data-facts="{}" data-bytes="{}">
<p class="controls"></p><canvas width="900" height="520" role="img" aria-label="The walls"></canvas>
{}<div class="scale"><span></span><span></span></div><p class="groups"></p>
<p>Drag to turn, scroll to zoom, drag with the right button to move. Walls are seen from the fluid's side.{}</p><noscript>This view needs JavaScript.</noscript></figure>
<script>{}</script>
<script>{}</script>
)html",
      escape_xml(facts.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)),
      encoded(skin, extent.min, side, ranges), colour_bar_html(),
      needs[0] + needs[1] > room
          ? " The faces are coarsened to fit the page; boundaries.vtp has all."
          : "",
      three_js, wall_view_js);
}

}  // namespace thalweg
