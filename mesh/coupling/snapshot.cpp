// The mesh of a MovingMesh at one time.
#include <algorithm>

#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/solid_walls.hpp"
#include "mesh/coupling/moving_mesh.hpp"

namespace thalweg {
namespace {

constexpr double cover_tolerance = 1e-4;   // Of a face's area.
constexpr double sector_tolerance = 3e-3;  // Their pitches differ by the digits of the file.

}  // namespace

// By rotor plus one, so that the first is that of the cells at rest.
std::vector<Motion> MovingMesh::motions_at(double time) const {
  std::vector<Motion> motions(1);
  for (const RotatingZone& zone : zones_)
    motions.push_back(turn_about(zone.origin, time * zone.angular_velocity));
  return motions;
}

std::vector<MovingMesh::Link> MovingMesh::links_at(double time) const {
  const int rank = base_.communicator().rank();
  std::vector<Link> links;
  const std::vector<Motion> motions = motions_at(time);
  Index next_id = base_.n_faces();
  for (int k = 0; k < size_of(pairs_); ++k) {
    const Pair& pair = pairs_[k];
    std::array<double, 2> angles{};
    for (const int side : {0, 1}) {
      const int rotor = pair.rotors[side];
      if (rotor >= 0 && pair.interface)
        angles[side] = time * dot(zones_[rotor].angular_velocity, pair.interface->axis());
    }
    const bool is_fixed = !pair.interface;
    for (const auto& [piece, members] :
         is_fixed ? pair.contacts : pair.interface->contacts(angles)) {
      const Motion forth = is_fixed ? pair.period : pair.interface->turn(piece.lead);
      for (const int side : {0, 1}) {
        const Member& own = members[side];
        if (own.cell.rank != rank) continue;
        const Motion image = side == 0 ? forth.inverse() : forth;
        Motion here = side == 0 ? image : Motion();
        if (is_fixed) here = motions[own.rotor + 1].after(here);
        const double sign = side == 0 ? 1 : -1;
        Link& link =
            links.emplace_back(Link{own.cell.index, members[1 - side].cell, own.face, 2 * k + side,
                                    sign * (here.rotation * piece.area), here(piece.centre), image,
                                    sign * piece.sweep, is_fixed ? next_id++ : -1});
        if (base_.dimension == 2) link.area[2] = link.centre[2] = 0;
      }
    }
  }
  std::ranges::stable_sort(
      links, {}, [](const Link& link) { return std::tuple(link.owner, link.face, link.other); });
  return links;
}

void MovingMesh::check_cover(const std::vector<Link>& links,
                             const std::vector<Motion>& motions) const {
  std::vector<Vec3> covered(base_.n_boundary_faces());
  for (const Link& link : links) covered[link.face - base_.n_interior_faces] += link.area;
  for (const Pair& pair : pairs_) {
    if (!pair.interface) continue;
    for (const int index : pair.patches) {
      const Patch& patch = base_.patches[index];
      for (Index face = patch.first_face; face < patch.end_face; ++face) {
        const Motion& motion = motions[base_.cell_rotor[base_.owner[face]] + 1];
        const Vec3 area = motion.rotation * base_.face_area[face];
        const double missing = norm(area - covered[face - base_.n_interior_faces]) / norm(area);
        if (missing <= (pair.interface->is_sector() ? sector_tolerance : cover_tolerance)) continue;
        throw input_error(
            "{}: {:.3g}% of the face of '{}' at {} has no partner; the two sides must cover each "
            "other at every angle, so make the rest a boundary of its own",
            pair.request.origin, 100 * missing, patch.name,
            describe(motion(base_.face_centre[face])));
      }
    }
  }
}

// Returns the new number of each of the base's cells, followed by that of each link's neighbour.
std::vector<Index> MovingMesh::add_ghosts(Mesh& mesh, const std::vector<Link>& links,
                                          const std::vector<Motion>& motions) const {
  std::vector<std::pair<Address, Index>> wishes;  // A source, and the place that asks for it.
  for (const Address& source : base_.halo.sources())
    wishes.emplace_back(source, base_.n_cells + size_of(wishes));
  for (const Link& link : links) wishes.emplace_back(link.other, base_.n_cells + size_of(wishes));
  std::ranges::sort(wishes);
  std::vector<Index> place(base_.n_cells + wishes.size());
  std::iota(place.begin(), place.end(), 0);
  std::vector<Address> sources;
  const auto image_for = [&](Index asker) -> const Motion& {
    return links[asker - base_.n_total_cells()].image;
  };
  std::vector<Index> askers;  // The first for each ghost.
  for (const auto& [source, asker] : wishes) {
    // The base's ghosts stay apart, since some are periodic images.
    const bool is_shared = !sources.empty() && sources.back() == source &&
                           askers.back() >= base_.n_total_cells() &&
                           image_for(askers.back()) == image_for(asker);
    if (!is_shared) {
      sources.push_back(source);
      askers.push_back(asker);
    }
    place[asker] = base_.n_cells + size_of(sources) - 1;
  }
  mesh.halo = Halo(base_.communicator(), base_.n_cells, std::move(sources));

  const auto spread = [&](const auto& base_values, auto& values) {
    values.assign(base_values.begin(), base_values.begin() + base_.n_cells);
    values.resize(mesh.n_total_cells());
    mesh.halo.exchange(values);
    for (Index ghost = base_.n_cells; ghost < base_.n_total_cells(); ++ghost)
      values[place[ghost]] = base_values[ghost];
  };
  spread(base_.cell_centre, mesh.cell_centre);
  spread(base_.cell_volume, mesh.cell_volume);
  spread(base_.cell_region, mesh.cell_region);
  spread(base_.cell_rotor, mesh.cell_rotor);
  if (base_.communicator().any(!base_.cell_material.empty()))
    spread(base_.cell_material, mesh.cell_material);
  for (Index cell = 0; cell < mesh.n_total_cells(); ++cell) {
    const int rotor = mesh.cell_rotor[cell];
    if (rotor >= 0) mesh.cell_centre[cell] = motions[rotor + 1](mesh.cell_centre[cell]);
  }
  for (const auto& [cell, rotation] : base_.turned_ghosts)
    mesh.turned_ghosts.push_back({place[cell], rotation});
  for (const Index asker : askers) {
    if (asker < base_.n_total_cells()) continue;
    const Motion& image = image_for(asker);
    mesh.cell_centre[place[asker]] = image(mesh.cell_centre[place[asker]]);
    if (image.turns()) mesh.turned_ghosts.push_back({place[asker], image.rotation});
  }
  return place;
}

// With this rank's parts, each where its own side is and by its face in the base.
std::vector<std::pair<std::string, std::vector<Fragment>>> MovingMesh::bare_patches() const {
  std::vector<std::pair<std::string, std::vector<Fragment>>> patches;
  for (const Pair& pair : pairs_) {
    for (const int side : {0, 1}) {
      if (!pair.has_bare[side]) continue;
      auto& parts =
          patches.emplace_back(bare_part_of(base_.patches[pair.patches[side]].name), 0).second;
      const Motion back = side == 0 ? pair.period.inverse() : Motion();
      for (const auto& [face, area, centre, sweep] : pair.bare[side]) {
        parts.push_back({face, back.rotation * area, back(centre), sweep});
        if (base_.dimension == 2) parts.back().area[2] = parts.back().centre[2] = 0;
      }
    }
  }
  return patches;
}

// The base's faces from `first` to before `end`.
void MovingMesh::add_whole_faces(Mesh& mesh, Index first, Index end,
                                 const std::vector<Motion>& motions) const {
  if (first == end) return;
  const Index shift = mesh.n_faces() - first;
  const auto append = [&](const auto& base_values, auto& values) {
    values.insert(values.end(), base_values.begin() + first, base_values.begin() + end);
  };
  append(base_.owner, mesh.owner);
  append(base_.face_area, mesh.face_area);
  append(base_.face_centre, mesh.face_centre);
  append(base_.face_sweep, mesh.face_sweep);
  mesh.face_points.append(base_.face_points, first, end);
  mesh.face_id.resize(mesh.n_faces());
  for (Index face = first; face < end; ++face) {
    mesh.face_id[face + shift] = face;
    const int rotor = base_.cell_rotor[base_.owner[face]];
    if (rotor < 0) continue;
    mesh.face_area[face + shift] = motions[rotor + 1].rotation * base_.face_area[face];
    mesh.face_centre[face + shift] = motions[rotor + 1](base_.face_centre[face]);
  }
}

void MovingMesh::add_faces(Mesh& mesh, const std::vector<Link>& links,
                           const std::vector<Index>& place,
                           const std::vector<Motion>& motions) const {
  const std::size_t n_faces = base_.n_faces() + links.size();
  const auto reserve = [&](auto&... arrays) { (arrays.reserve(n_faces), ...); };
  reserve(mesh.owner, mesh.neighbour, mesh.face_area, mesh.face_centre, mesh.face_id,
          mesh.face_sweep);
  mesh.face_points.reserve(n_faces, base_.face_points.items.size() + 4 * links.size());
  const auto add = [&](const Fragment& part, Index id) {
    mesh.owner.push_back(base_.owner[part.face]);
    mesh.face_points.push_back(base_.face_points[part.face]);
    mesh.face_area.push_back(part.area);
    mesh.face_centre.push_back(part.centre);
    mesh.face_id.push_back(id);
    mesh.face_sweep.push_back(part.sweep);
  };
  const auto add_moved = [&](const Fragment& part) {
    const Motion& motion = motions[base_.cell_rotor[base_.owner[part.face]] + 1];
    add({part.face, motion.rotation * part.area, motion(part.centre), part.sweep}, part.face);
  };
  const auto bare = bare_patches();
  std::set<Index> partly_bare;
  for (const auto& [name, parts] : bare) {
    for (const Fragment& part : parts) partly_bare.insert(part.face);
  }

  std::vector<std::vector<Index>> pieces(2 * pairs_.size());  // Of each side.
  std::vector<Index> new_face(base_.n_interior_faces);
  Index n_taken = 0;
  const auto take_faces_up_to = [&](Index last_owner) {
    const Index first = n_taken;
    for (; n_taken < base_.n_interior_faces && base_.owner[n_taken] <= last_owner; ++n_taken) {
      new_face[n_taken] = mesh.n_faces() + n_taken - first;
      mesh.neighbour.push_back(place[base_.neighbour[n_taken]]);
    }
    add_whole_faces(mesh, first, n_taken, motions);
  };
  for (Index k = 0; k < size_of(links); ++k) {
    const Link& link = links[k];
    take_faces_up_to(link.owner);
    if ((k > 0 && links[k - 1].face == link.face) || partly_bare.contains(link.face))
      mesh.further_pieces.push_back(mesh.n_faces());
    if (link.id >= 0) mesh.fixed_pieces.push_back(mesh.n_faces());
    pieces[link.side].push_back(mesh.n_faces());
    mesh.neighbour.push_back(place[base_.n_total_cells() + k]);
    add({link.face, link.area, link.centre, link.sweep}, link.id);
  }
  take_faces_up_to(base_.n_cells);
  mesh.n_interior_faces = mesh.n_faces();
  for (Seam& seam : mesh.seams) {
    for (Index& face : seam.faces) face = new_face[face];
  }
  for (FaceZone& zone : mesh.face_zones) {
    for (Index& face : zone.faces) face = new_face[face];
  }
  std::vector<bool> is_joined(base_.patches.size());
  for (std::size_t side = 0; side < pieces.size(); ++side) {
    const Pair& pair = pairs_[side / 2];
    const int patch = pair.patches[side % 2];
    is_joined[patch] = true;
    Seam& seam = pair.seam >= 0 ? mesh.seams[pair.seam + side % 2]
                                : mesh.sliding_sides.emplace_back(Seam{base_.patches[patch].name});
    seam.faces = std::move(pieces[side]);
  }
  for (std::size_t k = 0; k < is_joined.size(); ++k) {
    if (is_joined[k]) continue;
    const Patch& patch = base_.patches[k];
    const Index first = mesh.n_faces();
    add_whole_faces(mesh, patch.first_face, patch.end_face, motions);
    mesh.patches.push_back({patch.name, first, mesh.n_faces()});
  }
  for (const auto& [name, parts] : bare) {
    std::ranges::for_each(parts, add_moved);
    mesh.patches.push_back({name, mesh.n_faces() - size_of(parts), mesh.n_faces()});
  }
}

Mesh MovingMesh::at_time(double time) const {
  if (time != 0) require_movable();
  const std::vector<Motion> motions = motions_at(time);
  const std::vector<Link> links = links_at(time);
  Mesh mesh{.dimension = base_.dimension,
            .n_cells = base_.n_cells,
            .n_global_cells = base_.n_global_cells,
            .seams = base_.seams,
            .zones = base_.zones,
            .face_zones = base_.face_zones,
            .n_regions = base_.n_regions,
            .cell_id = base_.cell_id,
            .points = base_.points,
            .warnings = base_.warnings};
  for (Index point = 0; point < size_of(mesh.points); ++point) {
    if (point_rotor_[point] >= 0)
      mesh.points[point] = motions[point_rotor_[point] + 1](mesh.points[point]);
  }
  add_faces(mesh, links, add_ghosts(mesh, links, motions), motions);
  base_.communicator().together([&] {
    check_cover(links, motions);
    for (const Pair& pair : pairs_) {
      if (!pair.interface) continue;
      for (const Index face :
           std::ranges::find(mesh.sliding_sides, pair.request.first, &Seam::name)->faces) {
        const Vec3 line =
            mesh.cell_centre[mesh.neighbour[face]] - mesh.cell_centre[mesh.owner[face]];
        if (dot(line, mesh.face_area[face]) > 0) continue;
        throw input_error(
            "{}: the cells near {} are thinner than the sliding surface bulges over them; use more "
            "faces around it, or thicker cells beside it",
            pair.request.origin, describe(mesh.face_centre[face]));
      }
    }
  });
  if (!solid_names_.empty()) find_solid_walls(mesh, solid_names_);
  return mesh;
}

}  // namespace thalweg
