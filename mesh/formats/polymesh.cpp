// OpenFOAM's polyMesh folder: points, faces, owner, neighbour, boundary and perhaps cellZones
// and faceZones.
#include <charconv>

#include "mesh/core/bounds.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/formats/foam_file.hpp"
#include "mesh/formats/formats.hpp"

namespace thalweg {
namespace {

// Assigns the boundary faces to their patches, and returns each patch's type.
std::vector<std::string> read_boundary(FoamFile file, FaceList& faces) {
  std::vector<std::string> types;
  faces.group.assign(faces.n_faces(), -1);
  file.dictionaries(0, [&](const std::string& name, FoamFile::Dictionary entries, Array<Index>&) {
    const auto number = [&](const char* key) {
      const std::string& text = entries[key];
      Index value = -1;
      const char* const end = text.data() + text.size();
      if (std::from_chars(text.data(), end, value).ptr == end && value >= 0) return value;
      throw file.scanner().error("the patch '{}' needs a count for {}", excerpt(name), key);
    };
    const Index first = number("startFace");
    const Index n_faces = number("nFaces");
    for (Index i = 0; i < n_faces; ++i) {
      if (i >= faces.n_faces() - first || faces.neighbour[first + i] >= 0 ||
          std::exchange(faces.group[first + i], size_of(types)) >= 0) {
        throw file.scanner().error(
            "face {} of the patch '{}' is not a free boundary face; check startFace and nFaces",
            first + i, excerpt(name));
      }
    }
    faces.group_names.push_back(name);
    types.push_back(n_faces > 0 ? entries["type"] : "");
  });
  return types;
}

// A face can have one name: that of its patch, or else of its smallest zone.
void read_face_zones(FoamFile file, FaceList& faces) {
  std::vector<Zone> zones;
  file.dictionaries(1, [&](const std::string& name, const auto&, Array<Index>& labels) {
    if (std::ranges::any_of(labels,
                            [&](Index face) { return face < 0 || face >= faces.n_faces(); }))
      throw file.scanner().error("the zone '{}' lists a face that the mesh does not have",
                                 excerpt(name));
    zones.push_back({name, {labels.begin(), labels.end()}});
  });
  std::ranges::stable_sort(zones, {}, [](const Zone& zone) { return zone.cells.size(); });
  for (const auto& [name, members] : zones) {
    if (std::ranges::count(faces.group_names, name) > 0) continue;
    Index n_taken = 0;
    for (const Index face : members) {
      if (faces.neighbour[face] < 0) continue;
      n_taken += faces.group[face] >= 0 ? 1 : 0;
      if (faces.group[face] < 0) faces.group[face] = size_of(faces.group_names);
    }
    faces.group_names.push_back(name);
    if (n_taken > 0)
      faces.warnings.push_back(
          fmt::format("{} faces of '{}' count for a smaller face zone instead", n_taken, name));
  }
}

// The axis along which the mesh is one cell thick between its empty faces, if it is.
std::optional<int> thin_axis(const FaceList& faces, const std::vector<bool>& is_empty,
                             const Bounds& bounds) {
  const auto first = std::find(is_empty.begin(), is_empty.end(), true) - is_empty.begin();
  const Vec3 area = measure_face(faces.points, faces.face_points[static_cast<Index>(first)]).area;
  const int axis =
      std::ranges::max(std::array{0, 1, 2}, {}, [&](int i) { return std::abs(area[i]); });
  const double thickness = bounds.max[axis] - bounds.min[axis];
  std::vector<int> n_lids(faces.n_cells);
  for (Index face = 0; face < faces.n_faces(); ++face) {
    std::size_t n_low = 0;
    for (const Index point : faces.face_points[face]) {
      const double height = (faces.points[point][axis] - bounds.min[axis]) / thickness;
      if (!(height < 1e-3 || height > 1 - 1e-3)) return {};
      n_low += height < 0.5;
    }
    const std::size_t n = faces.face_points[face].size();
    if (is_empty[face] ? n_low % n != 0 : n != 4 || n_low != 2) return {};
    n_lids[faces.owner[face]] += is_empty[face];
  }
  if (std::ranges::count(n_lids, 2) != faces.n_cells) return {};
  return axis;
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
                .warnings = std::move(solid.warnings)};
  const double middle = (bounds.min[axis] + bounds.max[axis]) / 2;
  for (Index face = 0; face < solid.n_faces(); ++face) {
    const auto corners = solid.face_points[face];
    for (int i = 0; i < 4 && !is_empty[face]; ++i) {
      const std::array edge{corners[i], corners[(i + 1) % 4]};
      if (flat.points[edge[0]][axis] > middle || flat.points[edge[1]][axis] > middle) continue;
      flat.add_face(edge, solid.owner[face], solid.neighbour[face], solid.group[face]);
    }
  }
  for (Vec3& point : flat.points) point[axis] = 0;
  validate(flat);
  lay_flat(flat.points, flat.face_points.items, flat.name, flat.warnings);
  return flat;
}

FaceList reduce_to_2d(FaceList faces, const std::vector<std::string>& types) {
  if (std::ranges::count(types, "empty") == 0) return faces;
  std::vector<bool> is_empty(faces.n_faces());
  for (Index face = 0; face < faces.n_faces(); ++face) {
    is_empty[face] =
        faces.neighbour[face] < 0 && faces.group[face] >= 0 && types[faces.group[face]] == "empty";
  }
  Bounds bounds;
  for (const Index point : faces.face_points.items) bounds.include(faces.points[point]);
  const std::optional<int> axis = thin_axis(faces, is_empty, bounds);
  return axis ? flatten(std::move(faces), is_empty, *axis, bounds) : std::move(faces);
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
    if (types[patch] == "processor") warn("so this is one part of a mesh; reconstruct it first");
  }
}

// A mirrored mesh encloses a negative volume.
void turn_outwards(FaceList& faces) {
  double volume = 0;
  for (Index face = 0; face < faces.n_faces(); ++face) {
    if (faces.neighbour[face] >= 0) continue;
    const auto [area, centre] = measure_face(faces.points, faces.face_points[face]);
    volume += dot(area, centre - faces.points[faces.face_points.items[0]]);
  }
  for (Index face = 0; face < faces.n_faces() && volume < 0; ++face) {
    std::ranges::reverse(faces.face_points.edit(face));
  }
}

}  // namespace

GlobalMesh read_polymesh(const FolderReader& folder, const std::string& name) {
  const auto open = [&](const std::string& file) {
    if (const auto bytes = folder(file)) return FoamFile(*bytes, name + "/" + file);
    throw input_error("{}: there is no file '{}' or '{}.gz', which a polyMesh folder needs", name,
                      file, file);
  };
  FaceList faces{name};
  faces.points = open("points").points();
  faces.face_points = open("faces").faces();
  const Index n_faces = faces.face_points.size();
  faces.owner = open("owner").labels(n_faces);
  faces.neighbour = open("neighbour").labels(n_faces);
  if (faces.n_faces() != n_faces || size_of(faces.neighbour) > n_faces) {
    throw input_error(
        "{}: {} faces have {} owners and {} neighbours; the files are not of one mesh", name,
        n_faces, faces.owner.size(), faces.neighbour.size());
  }
  faces.neighbour.resize(n_faces, -1);
  for (Index face = 0; face < n_faces; ++face) {
    faces.n_cells = std::max({faces.n_cells, faces.owner[face] + 1, faces.neighbour[face] + 1});
  }
  const std::vector<std::string> types = read_boundary(open("boundary"), faces);
  if (const auto bytes = folder("cellZones")) {
    FoamFile(*bytes, name + "/cellZones")
        .dictionaries(1, [&](const std::string& zone, const auto&, Array<Index>& cells) {
          faces.zones.push_back({zone, {cells.begin(), cells.end()}});
        });
  }
  if (const auto bytes = folder("faceZones"))
    read_face_zones(FoamFile(*bytes, name + "/faceZones"), faces);
  validate(faces);
  faces = reduce_to_2d(std::move(faces), types);
  warn_of_patch_types(faces, types);
  turn_outwards(faces);
  return assemble(std::move(faces));
}

}  // namespace thalweg
