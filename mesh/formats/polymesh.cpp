// What becomes of a polyMesh once its files are read.
#include "mesh/formats/polymesh.hpp"

#include <algorithm>
#include <utility>

#include "mesh/core/bounds.hpp"
#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

bool is_one_cell_thick(const FaceList& faces, const std::vector<bool>& is_empty,
                       const Bounds& bounds, int axis) {
  const double thickness = bounds.max[axis] - bounds.min[axis];
  std::vector<int> n_lids(faces.n_cells);
  for (Index face = 0; face < faces.n_faces(); ++face) {
    std::size_t n_low = 0;
    for (const Index point : faces.face_points[face]) {
      const double height = (faces.points[point][axis] - bounds.min[axis]) / thickness;
      if (!(height < 1e-3 || height > 1 - 1e-3)) return false;
      n_low += height < 0.5;
    }
    const std::size_t n = faces.face_points[face].size();
    if (is_empty[face] ? n_low % n != 0 : n != 4 || n_low != 2) return false;
    n_lids[faces.owner[face]] += is_empty[face];
  }
  return std::ranges::count(n_lids, 2) == faces.n_cells;
}

// The lower edges of the side faces, as a 2D mesh.
FaceList flatten(FaceList solid, const std::vector<bool>& is_empty, int axis,
                 const Bounds& bounds) {
  FaceList flat{.name = solid.name,
                .dimension = 2,
                .n_cells = solid.n_cells,
                .points = std::move(solid.points),
                .group_names = std::move(solid.group_names),
                .zones = std::move(solid.zones),
                .warnings = std::move(solid.warnings),
                .place = solid.place};
  flat.place.faces.clear();
  const double middle = (bounds.min[axis] + bounds.max[axis]) / 2;
  for (Index face = 0; face < solid.n_faces(); ++face) {
    const auto corners = solid.face_points[face];
    for (int i = 0; i < 4 && !is_empty[face]; ++i) {
      const std::array edge{corners[i], corners[(i + 1) % 4]};
      if (flat.points[edge[0]][axis] > middle || flat.points[edge[1]][axis] > middle) continue;
      flat.add_face_as(solid, face, edge, solid.owner[face], solid.neighbour[face]);
    }
  }
  for (Vec3& point : flat.points) point[axis] = 0;
  validate(flat);
  lay_flat(flat);
  return flat;
}

FaceList reduce_to_2d(FaceList faces, const std::vector<std::string>& types) {
  if (std::ranges::count(types, "empty") == 0) return faces;
  std::vector<bool> is_empty(faces.n_faces());
  std::array<double, 3> shadows{};  // Of the empty faces, along each axis.
  for (Index face = 0; face < faces.n_faces(); ++face) {
    is_empty[face] =
        faces.neighbour[face] < 0 && faces.group[face] >= 0 && types[faces.group[face]] == "empty";
    if (!is_empty[face]) continue;
    const Vec3 area = measure_face(faces.points, faces.face_points[face]).area;
    for (int k = 0; k < 3; ++k) shadows[k] += std::abs(area[k]);
  }
  Communicator& ranks = faces.place.ranks();
  ranks.sum(shadows);
  const auto axis = static_cast<int>(std::ranges::max_element(shadows) - shadows.begin());
  const Bounds bounds = bounds_in_use(faces);
  if (ranks.any(!is_one_cell_thick(faces, is_empty, bounds, axis))) return faces;
  return flatten(std::move(faces), is_empty, axis, bounds);
}

// By group; blank for those without boundary faces.
std::vector<std::string> types_in_use(const FoamMesh& mesh) {
  const FaceList& faces = mesh.faces;
  std::vector<double> counts(faces.group_names.size(), 0.0);
  for (Index face = 0; face < faces.n_faces(); ++face) {
    if (faces.neighbour[face] < 0 && faces.group[face] >= 0) ++counts[faces.group[face]];
  }
  faces.place.ranks().sum(counts);
  std::vector<std::string> types(counts.size());
  for (std::size_t k = 0; k < mesh.patches.size(); ++k) {
    if (counts[k] > 0) types[k] = mesh.patches[k].type;
  }
  return types;
}

void warn_of_patch_types(FaceList& faces, const std::vector<std::string>& types) {
  for (std::size_t patch = 0; patch < types.size(); ++patch) {
    const auto warn = [&](const char* text) {
      faces.warnings.push_back(fmt::format("the patch '{}' is of type {}, {}",
                                           faces.group_names[patch], types[patch], text));
    };
    if (types[patch] == "empty" && faces.dimension == 3) {
      warn(
          "but the mesh is not one cell thick along an axis; it is solved in 3D, and the patch "
          "needs a condition such as symmetry");
    }
    if (types[patch] == "wedge") faces.declared[faces.group_names[patch]] = "wedge";
    if (types[patch] == "processor")
      warn("so this is one part of a mesh; for the whole, give CASE/processor*");
  }
}

// A mirrored mesh encloses a negative volume.
void turn_outwards(FaceList& faces) {
  Communicator& ranks = faces.place.ranks();
  const Vec3 origin = bounds_of(faces.points).over_all(ranks).min;
  double volume = 0;
  for (Index face = 0; face < faces.n_faces(); ++face) {
    if (faces.neighbour[face] >= 0) continue;
    const auto [area, centre] = measure_face(faces.points, faces.face_points[face]);
    volume += dot(area, centre - origin);
  }
  if (!(ranks.sum(volume) < 0)) return;
  for (Index face = 0; face < faces.n_faces(); ++face)
    std::ranges::reverse(faces.face_points.edit(face));
}

}  // namespace

MeshShare finish_polymesh(FoamMesh mesh) {
  validate(mesh.faces);
  const std::vector<std::string> types = types_in_use(mesh);
  FaceList faces = reduce_to_2d(std::move(mesh.faces), types);
  warn_of_patch_types(faces, types);
  turn_outwards(faces);
  return assemble(std::move(faces));
}

MeshShare read_polymesh(const FolderReader& folder, const std::string& name, Communicator& ranks) {
  return finish_polymesh(read_foam_lists(folder, name, ranks, false));
}

}  // namespace thalweg
