#include <optional>

#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/core/regions.hpp"
#include "mesh/partition/arrangement.hpp"
#include "mesh/partition/distribute.hpp"
#include "mesh/partition/partition.hpp"

namespace thalweg {
namespace {

MeshPart own_part(MeshShare share, const std::vector<PeriodicPair>& pairs) {
  share = balance(std::move(share));
  const std::vector<PeriodicSide> sides = match_periodic_pairs(share, pairs);
  return arrange(share, sides);
}

void connect_ghosts(Mesh& mesh, const std::vector<Ghost>& ghosts, Communicator& ranks) {
  std::vector<Address> sources;
  sources.reserve(ghosts.size());
  for (const Ghost& ghost : ghosts) sources.push_back(ghost.source);
  mesh.halo = Halo(ranks, mesh.n_cells, std::move(sources));
  const auto extend = [&](auto& values) {
    values.reserve(mesh.n_total_cells());
    values.resize(mesh.n_total_cells());
    mesh.halo.exchange(values);
  };
  extend(mesh.cell_centre);
  extend(mesh.cell_volume);
  if (ranks.any(!mesh.cell_material.empty())) extend(mesh.cell_material);
  for (Index i = 0; i < size_of(ghosts); ++i) {
    if (ghosts[i].seam < 0) continue;
    const Motion& from_partner = mesh.seams[ghosts[i].seam ^ 1].motion;
    const Index cell = mesh.n_cells + i;
    mesh.cell_centre[cell] = from_partner(mesh.cell_centre[cell]);
    if (from_partner.turns()) mesh.turned_ghosts.push_back({cell, from_partner.rotation});
  }
}

void check_cells(const Mesh& mesh, const std::string& name) {
  Array<Vec3> opening(mesh.n_total_cells());
  Array<double> squared_areas(mesh.n_total_cells());
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    const Vec3& area = mesh.face_area[face];
    opening[mesh.owner[face]] += area;
    squared_areas[mesh.owner[face]] += dot(area, area);
    if (face >= mesh.n_interior_faces) continue;
    opening[mesh.neighbour[face]] -= area;
    squared_areas[mesh.neighbour[face]] += dot(area, area);
  }
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const bool closed = dot(opening[cell], opening[cell]) <= 1e-12 * squared_areas[cell];
    if (closed && mesh.cell_volume[cell] > 0) continue;
    throw input_error("{}: cell {} near {} {}; repair or remesh it", name, mesh.cell_id[cell],
                      describe(mesh.cell_centre[cell]),
                      closed ? "is tangled: its volume is not positive"
                             : "is not closed: a face is missing or wound the wrong way");
  }
}

// The solver bears a few faces at 90 degrees or more. Many are the sign of a tangled mesh.
void check_order_of_centres(const Mesh& mesh, const std::string& name) {
  constexpr double bearable_share = 0.05;
  const auto [count, example] =
      count_faces(mesh, [&](Index face) { return is_reversed(mesh, face); });
  if (count == 0) return;
  const double n_interior =
      count_faces(mesh, [&](Index face) { return face < mesh.n_interior_faces; }).count;
  if (count <= bearable_share * n_interior) return;
  throw Error(
      Fault::input,
      fmt::format(
          "{}: the cells near {} are tangled: their centres lie in the wrong order across their "
          "face, as at {:.0f} of the {:.0f} interior faces; repair or remesh them",
          name, describe(example), count, n_interior),
      true);
}

}  // namespace

Mesh distribute(MeshShare share, const std::vector<PeriodicPair>& pairs,
                Communicator& communicator) {
  if (share.place.communicator != &communicator) share = from_root(std::move(share), communicator);
  const std::string name = share.name;
  MeshPart part = own_part(std::move(share), pairs);
  Mesh& mesh = part.mesh;
  Geometry geometry = measure_cells(mesh);
  mesh.face_area = std::move(geometry.face_area);
  mesh.face_centre = std::move(geometry.face_centre);
  mesh.cell_centre = std::move(geometry.cell_centre);
  mesh.cell_volume = std::move(geometry.cell_volume);
  connect_ghosts(mesh, part.ghosts, communicator);
  number_regions(mesh);
  communicator.together([&] { check_cells(mesh, name); });
  check_order_of_centres(mesh, name);
  return std::move(mesh);
}

}  // namespace thalweg
