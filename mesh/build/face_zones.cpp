#include "mesh/build/face_zones.hpp"

#include "linalg/error.hpp"
#include "mesh/build/face_list.hpp"
#include "mesh/core/facet.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {
namespace {

constexpr double coincidence = 0.02;  // Of a face's shortest edge.

// Calls visit(edge, sense) for a face's edges, which in 2D are its two points.
template <class Visit>
void for_each_edge(std::span<const Index> face, Visit visit) {
  for (std::size_t k = 0; k < face.size(); ++k) {
    const Index from = face[k], to = face.size() == 2 ? from : face[(k + 1) % face.size()];
    visit(std::pair<Index, Index>(std::minmax(from, to)),
          from < to || (from == to && k == 0) ? 1 : -1);
  }
}

// Whether a sheet points the way that `orient` asks for, from -1 to 1.
double alignment(const GlobalMesh& mesh, const FaceZone& zone, const std::vector<Index>& sheet,
                 std::optional<Vec3> direction) {
  Vec3 net, middle;
  double gross = 0, outwards = 0;
  for (const Index k : sheet) {
    const auto [area, centre] = measure_face(mesh.points, mesh.face_points[zone.faces[k]]);
    net += zone.signs[k] * area;
    gross += norm(area);
    middle += norm(area) * centre;
    outwards += zone.signs[k] * dot(area, centre);
  }
  if (direction) return dot(net, *direction) / (gross * norm(*direction));
  if (norm(net) < 0.1 * gross) return outwards < dot(net, middle) / gross ? -1 : 1;
  int axis = 0;
  for (const int other : {1, 2})
    axis = std::abs(net[other]) > 1.001 * std::abs(net[axis]) ? other : axis;
  return net[axis] / gross;
}

// What `assemble` would say again, and what it does not know, stays as it was.
template <class Edit>
void edit_faces(GlobalMesh& mesh, Edit edit) {
  std::vector<std::string> warnings = std::move(mesh.warnings);
  Array<int> materials = std::move(mesh.cell_material);
  FaceList faces = disassemble(std::move(mesh));
  edit(faces);
  mesh = assemble(std::move(faces));
  mesh.warnings = std::move(warnings);
  mesh.cell_material = std::move(materials);
}

std::vector<Index> faces_of(const GlobalMesh& mesh, const std::vector<std::string>& names) {
  std::vector<Index> faces;
  for (const auto& [name, first, end] : mesh.patches) {
    if (std::ranges::count(names, name) == 0) continue;
    for (Index face = first; face < end; ++face) faces.push_back(face);
  }
  return faces;
}

using Twins = std::vector<std::pair<Index, Index>>;

// For each of `firsts` that has one, the face among `seconds` that lies back to back with it.
Twins find_twins(const GlobalMesh& mesh, const std::vector<Index>& firsts,
                 const std::vector<Index>& seconds) {
  std::vector<FaceGeometry> geometries;
  std::vector<Bounds> boxes;
  for (const Index face : seconds) {
    geometries.push_back(measure_face(mesh.points, mesh.face_points[face]));
    boxes.push_back({geometries.back().centre, geometries.back().centre});
  }
  const BoxTree tree(boxes);
  Twins twins;
  for (const Index face : firsts) {
    const FaceGeometry own = measure_face(mesh.points, mesh.face_points[face]);
    const double reach = coincidence * shortest_edge(mesh.points, mesh.face_points[face]);
    Index twin = -1;
    tree.search({own.centre, own.centre}, reach * reach, [&](Index k) {
      if (norm(geometries[k].area + own.area) < coincidence * norm(own.area) &&
          mesh.face_points[seconds[k]].size() == mesh.face_points[face].size())
        twin = seconds[k];
    });
    if (twin >= 0) twins.emplace_back(face, twin);
  }
  return twins;
}

// Each first face passes on to the cell of its twin, whose points become its own. A patch that
// keeps some faces gives up its name for the joined ones.
void join(GlobalMesh& mesh, const Twins& twins) {
  edit_faces(mesh, [&](FaceList& faces) {
    Array<Index> merged(faces.points.size());
    std::iota(merged.begin(), merged.end(), 0);
    const auto kept = [&](Index point) {
      while (merged[point] != point) point = merged[point];
      return point;
    };
    std::vector<bool> is_gone(faces.n_faces());
    for (const auto& [face, twin] : twins) {
      faces.neighbour[face] = faces.owner[twin];
      is_gone[twin] = true;
      for (const Index point : faces.face_points[twin]) {
        const Index nearest = std::ranges::min(faces.face_points[face], {}, [&](Index other) {
          return norm(faces.points[other] - faces.points[point]);
        });
        merged[kept(point)] = kept(nearest);
      }
    }
    Ragged corners = std::exchange(faces.face_points, {});
    for (Index& point : corners.items) point = kept(point);
    const auto owner = std::exchange(faces.owner, {}),
               neighbour = std::exchange(faces.neighbour, {}),
               group = std::exchange(faces.group, {});
    for (Index face = 0; face < size_of(owner); ++face) {
      if (!is_gone[face]) faces.add_face(corners[face], owner[face], neighbour[face], group[face]);
    }
  });
}

}  // namespace

double orient(const GlobalMesh& mesh, FaceZone& zone, std::optional<Vec3> direction) {
  std::multimap<std::pair<Index, Index>, std::pair<Index, int>> users;
  for (Index k = 0; k < size_of(zone.faces); ++k) {
    for_each_edge(mesh.face_points[zone.faces[k]],
                  [&](auto edge, int sense) { users.emplace(edge, std::pair(k, sense)); });
  }
  zone.signs.assign(zone.faces.size(), 0);
  double least = 1;
  for (Index seed = 0; seed < size_of(zone.faces); ++seed) {
    if (zone.signs[seed] != 0) continue;
    zone.signs[seed] = 1;
    std::vector<Index> sheet{seed};
    for (std::size_t next = 0; next < sheet.size(); ++next) {
      const Index k = sheet[next];
      for_each_edge(mesh.face_points[zone.faces[k]], [&](auto edge, int sense) {
        for (auto [user, end] = users.equal_range(edge); user != end; ++user) {
          const auto [other, other_sense] = user->second;
          if (zone.signs[other] != 0) continue;
          zone.signs[other] = -zone.signs[k] * sense * other_sense;
          sheet.push_back(other);
        }
      });
    }
    const double share = alignment(mesh, zone, sheet, direction);
    for (const Index k : sheet) zone.signs[k] *= share < 0 ? -1 : 1;
    least = std::min(least, std::abs(share));
  }
  return least;
}

void split_into_baffles(GlobalMesh& mesh, const std::vector<std::string>& names) {
  if (names.empty()) return;
  const Array<int> materials = mesh.cell_material;
  edit_faces(mesh, [&](FaceList& faces) {
    for (Index face = 0, n = faces.n_faces(); face < n; ++face) {
      const Index group = faces.group[face];
      if (group < 0 || faces.neighbour[face] < 0 ||
          std::ranges::count(names, faces.group_names[group]) == 0)
        continue;
      if (!materials.empty() && materials[faces.owner[face]] != materials[faces.neighbour[face]])
        continue;
      const std::vector<Index> corners(faces.face_points[face].begin(),
                                       faces.face_points[face].end());
      faces.add_face(corners, -1, std::exchange(faces.neighbour[face], -1), group);
    }
  });
}

void join_pair(GlobalMesh& mesh, const PeriodicPair& pair) {
  const std::vector<Index> firsts = faces_of(mesh, {pair.first}),
                           seconds = faces_of(mesh, {pair.second});
  const Twins twins = find_twins(mesh, firsts, seconds);
  if (twins.empty() || twins.size() != firsts.size() || twins.size() != seconds.size()) {
    throw input_error(
        "{}: the faces of '{}' and '{}' must lie back to back, but only {} of their {} and {} do; "
        "mesh both sides alike, or name the faces between them once",
        pair.origin, pair.first, pair.second, twins.size(), firsts.size(), seconds.size());
  }
  join(mesh, twins);
}

void join_materials(GlobalMesh& mesh, const std::vector<std::string>& names) {
  const std::vector<Index> faces = faces_of(mesh, names);
  if (faces.empty()) return;
  Twins twins = find_twins(mesh, faces, faces);
  std::erase_if(twins, [&](const auto& pair) {
    return mesh.cell_material[mesh.owner[pair.first]] >=
           mesh.cell_material[mesh.owner[pair.second]];
  });
  if (!twins.empty()) join(mesh, twins);
}

}  // namespace thalweg
