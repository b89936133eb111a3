#include "mesh/build/face_list.hpp"

#include <algorithm>
#include <map>

#include "linalg/error.hpp"
#include "mesh/build/face_zones.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/limits.hpp"

namespace thalweg {
namespace {

bool is_utf8(std::string_view text) {
  int n_pending = 0;
  for (const unsigned char byte : text) {
    if ((byte >> 6 == 2) != (n_pending > 0) || byte > 0xf4 || byte >> 1 == 0x60) return false;
    n_pending = n_pending > 0 ? n_pending - 1 : (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
  }
  return n_pending == 0;
}

// In UTF-8 and without control characters. Other bytes are taken as Latin-1.
std::string printable(const std::string& name) {
  const bool latin = !is_utf8(name);
  std::string result;
  for (const unsigned char byte : name) {
    if (latin && byte >= 0x80) {
      result += {static_cast<char>(0xc0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3f))};
    } else {
      result += byte < 0x20 || byte == 0x7f ? '_' : static_cast<char>(byte);
    }
  }
  return result;
}

// Gives groups of one name one patch, and returns each group's. The last patch is 'unnamed'.
std::vector<Index> name_patches(const FaceList& faces, std::vector<Patch>& patches) {
  std::map<std::string, Index> patch_named;
  std::vector<Index> patch_of_group;
  for (const std::string& group_name : faces.group_names) {
    const std::string name = printable(group_name);
    if (name.empty() || name == "unnamed") {
      patch_of_group.push_back(-1);
      continue;
    }
    const auto [entry, is_new] = patch_named.emplace(name, size_of(patches));
    if (is_new) patches.push_back({name});
    patch_of_group.push_back(entry->second);
  }
  std::ranges::replace(patch_of_group, -1, size_of(patches));
  patches.push_back({"unnamed"});
  return patch_of_group;
}

void reorder(FaceList& faces, std::span<const Index> order) {
  Ragged face_points;
  face_points.reserve(order.size(), faces.face_points.items.size());
  Array<Index> owner(order.size());
  Array<Index> neighbour(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    face_points.push_back(faces.face_points[order[i]]);
    owner[i] = faces.owner[order[i]];
    neighbour[i] = faces.neighbour[order[i]];
  }
  faces.face_points = std::move(face_points);
  faces.owner = std::move(owner);
  faces.neighbour = std::move(neighbour);
}

std::vector<Zone> merge_zones(const std::vector<Zone>& zones) {
  std::vector<Zone> merged;
  std::map<std::string, std::size_t> place;
  for (const Zone& zone : zones) {
    if (zone.cells.empty()) continue;
    const auto [entry, is_new] = place.emplace(printable(zone.name), merged.size());
    if (is_new) merged.push_back({entry->first, {}});
    std::vector<Index>& cells = merged[entry->second].cells;
    cells.insert(cells.end(), zone.cells.begin(), zone.cells.end());
  }
  for (auto& [name, cells] : merged) {
    if (!std::ranges::is_sorted(cells)) std::ranges::sort(cells);
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  }
  return merged;
}

bool in_range(Index index, Index size) { return index >= 0 && index < size; }

void validate_points(const FaceList& faces) {
  for (const Vec3& point : faces.points) {
    if (std::abs(point[0]) + std::abs(point[1]) + std::abs(point[2]) < max_coordinate) continue;
    throw input_error("{}: the point {} is not finite or is beyond {}; the file is damaged",
                      faces.name, describe(point), max_coordinate);
  }
  for (const Index point : faces.face_points.items) {
    if (in_range(point, size_of(faces.points))) continue;
    throw input_error("{}: a face uses point {}, but there are {} points; the file is damaged",
                      faces.name, point, faces.points.size());
  }
}

}  // namespace

void FaceList::add_face(std::span<const Index> corners, Index behind, Index ahead,
                        Index face_group) {
  face_points.push_back(corners);
  if (behind == -1) {
    std::swap(behind, ahead);
    std::ranges::reverse(face_points.edit(n_faces()));
  }
  owner.push_back(behind);
  neighbour.push_back(ahead);
  group.push_back(face_group);
}

void validate(const FaceList& faces) {
  const auto damaged = [&](const std::string& what) {
    return input_error("{}: {}; the file is damaged or incomplete", faces.name, what);
  };
  if (faces.n_cells <= 0 || faces.n_cells > faces.n_faces()) {
    throw damaged(fmt::format("{} faces cannot bound {} cells", faces.n_faces(), faces.n_cells));
  }
  check_cell_count(faces.n_cells, faces.dimension, faces.name);
  validate_points(faces);
  Array<Index> n_sides(faces.n_cells, 0);
  for (Index face = 0; face < faces.n_faces(); ++face) {
    const Index n_points = size_of(faces.face_points[face]);
    if (n_points < faces.dimension || n_points > (faces.dimension == 2 ? 2 : max_face_points)) {
      throw damaged(fmt::format("face {} has {} points", face, n_points));
    }
    const Index owner = faces.owner[face];
    const Index neighbour = faces.neighbour[face];
    if (!in_range(owner, faces.n_cells) || neighbour < -1 || neighbour >= faces.n_cells ||
        owner == neighbour) {
      throw damaged(fmt::format("face {} lies between cells {} and {} of {}", face, owner,
                                neighbour, faces.n_cells));
    }
    ++n_sides[owner];
    if (neighbour >= 0) ++n_sides[neighbour];
  }
  for (Index cell = 0; cell < faces.n_cells; ++cell) {
    if (n_sides[cell] > faces.dimension && n_sides[cell] <= max_cell_faces) continue;
    throw damaged(fmt::format("cell {} has {} faces", cell, n_sides[cell]));
  }
  for (const Zone& zone : faces.zones) {
    for (const Index cell : zone.cells) {
      if (in_range(cell, faces.n_cells)) continue;
      throw damaged(fmt::format("the zone '{}' lists cell {}", printable(zone.name), cell));
    }
  }
}

GlobalMesh assemble(FaceList faces) {
  std::vector<Patch> patches;
  const std::vector<Index> patch_of_group = name_patches(faces, patches);
  const Index unnamed = size_of(patches) - 1;
  const auto patch_of = [&](Index face) {
    return faces.group[face] < 0 ? unnamed : patch_of_group[faces.group[face]];
  };
  // Interior faces that come first stay where they are, so an ordered list is not copied.
  Index n_leading = 0;
  while (n_leading < faces.n_faces() && faces.neighbour[n_leading] >= 0) ++n_leading;
  const Ragged rest = group_items(size_of(patches) + 1, [&](auto add) {
    for (Index face = n_leading; face < faces.n_faces(); ++face) {
      add(faces.neighbour[face] >= 0 ? 0 : 1 + patch_of(face), face);
    }
  });
  std::vector<std::vector<Index>> inside(patches.size());
  for (Index face = 0, place = 0; face < faces.n_faces(); ++face) {
    if (faces.neighbour[face] < 0) continue;
    if (faces.group[face] >= 0) inside[patch_of(face)].push_back(place);
    ++place;
  }
  if (!std::ranges::is_sorted(rest.items)) {
    Array<Index> order(faces.n_faces());
    std::iota(order.begin(), order.begin() + n_leading, 0);
    std::ranges::copy(rest.items, order.begin() + n_leading);
    reorder(faces, order);
  }
  faces.neighbour.resize(n_leading + rest.starts[1]);

  GlobalMesh mesh{.name = faces.name,
                  .dimension = faces.dimension,
                  .n_cells = faces.n_cells,
                  .points = std::move(faces.points),
                  .face_points = std::move(faces.face_points),
                  .owner = std::move(faces.owner),
                  .neighbour = std::move(faces.neighbour),
                  .zones = merge_zones(faces.zones),
                  .declared = std::move(faces.declared)};
  for (Index patch = 0; patch <= unnamed; ++patch) {
    const Index first = n_leading + rest.starts[patch + 1];
    const Index end = n_leading + rest.starts[patch + 2];
    if (!inside[patch].empty() && patch != unnamed && first == end) {
      orient(mesh, mesh.face_zones.emplace_back(FaceZone{patches[patch].name, inside[patch]}));
    } else if (!inside[patch].empty() && patch != unnamed) {
      faces.warnings.push_back(
          fmt::format("{} faces of '{}' lie inside the mesh, so they are no boundary and fluid "
                      "passes through them; for a baffle, give them a name of their own",
                      inside[patch].size(), patches[patch].name));
    }
    if (first == end) continue;
    mesh.patches.push_back({patches[patch].name, first, end});
    if (patch != unnamed) continue;
    faces.warnings.push_back(fmt::format(
        "{} boundary faces near {} have no name and form the boundary 'unnamed'; name them in the "
        "mesher (in Gmsh, by a physical group), or give 'unnamed' a condition",
        end - first, describe(mean_point(mesh.points, mesh.face_points[first]))));
  }
  for (const std::string& warning : faces.warnings) {
    mesh.warnings.push_back(mesh.name + ": " + printable(warning));
  }
  return mesh;
}

FaceList disassemble(GlobalMesh mesh) {
  FaceList faces{.name = mesh.name,
                 .dimension = mesh.dimension,
                 .n_cells = mesh.n_cells,
                 .points = std::move(mesh.points),
                 .face_points = std::move(mesh.face_points),
                 .owner = std::move(mesh.owner),
                 .neighbour = std::move(mesh.neighbour),
                 .zones = std::move(mesh.zones),
                 .declared = std::move(mesh.declared)};
  faces.neighbour.resize(faces.n_faces(), -1);
  faces.group.assign(faces.n_faces(), -1);
  for (const auto& [name, first, end] : mesh.patches) {
    std::fill(faces.group.begin() + first, faces.group.begin() + end, size_of(faces.group_names));
    faces.group_names.push_back(name);
  }
  for (const FaceZone& zone : mesh.face_zones) {
    for (const Index face : zone.faces) faces.group[face] = size_of(faces.group_names);
    faces.group_names.push_back(zone.name);
  }
  return faces;
}

}  // namespace thalweg
