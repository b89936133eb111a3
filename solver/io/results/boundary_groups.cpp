#include "solver/io/results/boundary_groups.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "mesh/core/surfaces.hpp"

namespace thalweg {
namespace {

constexpr int fewest_of_a_stem = 3;
constexpr int most_left_apart = 8;

// "wheel_" of wheel_front, "fin" of fin12; empty if the name has no such parts.
std::string stem_of(const std::string& name) {
  const std::size_t end = name.find_first_of("_-.:% 0123456789", 1);
  if (end == std::string::npos) return "";
  return name.substr(0, name[end] >= '0' && name[end] <= '9' ? end : end + 1);
}

// For each wall, the pattern of its group. Empty for any other surface, and one that stands alone.
std::vector<std::string> patterns_of(const std::vector<FaceZone>& surfaces,
                                     const std::vector<const Boundary*>& walls) {
  std::vector<std::string> patterns(surfaces.size());
  const auto join = [&](int fewest, auto pattern_of) {
    std::map<std::string, std::vector<std::size_t>> members;
    for (std::size_t i = 0; i < walls.size(); ++i) {
      if (walls[i] != nullptr && patterns[i].empty())
        members[pattern_of(surfaces[i].name, walls[i]->name)].push_back(i);
    }
    for (const auto& [pattern, list] : members) {
      for (const std::size_t i : list) patterns[i] = size_of(list) >= fewest ? pattern : "";
    }
  };
  using Name = const std::string&;
  join(2, [](Name name, Name entry) { return entry != name && entry != "*" ? entry : ""; });
  join(fewest_of_a_stem,
       [](Name name, Name) { return stem_of(name).empty() ? "" : stem_of(name) + '*'; });
  join(most_left_apart + 1, [](Name, Name entry) { return entry == "*" ? entry : ""; });
  return patterns;
}

// How much a surface is what the case is about, from 0 on. Collective.
std::vector<double> ranks_of(const Case& setup, const Mesh& mesh, const Bounds& extent,
                             const std::vector<FaceZone>& surfaces,
                             const std::vector<const Boundary*>& walls) {
  std::vector<double> ranks(surfaces.size(), 0.0);
  for (std::size_t i = 0; i < walls.size(); ++i) {
    if (walls[i] == nullptr) continue;
    const auto is_inside = [&](Index face) { return !lies_on(extent, mesh, face); };
    if (std::ranges::any_of(surfaces[i].faces, is_inside)) ranks[i] = 1;
    if (i >= mesh.patches.size()) ranks[i] = 2;
    for (const CoefficientSettings& set : setup.output.coefficients) {
      for (const std::string& pattern : set.boundaries) {
        if (matches(pattern, surfaces[i].name)) ranks[i] = 3;
      }
    }
  }
  mesh.communicator().reduce(ranks, Reduction::max);
  return ranks;
}

}  // namespace

bool lies_on(const Bounds& box, const Mesh& mesh, Index face) {
  const Vec3 &centre = mesh.face_centre[face], &area = mesh.face_area[face];
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    const double gap = std::min(centre[axis] - box.min[axis], box.max[axis] - centre[axis]);
    if (gap <= 1e-5 * (box.max - box.min)[axis] && std::abs(area[axis]) >= 0.999 * norm(area))
      return true;
  }
  return false;
}

std::vector<BoundaryGroup> boundary_groups(const Case& setup, const Mesh& mesh,
                                           const Bounds& extent) {
  const std::vector<FaceZone> surfaces = named_surfaces(mesh);
  std::vector<const Boundary*> walls(surfaces.size(), nullptr);
  for (std::size_t i = 0; i < mesh.patches.size() + mesh.solid_walls.size(); ++i) {
    const Boundary* entry = find_boundary(setup.boundaries, surfaces[i].name);
    if (entry->is.wall) walls[i] = entry;
  }
  const std::vector<std::string> patterns = patterns_of(surfaces, walls);
  const std::vector<double> ranks = ranks_of(setup, mesh, extent, surfaces, walls);
  const double top = ranks.empty() ? 1 : std::max(std::ranges::max(ranks), 1.0);
  std::vector<BoundaryGroup> groups;
  std::map<std::string, std::size_t> places;
  for (int i = 0; i < size_of(surfaces); ++i) {
    const std::size_t place = patterns[i].empty()
                                  ? groups.size()
                                  : places.emplace(patterns[i], groups.size()).first->second;
    if (place == groups.size()) groups.push_back({surfaces[i].name, {}, walls[i] != nullptr});
    BoundaryGroup& group = groups[place];
    group.members.push_back(i);
    group.is_body |= ranks[i] == top;
    if (group.members.size() > 1)
      group.name = fmt::format("{} ({})", patterns[i], group.members.size());
  }
  return groups;
}

std::vector<BoundaryGroup> wall_groups(std::vector<BoundaryGroup> groups) {
  std::erase_if(groups, [](const BoundaryGroup& group) { return !group.is_wall; });
  std::ranges::stable_sort(groups, std::greater(), &BoundaryGroup::is_body);
  return groups;
}

}  // namespace thalweg
