#include "mesh/core/surfaces.hpp"

namespace thalweg {

std::vector<FaceZone> boundary_surfaces(const Mesh& mesh) {
  std::vector<FaceZone> surfaces;
  for (const auto& [name, first, end] : mesh.patches) {
    surfaces.push_back({name, std::vector<Index>(end - first), std::vector<int>(end - first, 1)});
    std::iota(surfaces.back().faces.begin(), surfaces.back().faces.end(), first);
  }
  surfaces.insert(surfaces.end(), mesh.solid_walls.begin(), mesh.solid_walls.end());
  return surfaces;
}

std::vector<FaceZone> named_surfaces(const Mesh& mesh) {
  std::vector<FaceZone> surfaces = boundary_surfaces(mesh);
  for (const auto* seams : {&mesh.seams, &mesh.sliding_sides}) {
    for (const Seam& seam : *seams)
      surfaces.push_back({seam.name, seam.faces, std::vector<int>(seam.faces.size(), 1)});
  }
  for (const auto& [name, faces, signs] : mesh.face_zones) {
    FaceZone& counted = surfaces.emplace_back(FaceZone{name});
    for (std::size_t k = 0; k < faces.size(); ++k) {
      if (mesh.neighbour[faces[k]] >= mesh.n_cells && signs[k] < 0) continue;
      counted.faces.push_back(faces[k]);
      counted.signs.push_back(signs[k]);
    }
  }
  return surfaces;
}

Array<Vec3> keep_used_points(std::span<const Vec3> points, Ragged& faces) {
  Array<Vec3> used;
  Array<Index> number_of(points.size(), -1);
  for (Index& point : faces.items) {
    if (number_of[point] < 0) {
      number_of[point] = size_of(used);
      used.push_back(points[point]);
    }
    point = number_of[point];
  }
  return used;
}

}  // namespace thalweg
