#include "mesh/build/face_zones.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "linalg/error.hpp"
#include "mesh/build/join.hpp"

namespace thalweg {
namespace {

constexpr double coincidence = 0.02;  // Of a face's shortest edge.

using Edge = std::pair<GlobalIndex, GlobalIndex>;

// Calls visit(edge, sense) for a face's edges, which in 2D are its two points.
template <class Visit>
void for_each_edge(std::span<const GlobalIndex> face, Visit visit) {
  for (std::size_t k = 0; k < face.size(); ++k) {
    const GlobalIndex from = face[k], to = face.size() == 2 ? from : face[(k + 1) % face.size()];
    visit(Edge(std::minmax(from, to)), from < to || (from == to && k == 0) ? 1 : -1);
  }
}

// Whether a sheet points the way that `orient` asks for, from -1 to 1.
double mean_cosine(const std::vector<LooseFace>& faces, const std::vector<int>& signs,
                   const std::vector<Index>& sheet, std::optional<Vec3> direction) {
  Vec3 net, middle;
  double gross = 0, outwards = 0;
  for (const Index k : sheet) {
    const auto [area, centre] = faces[k].geometry();
    net += signs[k] * area;
    gross += norm(area);
    middle += norm(area) * centre;
    outwards += signs[k] * dot(area, centre);
  }
  if (direction) return dot(net, *direction) / (gross * norm(*direction));
  if (norm(net) < 0.1 * gross) return outwards < dot(net, middle) / gross ? -1 : 1;
  int axis = 0;
  for (const int other : {1, 2})
    axis = std::abs(net[other]) > 1.001 * std::abs(net[axis]) ? other : axis;
  return net[axis] / gross;
}

// As `orient`, on all faces of a zone.
double orient_sheets(const std::vector<LooseFace>& faces, std::vector<int>& signs,
                     std::optional<Vec3> direction) {
  std::multimap<Edge, std::pair<Index, int>> users;
  for (Index k = 0; k < size_of(faces); ++k) {
    for_each_edge(faces[k].point_ids,
                  [&](auto edge, int sense) { users.emplace(edge, std::pair(k, sense)); });
  }
  signs.assign(faces.size(), 0);
  double least = 1;
  for (Index seed = 0; seed < size_of(faces); ++seed) {
    if (signs[seed] != 0) continue;
    signs[seed] = 1;
    std::vector<Index> sheet{seed};
    for (std::size_t next = 0; next < sheet.size(); ++next) {
      const Index k = sheet[next];
      for_each_edge(faces[k].point_ids, [&](auto edge, int sense) {
        for (auto [user, end] = users.equal_range(edge); user != end; ++user) {
          const auto [other, other_sense] = user->second;
          if (signs[other] != 0) continue;
          signs[other] = -signs[k] * sense * other_sense;
          sheet.push_back(other);
        }
      });
    }
    const double share = mean_cosine(faces, signs, sheet, direction);
    for (const Index k : sheet) signs[k] *= share < 0 ? -1 : 1;
    least = std::min(least, std::abs(share));
  }
  return least;
}

// What `assemble` would say again, and what it does not know, stays as it was.
template <class Edit>
void edit_faces(MeshShare& mesh, Edit edit) {
  std::vector<std::string> warnings = std::move(mesh.warnings);
  Array<int> materials = std::move(mesh.cell_material);
  FaceList faces = disassemble(std::move(mesh));
  edit(faces);
  mesh = assemble(std::move(faces));
  mesh.warnings = std::move(warnings);
  mesh.cell_material = std::move(materials);
}

std::vector<LooseFace> faces_of(const MeshShare& mesh, const std::vector<std::string>& names) {
  std::vector<LooseFace> faces;
  for (int patch = 0; patch < size_of(mesh.patches); ++patch) {
    const auto& [name, first, end] = mesh.patches[patch];
    if (std::ranges::count(names, name) == 0) continue;
    for (Index face = first; face < end; ++face) {
      LooseFace::Label& label = faces.emplace_back(loose_face(mesh, face)).label;
      label.group = patch;
      if (!mesh.cell_material.empty()) label.material = mesh.cell_material[mesh.owner[face]];
    }
  }
  return faces;
}

bool lie_back_to_back(const LooseFace& a, const LooseFace& b) {
  const Vec3 area = a.geometry().area;
  return a.points.size() == b.points.size() &&
         norm(area + b.geometry().area) < coincidence * norm(area);
}

GlobalIndex count_found(const Twins& twins, Communicator& ranks) {
  return ranks.sum(std::ranges::count_if(twins, [](const auto& twin) { return twin.has_value(); }));
}

}  // namespace

// The root does it, in the order of the file. It gets both copies of a face between two ranks.
double orient(const MeshShare& mesh, FaceZone& zone, std::optional<Vec3> direction) {
  Communicator& ranks = mesh.place.ranks();
  Parcel parcel;
  for (Index k = 0; k < size_of(zone.faces); ++k) {
    LooseFace face = loose_face(mesh, zone.faces[k]);
    face.label.face = k;
    face.put_into(parcel);
  }
  parcel.bytes = ranks.gather(std::move(parcel.bytes));
  std::vector<LooseFace> all, faces;
  while (!parcel.is_read()) all.push_back(LooseFace::take_from(parcel));
  std::ranges::stable_sort(all, {}, [](const LooseFace& face) { return face.label.id; });
  const auto is_copy = [&](std::size_t k) {
    return k > 0 && all[k].label.id == all[k - 1].label.id;
  };
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (!is_copy(k)) faces.push_back(all[k]);
  }
  std::vector<int> signs;
  const double least = orient_sheets(faces, signs, direction);
  std::vector<std::vector<std::pair<Index, int>>> answers(ranks.size());
  for (std::size_t k = 0, next = 0; k < all.size(); ++k) {
    answers[all[k].label.cell.rank].emplace_back(all[k].label.face,
                                                 is_copy(k) ? -signs[next - 1] : signs[next++]);
  }
  answers = ranks.all_to_all(std::move(answers));
  zone.signs.resize(zone.faces.size());
  for (const auto& [k, sign] : answers[0]) zone.signs[k] = sign;
  return ranks.min(least);
}

void split_into_baffles(MeshShare& mesh, const std::vector<std::string>& names) {
  if (names.empty()) return;
  Array<int> materials = mesh.cell_material;
  materials.resize(mesh.n_cells, 0);
  mesh.place.extend(materials);
  edit_faces(mesh, [&](FaceList& faces) {
    for (Index face = 0, n = faces.n_faces(); face < n; ++face) {
      const Index group = faces.group[face], other = faces.neighbour[face];
      if (group < 0 || other < 0 || std::ranges::count(names, faces.group_names[group]) == 0 ||
          materials[faces.owner[face]] != materials[other])
        continue;
      faces.neighbour[face] = -1;
      if (other >= faces.n_cells) continue;
      const std::vector<Index> corners(faces.face_points[face].begin(),
                                       faces.face_points[face].end());
      faces.add_face_as(faces, face, corners, -1, other);
    }
  });
}

void join_pair(MeshShare& mesh, const PeriodicPair& pair) {
  Communicator& ranks = mesh.place.ranks();
  const std::vector<LooseFace> firsts = faces_of(mesh, {pair.first}),
                               seconds = faces_of(mesh, {pair.second});
  const Twins twins = find_twins(ranks, firsts, seconds, coincidence, lie_back_to_back);
  const GlobalIndex n_twins = count_found(twins, ranks);
  const GlobalIndex n_firsts = ranks.sum(std::ssize(firsts));
  const GlobalIndex n_seconds = ranks.sum(std::ssize(seconds));
  if (n_twins == 0 || n_twins != n_firsts || n_twins != n_seconds) {
    throw input_error(
        "{}: the faces of '{}' and '{}' must lie back to back, but only {} of their {} and {} do; "
        "mesh both sides alike, or name the faces between them once",
        pair.origin, pair.first, pair.second, n_twins, n_firsts, n_seconds)
        .shared();
  }
  edit_faces(mesh, [&](FaceList& faces) { join_twins(faces, firsts, twins); });
}

// A patch that keeps some faces gives up its name for the joined ones.
void join_materials(MeshShare& mesh, const std::vector<std::string>& names) {
  const std::vector<LooseFace> walls = faces_of(mesh, names);
  const auto fits = [](const LooseFace& a, const LooseFace& b) {
    return a.label.material < b.label.material && lie_back_to_back(a, b);
  };
  const Twins twins = find_twins(mesh.place.ranks(), walls, walls, coincidence, fits);
  if (count_found(twins, mesh.place.ranks()) > 0)
    edit_faces(mesh, [&](FaceList& faces) { join_twins(faces, walls, twins); });
}

}  // namespace thalweg
