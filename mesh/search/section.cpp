#include "mesh/search/section.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "mesh/core/bounds.hpp"

namespace thalweg {
namespace {

// Always from the lower end, so that all faces of an edge find the same bits.
Vec3 crossing_of(const Plane& plane, const Vec3& below, const Vec3& above) {
  const double depth = -plane.height_of(below), rise = depth + plane.height_of(above);
  return rise > 0 ? below + depth / rise * (above - below) : below;
}

Array<Section::Cut> cut_faces(const Mesh& mesh, const Plane& plane) {
  Array<char> is_above(mesh.points.size());
  for (std::size_t i = 0; i < is_above.size(); ++i)
    is_above[i] = plane.height_of(mesh.points[i]) > 0 ? 1 : 0;
  Array<Section::Cut> cuts;
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    const auto corners = mesh.face_points[face];
    Section::Cut cut{face};
    int n_ends = 0;
    for (std::size_t i = 0, before = corners.size() - 1; i < corners.size(); before = i++) {
      Index below = corners[before], above = corners[i];
      if (is_above[below] == is_above[above]) continue;
      if (is_above[below] != 0) std::swap(below, above);
      cut.ends[n_ends++ % 2] = crossing_of(plane, mesh.points[below], mesh.points[above]);
      if (n_ends % 2 == 0) cuts.push_back(cut);
    }
  }
  return cuts;
}

Array<Section::Cut> whole_faces(const Mesh& mesh) {
  Array<Section::Cut> cuts(mesh.n_faces());
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    const auto corners = mesh.face_points[face];
    cuts[face] = {face, {mesh.points[corners[0]], mesh.points[corners[1]]}};
  }
  return cuts;
}

void wind_about(const Vec3& normal, std::vector<Vec3>& corners) {
  Vec3 middle;
  for (const Vec3& corner : corners) middle += corner / size_of(corners);
  const Vec3 across = corners[0] - middle, up = cross(normal, across);
  std::ranges::sort(corners, {}, [&](const Vec3& corner) {
    return std::atan2(dot(corner - middle, up), dot(corner - middle, across));
  });
}

}  // namespace

std::optional<Plane> plane_within(const Mesh& mesh, Plane plane) {
  Bounds heights;
  for (const Vec3& point : mesh.points) heights.include(Vec3(plane.height_of(point), 0, 0));
  heights = heights.over_all(mesh.communicator());
  const double low = heights.min[0], high = heights.max[0], hair = 1e-6 * (high - low);
  if (!(low <= hair && high >= -hair)) return std::nullopt;
  plane.point += std::clamp(0.0, low + hair, high - hair) * plane.normal;
  return plane;
}

Section cut_mesh(const Mesh& mesh, const Plane& plane) {
  Section section{mesh.dimension == 2 ? whole_faces(mesh) : cut_faces(mesh, plane)};
  const auto for_each_side = [&](auto visit) {
    for (Index k = 0; k < size_of(section.cuts); ++k) {
      const Index face = section.cuts[k].face;
      visit(mesh.owner[face], k);
      if (face < mesh.n_interior_faces && mesh.neighbour[face] < mesh.n_cells)
        visit(mesh.neighbour[face], k);
    }
  };
  Array<Index> slot(mesh.n_cells, -1);
  for_each_side([&](Index cell, Index) {
    if (slot[cell] >= 0) return;
    slot[cell] = size_of(section.cells);
    section.cells.push_back(cell);
  });
  section.cuts_of = group_items(size_of(section.cells), [&](auto add) {
    for_each_side([&](Index cell, Index cut) { add(slot[cell], cut); });
  });
  return section;
}

Polygons polygons_of(const Section& section, const Plane& plane) {
  Polygons polygons;
  std::map<std::array<double, 3>, Index> numbers;
  std::vector<Vec3> corners;
  for (Index k = 0; k < size_of(section.cells); ++k) {
    corners.clear();
    for (const Index cut : section.cuts_of[k]) {
      for (const Vec3& end : section.cuts[cut].ends) {
        if (std::ranges::count(corners, end) == 0) corners.push_back(end);
      }
    }
    if (corners.size() < 3) continue;
    wind_about(plane.normal, corners);
    for (const Vec3& corner : corners) {
      const auto [entry, is_new] = numbers.emplace(corner.components, size_of(polygons.points));
      if (is_new) polygons.points.push_back(corner);
      polygons.corners.items.push_back(entry->second);
    }
    polygons.corners.end_list();
    polygons.cells.push_back(section.cells[k]);
  }
  return polygons;
}

}  // namespace thalweg
