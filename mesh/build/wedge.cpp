#include "mesh/build/wedge.hpp"

#include <fmt/core.h>

#include <set>

#include "mesh/build/face_list.hpp"
#include "mesh/core/bounds.hpp"
#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

constexpr double least_sine = 1e-3;
constexpr double largest_sine = 0.35;
constexpr double flatness = 1e-4;  // Of the mesh's size.

// With a unit normal, if the patch is flat and has one face of every cell.
std::optional<FaceGeometry> plane_of(const MeshShare& mesh, const Patch& patch, double size) {
  if (patch.end_face - patch.first_face != mesh.n_cells) return {};
  FaceGeometry plane;
  std::vector<bool> is_met(mesh.n_cells);
  for (Index face = patch.first_face; face < patch.end_face; ++face) {
    const auto [area, centre] = measure_face(mesh.points, mesh.face_points[face]);
    plane = {plane.area + area, plane.centre + centre / mesh.n_cells};
    if (is_met[mesh.owner[face]]) return {};
    is_met[mesh.owner[face]] = true;
  }
  plane.area = plane.area / norm(plane.area);
  for (Index face = patch.first_face; face < patch.end_face; ++face) {
    const Vec3& corner = mesh.points[mesh.face_points[face][0]];
    if (!(std::abs(dot(corner - plane.centre, plane.area)) < flatness * size)) return {};
  }
  return plane;
}

// A line that the file's digits leave near a coordinate axis is that axis.
Axis meeting_line(const FaceGeometry& a, const FaceGeometry& b, double size) {
  const Vec3 across = cross(a.area, b.area);
  Axis axis{cross(dot(a.area, a.centre) * b.area - dot(b.area, b.centre) * a.area, across) /
                dot(across, across),
            across / norm(across)};
  const double most =
      std::ranges::max(axis.direction.components, {}, [](double c) { return std::abs(c); });
  for (int k = 0; k < 3; ++k) {
    axis.direction[k] = std::abs(axis.direction[k]) < flatness ? 0 : axis.direction[k] / most;
    if (std::abs(axis.origin[k]) < flatness * size) axis.origin[k] = 0;
  }
  axis.direction = axis.direction / norm(axis.direction);
  return axis;
}

}  // namespace

std::optional<Wedge> find_wedge(const MeshShare& mesh) {
  if (mesh.dimension != 3) return {};
  const double size = bounds_of(mesh.points).diagonal();
  std::vector<std::pair<int, FaceGeometry>> planes;
  for (int patch = 0; patch < size_of(mesh.patches); ++patch) {
    const std::optional<FaceGeometry> plane = plane_of(mesh, mesh.patches[patch], size);
    if (!plane) continue;
    for (const auto& [other, earlier] : planes) {
      const double sine = norm(cross(earlier.area, plane->area));
      if (sine > least_sine && sine < largest_sine && dot(earlier.area, plane->area) < 0)
        return Wedge{other, patch, meeting_line(earlier, *plane, size)};
    }
    planes.emplace_back(patch, *plane);
  }
  return {};
}

MeshShare flatten_wedge(MeshShare mesh, const Wedge& wedge) {
  std::vector<std::string> warnings = std::move(mesh.warnings);
  const FaceList solid = disassemble(std::move(mesh));
  FaceList flat{.name = solid.name,
                .dimension = 2,
                .n_cells = solid.n_cells,
                .points = solid.points,
                .group_names = solid.group_names,
                .zones = solid.zones};
  const auto for_each_edge = [&](Index face, auto visit) {
    const auto corners = solid.face_points[face];
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const auto [low, high] = std::minmax(corners[k], corners[(k + 1) % corners.size()]);
      if (low != high) visit(std::array{low, high});
    }
  };
  std::map<std::array<Index, 2>, Index> edges;  // Of the one side, each with a cell.
  for (Index face = 0; face < solid.n_faces(); ++face) {
    if (solid.group[face] == wedge.side)
      for_each_edge(face, [&](auto edge) { edges[edge] = solid.owner[face]; });
  }
  for (Index face = 0; face < solid.n_faces(); ++face) {
    if (solid.group[face] == wedge.side || solid.group[face] == wedge.other_side) continue;
    for_each_edge(face, [&](auto edge) {
      if (edges.erase(edge) > 0)
        flat.add_face(edge, solid.owner[face], solid.neighbour[face], solid.group[face]);
    });
  }
  for (Vec3& point : flat.points) {
    const Vec3 arm = point - wedge.axis.origin;
    point = {dot(arm, wedge.axis.direction), norm(cross(arm, wedge.axis.direction)), 0};
  }
  for (const auto& [edge, cell] : edges) {
    flat.add_face(edge, cell, -1, size_of(flat.group_names));
    for (const Index point : edge) flat.points[point][1] = 0;
  }
  flat.group_names.emplace_back("axis");
  validate(flat);
  orient_faces(flat);
  if (wedge.axis.direction != Vec3{1, 0, 0} || wedge.axis.origin != Vec3{}) {
    warnings.push_back(
        fmt::format("{}: the wedge's axis runs along {} through {}; in the case and the results it "
                    "is the x axis",
                    flat.name, describe(wedge.axis.direction), describe(wedge.axis.origin)));
  }
  mesh = assemble(std::move(flat));
  mesh.warnings = std::move(warnings);
  return mesh;
}

}  // namespace thalweg
