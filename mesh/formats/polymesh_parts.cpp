// A polyMesh that is decomposed into processor folders. Their parts are joined where the faces of
// their processor patches coincide.
#include <algorithm>
#include <cstdlib>
#include <utility>

#include "linalg/parallel/route.hpp"
#include "mesh/build/join.hpp"
#include "mesh/formats/foam_file.hpp"
#include "mesh/formats/polymesh.hpp"

namespace thalweg {
namespace {

// decomposePar leaves the numbers that cells, points and faces had in the whole mesh. Those that
// snappyHexMesh leaves are of an earlier one, and too few.
bool read_addressing(const ProcessorFolder& folder, FaceList& faces) {
  const auto read = [&](const std::string& file, Index count, Array<GlobalIndex>& ids) {
    if (const auto bytes = folder.reader(file))
      ids = FoamFile(*bytes, folder.name + "/" + file).labels(1);
    const auto is_sane = [](GlobalIndex id) {
      return id > -(GlobalIndex{1} << 52) && id < GlobalIndex{1} << 52;
    };
    if (!std::ranges::all_of(ids, is_sane)) return false;
    for (GlobalIndex& id : ids) id = std::abs(id);  // A face's sign gives its winding.
    return size_of(ids) == count;
  };
  return read("cellProcAddressing", faces.n_cells, faces.place.cells) &&
         read("pointProcAddressing", size_of(faces.points), faces.place.points) &&
         read("faceProcAddressing", faces.n_faces(), faces.place.faces);
}

bool are_numbered_once_each(const std::vector<FoamMesh>& parts, Communicator& ranks) {
  Array<GlobalIndex> ids;
  for (const FoamMesh& part : parts)
    std::ranges::copy(part.faces.place.cells, std::back_inserter(ids));
  const GlobalIndex last = ranks.max(ids.empty() ? -1 : std::ranges::max(ids));
  return last + 1 == ranks.sum(std::ssize(ids)) &&
         !Directory<GlobalIndex>(ranks, ids, ids).has_repeats();
}

bool is_between_parts(const FoamPatch& patch) { return patch.type.starts_with("processor"); }

// Those of the first part, without its processor patches, hold for all.
void share_names(const std::vector<FoamMesh>& parts, FoamMesh& all, Communicator& ranks) {
  std::vector<std::string> types, zones, face_zones;
  if (ranks.is_root()) {
    const FoamMesh& first = parts[0];
    for (std::size_t k = 0; k < first.patches.size(); ++k) {
      if (is_between_parts(first.patches[k])) continue;
      all.faces.group_names.push_back(first.faces.group_names[k]);
      types.push_back(first.patches[k].type);
    }
    for (const Zone& zone : first.faces.zones) zones.push_back(zone.name);
    for (const Zone& zone : first.face_zones) face_zones.push_back(zone.name);
  }
  for (auto* names : {&all.faces.group_names, &types, &zones, &face_zones}) ranks.broadcast(*names);
  for (const std::string& type : types) all.patches.push_back({type});
  for (const std::string& name : zones) all.faces.zones.push_back({name});
  for (const std::string& name : face_zones) all.face_zones.push_back({name});
}

Error unknown_name(const std::string& folder, const std::string& name) {
  return input_error("{}: '{}' is not in the first processor folder; decompose the case again",
                     folder, excerpt(name));
}

void add_members(const std::vector<Zone>& zones, Index shift, std::vector<Zone>& all,
                 const std::string& folder) {
  for (const auto& [name, members] : zones) {
    const auto zone = std::ranges::find(all, name, &Zone::name);
    if (zone == all.end()) throw unknown_name(folder, name);
    for (const Index member : members) zone->cells.push_back(member + shift);
  }
}

// Marks the faces towards other parts as `is_open`.
void add_part(FoamMesh& part, const IdOffsets& offsets, FoamMesh& all, std::vector<bool>& is_open) {
  FaceList& faces = part.faces;
  const std::vector<std::string>& names = all.faces.group_names;
  std::vector<Index> new_group(part.patches.size(), -1);
  for (std::size_t k = 0; k < part.patches.size(); ++k) {
    const FoamPatch& patch = part.patches[k];
    const std::string& name = is_between_parts(patch) ? patch.referred : faces.group_names[k];
    if (name.empty()) continue;
    new_group[k] = static_cast<Index>(std::ranges::find(names, name) - names.begin());
    if (new_group[k] == size_of(names)) throw unknown_name(faces.name, name);
  }
  for (Index& group : faces.group) {
    is_open.push_back(group >= 0 && new_group[group] < 0);
    if (group >= 0) group = new_group[group];
  }
  add_members(faces.zones, all.faces.n_cells, all.faces.zones, faces.name);
  add_members(part.face_zones, all.faces.n_faces(), all.face_zones, faces.name);
  append_block(all.faces, faces, offsets, 0);
}

IdOffsets first_ids(const std::vector<FoamMesh>& parts, Communicator& ranks) {
  IdOffsets counts;
  for (const FoamMesh& part : parts) counts.pass(part.faces);
  const auto first = [&](GlobalIndex count) { return ranks.offsets(count)[ranks.rank()]; };
  return {first(counts.cells), first(counts.points), first(counts.faces)};
}

void join_parts(FaceList& faces, const std::vector<bool>& is_open) {
  std::vector<Index> open;
  for (Index face = 0; face < faces.n_faces(); ++face) {
    if (is_open[face]) open.push_back(face);
  }
  const auto count_outside = [&] {
    return faces.place.ranks().sum(std::ranges::count(faces.neighbour, -1));
  };
  const GlobalIndex n_expected = count_outside() - faces.place.ranks().sum(std::ssize(open));
  join_coincident(faces, open);
  if (const GlobalIndex n_left = count_outside() - n_expected; n_left > 0) {
    throw input_error(
        "{}: {} faces between the parts meet no other part; a processor folder is "
        "missing or of another mesh, so decompose the case again",
        faces.name, n_left)
        .shared();
  }
}

}  // namespace

MeshShare read_decomposed_polymesh(const std::vector<ProcessorFolder>& folders,
                                   const std::string& name, Communicator& ranks) {
  const auto first_of = [&](GlobalIndex rank) {
    return (rank * size_of(folders) + ranks.size() - 1) / ranks.size();
  };
  std::vector<FoamMesh> parts;
  bool has_ids = true;
  ranks.together([&] {
    for (GlobalIndex k = first_of(ranks.rank()); k < first_of(ranks.rank() + 1); ++k) {
      parts.push_back(
          read_foam_lists(folders[k].reader, folders[k].name, Communicator::alone(), true));
      has_ids = has_ids && read_addressing(folders[k], parts.back().faces);
    }
  });
  has_ids = !ranks.any(!has_ids) && are_numbered_once_each(parts, ranks);

  FoamMesh all{{.name = name, .place = {&ranks}}};
  share_names(parts, all, ranks);
  IdOffsets offsets = first_ids(parts, ranks);
  std::vector<bool> is_open;
  ranks.together([&] {
    for (FoamMesh& part : parts) {
      if (!has_ids) part.faces.place = {};
      add_part(part, has_ids ? IdOffsets() : offsets, all, is_open);
      offsets.pass(part.faces);
      part = {};
    }
  });
  FaceList& faces = all.faces;
  validate(faces);
  name_zone_faces(
      std::exchange(all.face_zones, {}),
      [&](Index face) { return faces.neighbour[face] >= 0 || is_open[face]; }, faces.group, faces,
      ranks);
  join_parts(faces, is_open);
  return finish_polymesh(std::move(all));
}

}  // namespace thalweg
