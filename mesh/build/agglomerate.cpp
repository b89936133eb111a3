#include "mesh/build/agglomerate.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace thalweg {
namespace {

constexpr double least_cosine = 0.9;  // Between boundary faces that may merge.

// A coarse face while its parts are added up.
struct FaceSum {
  Index part;  // The first.
  Vec3 area;
  Vec3 moment;
  double weight = 0;
  double sweep = 0;

  void add(const Mesh& fine, Index f, double sign) {
    const double size = std::max(norm(fine.face_area[f]), 1e-100);
    area += sign * fine.face_area[f];
    moment += size * fine.face_centre[f];
    weight += size;
    if (!fine.face_sweep.empty()) sweep += sign * fine.face_sweep[f];
  }
  void append_to(const Mesh& fine, Mesh& mesh, Index owner) const {
    if (!fine.face_sweep.empty()) mesh.face_sweep.push_back(sweep);
    mesh.owner.push_back(owner);
    mesh.face_area.push_back(area);
    mesh.face_centre.push_back(moment / weight);
    mesh.face_points.end_list();
  }
};

template <class AnyMesh, class Visit>
void for_each_seam(AnyMesh& mesh, Visit visit) {
  for (auto* seams : {&mesh.seams, &mesh.sliding_sides}) std::ranges::for_each(*seams, visit);
}

template <class AnyMesh, class Visit>
void for_each_face_zone(AnyMesh& mesh, Visit visit) {
  for (auto* zones : {&mesh.face_zones, &mesh.solid_walls}) std::ranges::for_each(*zones, visit);
}

// Extends `group` to the fine ghosts. A group has a ghost for each seam through which it is seen.
Halo group_ghosts(const Mesh& fine, Array<Index>& group, Index n_groups) {
  std::vector<std::pair<Address, int>> images;
  for (const Address& source : fine.halo.sources_of_groups(group)) images.emplace_back(source, 0);
  int number = 0;
  for_each_seam(fine, [&](const Seam& seam) {
    ++number;
    for (const Index f : seam.faces) images[fine.neighbour[f] - fine.n_cells].second = number;
  });
  std::vector<std::pair<Address, int>> ghosts = images;
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for (const auto& image : images) {
    const auto place = std::ranges::lower_bound(ghosts, image) - ghosts.begin();
    group.push_back(n_groups + static_cast<Index>(place));
  }
  std::vector<Address> sources(ghosts.size());
  std::ranges::transform(ghosts, sources.begin(), [](const auto& ghost) { return ghost.first; });
  return {fine.communicator(), n_groups, std::move(sources)};
}

// A ghost's centre lies from each of its parts as its source's does, which holds across any seam.
void place_ghosts(const Mesh& fine, const Array<Index>& group, Mesh& coarse) {
  Array<Vec3> offsets(fine.n_total_cells());
  for (Index cell = 0; cell < fine.n_cells; ++cell)
    offsets[cell] = coarse.cell_centre[group[cell]] - fine.cell_centre[cell];
  fine.halo.exchange(offsets);
  std::vector<bool> is_turned(coarse.n_total_cells());
  for (const auto& [cell, rotation] : fine.turned_ghosts) {
    offsets[cell] = rotation * offsets[cell];
    if (!is_turned[group[cell]]) coarse.turned_ghosts.push_back({group[cell], rotation});
    is_turned[group[cell]] = true;
  }
  for (Index ghost = fine.n_cells; ghost < fine.n_total_cells(); ++ghost)
    coarse.cell_centre[group[ghost]] = fine.cell_centre[ghost] + offsets[ghost];
}

void merge_cells(const Mesh& fine, const Array<Index>& group, Mesh& coarse) {
  coarse.cell_volume.resize(coarse.n_total_cells());
  coarse.cell_centre.resize(coarse.n_total_cells());
  for (Index cell = 0; cell < fine.n_cells; ++cell) {
    coarse.cell_volume[group[cell]] += fine.cell_volume[cell];
    coarse.cell_centre[group[cell]] += fine.cell_volume[cell] * fine.cell_centre[cell];
  }
  for (Index cell = 0; cell < coarse.n_cells; ++cell)
    coarse.cell_centre[cell] = coarse.cell_centre[cell] / coarse.cell_volume[cell];
  coarse.halo.exchange(coarse.cell_volume);
  place_ghosts(fine, group, coarse);

  const auto inherit = [&](const auto& values, auto& merged, Index n) {
    merged.resize(values.empty() ? 0 : n);
    for (Index cell = 0; cell < size_of(values); ++cell) merged[group[cell]] = values[cell];
  };
  inherit(fine.cell_region, coarse.cell_region, coarse.n_total_cells());
  inherit(fine.cell_material, coarse.cell_material, coarse.n_total_cells());
  inherit(fine.cell_rotor, coarse.cell_rotor, coarse.n_total_cells());
  inherit(fine.cell_id, coarse.cell_id, coarse.n_cells);
  for (Zone& zone : coarse.zones) {
    for (Index& cell : zone.cells) cell = group[cell];
    std::ranges::sort(zone.cells);
    zone.cells.erase(std::unique(zone.cells.begin(), zone.cells.end()), zone.cells.end());
  }
}

// Faces of different face zones stay apart. Returns each fine face's coarse one, or -1.
Array<Index> merge_interior_faces(const Mesh& fine, const Array<Index>& group, Mesh& coarse) {
  Array<Index> merged(fine.n_interior_faces, -1);
  Array<int> zone_of(fine.n_interior_faces, 0);
  int number = 0;
  for_each_face_zone(fine, [&](const FaceZone& zone) {
    ++number;
    for (const Index f : zone.faces) zone_of[f] = number;
  });
  const Ragged owned = group_items(coarse.n_cells, [&](auto add) {
    for (Index f = 0; f < fine.n_interior_faces; ++f) {
      const Index first = group[fine.owner[f]];
      const Index second = group[fine.neighbour[f]];
      if (first != second) add(std::min(first, second), f);
    }
  });
  std::vector<std::array<Index, 3>> parts;  // Neighbour, zone and face.
  for (Index cell = 0; cell < coarse.n_cells; ++cell) {
    parts.clear();
    for (const Index f : owned[cell])
      parts.push_back({std::max(group[fine.owner[f]], group[fine.neighbour[f]]), zone_of[f], f});
    std::ranges::sort(parts);
    for (auto part = parts.begin(); part != parts.end();) {
      const auto [other, zone, first] = *part;
      FaceSum sum{first};
      for (; part != parts.end() && (*part)[0] == other && (*part)[1] == zone; ++part) {
        const Index f = (*part)[2];
        sum.add(fine, f, group[fine.owner[f]] == cell ? 1 : -1);
        merged[f] = coarse.n_faces();
      }
      coarse.neighbour.push_back(other);
      sum.append_to(fine, coarse, cell);
    }
  }
  coarse.n_interior_faces = coarse.n_faces();
  return merged;
}

// They are still the fine mesh's.
void renumber_face_lists(const Mesh& fine, const Array<Index>& group, const Array<Index>& merged,
                         Mesh& coarse) {
  for_each_seam(coarse, [&](Seam& seam) {
    std::set<Index> faces;
    for (const Index f : seam.faces) faces.insert(merged[f]);
    seam.faces.assign(faces.begin(), faces.end());
  });
  for_each_face_zone(coarse, [&](FaceZone& zone) {
    std::map<Index, int> signs;
    for (std::size_t k = 0; k < zone.faces.size(); ++k) {
      const Index f = zone.faces[k];
      if (merged[f] < 0) continue;
      const int sign = zone.signs.empty() ? 1 : zone.signs[k];
      signs[merged[f]] = coarse.owner[merged[f]] == group[fine.owner[f]] ? sign : -sign;
    }
    zone = {zone.name};
    for (const auto& [face, sign] : signs) {
      zone.faces.push_back(face);
      zone.signs.push_back(sign);
    }
  });
}

void merge_patch(const Mesh& fine, const Array<Index>& group, const Patch& patch, Mesh& coarse) {
  std::vector<std::pair<Index, Index>> parts;  // Group and face.
  for (Index f = patch.first_face; f < patch.end_face; ++f) {
    parts.emplace_back(group[fine.owner[f]], f);
  }
  std::ranges::sort(parts);
  const Index first = coarse.n_faces();
  std::vector<FaceSum> sums;
  for (auto part = parts.begin(); part != parts.end(); sums.clear()) {
    const Index cell = part->first;
    for (; part != parts.end() && part->first == cell; ++part) {
      const Vec3& area = fine.face_area[part->second];
      const auto fitting = std::ranges::find_if(sums, [&](const FaceSum& sum) {
        return dot(sum.area, area) > least_cosine * norm(sum.area) * norm(area);
      });
      (fitting != sums.end() ? *fitting : sums.emplace_back(FaceSum{part->second}))
          .add(fine, part->second, 1);
    }
    for (const FaceSum& sum : sums) {
      for (const Index point : fine.face_points[sum.part]) {
        coarse.face_points.items.push_back(size_of(coarse.points));
        coarse.points.push_back(fine.points[point]);
      }
      sum.append_to(fine, coarse, cell);
    }
  }
  coarse.patches.push_back({patch.name, first, coarse.n_faces()});
}

}  // namespace

Mesh agglomerate(const Mesh& fine, Array<Index> group, Index n_groups) {
  Mesh coarse{.dimension = fine.dimension,
              .n_cells = n_groups,
              .n_global_cells = fine.communicator().sum(GlobalIndex{n_groups}),
              .halo = group_ghosts(fine, group, n_groups),
              .seams = fine.seams,
              .zones = fine.zones,
              .face_zones = fine.face_zones,
              .solid_walls = fine.solid_walls,
              .is_axisymmetric = fine.is_axisymmetric,
              .n_regions = fine.n_regions,
              .is_jagged = true,
              .sliding_sides = fine.sliding_sides};
  merge_cells(fine, group, coarse);
  renumber_face_lists(fine, group, merge_interior_faces(fine, group, coarse), coarse);
  for (const Patch& patch : fine.patches) merge_patch(fine, group, patch, coarse);
  return coarse;
}

}  // namespace thalweg
