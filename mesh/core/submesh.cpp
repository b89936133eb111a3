#include "mesh/core/submesh.hpp"
#include "mesh/core/regions.hpp"

#include <utility>

namespace thalweg {
namespace {

class Extraction {
 public:
  Extraction(const Mesh& whole, bool is_solid)
      : whole_(whole),
        new_cell_(whole.n_total_cells(), -1),
        part_{.mesh = {.dimension = whole.dimension,
                       .is_axisymmetric = whole.is_axisymmetric,
                       .points = whole.points,
                       .is_jagged = whole.is_jagged}} {
    part_.own_face.assign(whole.n_faces(), -1);
    take_cells(is_solid);
    Mesh& mesh = part_.mesh;
    for (Index f = 0; f < whole.n_interior_faces; ++f) {
      if (!holds(whole.owner[f]) || is_contact(f)) continue;
      add_face(f, whole.owner[f]);
      mesh.neighbour.push_back(new_cell_[whole.neighbour[f]]);
    }
    mesh.n_interior_faces = mesh.n_faces();
    for (const Patch& patch : whole.patches) {
      for (Index f = patch.first_face; f < patch.end_face; ++f) add_face(f, whole.owner[f]);
      end_patch(patch.name);
    }
    part_.first_contact = mesh.n_faces();
    take_lists();
    number_regions(mesh);
  }

  bool is_contact(Index f) const {
    return whole_.cell_material[whole_.owner[f]] != whole_.cell_material[whole_.neighbour[f]];
  }
  // As a face of that cell, if the part owns it.
  void add_face(Index f, Index cell) {
    if (!holds(cell)) return;
    Mesh& mesh = part_.mesh;
    const double sign = cell == whole_.owner[f] ? 1 : -1;
    mesh.face_points.push_back(whole_.face_points[f]);
    if (sign < 0) std::ranges::reverse(mesh.face_points.edit(mesh.n_faces()));
    if (sign > 0) part_.own_face[f] = mesh.n_faces();
    mesh.owner.push_back(new_cell_[cell]);
    mesh.face_area.push_back(sign * whole_.face_area[f]);
    mesh.face_centre.push_back(whole_.face_centre[f]);
    if (!whole_.face_sweep.empty()) mesh.face_sweep.push_back(sign * whole_.face_sweep[f]);
    part_.whole_face.push_back(f);
  }
  // Makes a patch of the faces since the last.
  void end_patch(const std::string& name) {
    Mesh& mesh = part_.mesh;
    const Index first = mesh.patches.empty() ? mesh.n_interior_faces : mesh.patches.back().end_face;
    mesh.patches.push_back({name, first, mesh.n_faces()});
  }
  Submesh result() && { return std::move(part_); }

 private:
  bool holds(Index cell) const { return cell < whole_.n_cells && new_cell_[cell] >= 0; }

  void take_cells(bool is_solid) {
    Mesh& mesh = part_.mesh;
    for (Index cell = 0; cell < whole_.n_total_cells(); ++cell) {
      if (whole_.is_solid(cell) != is_solid) continue;
      new_cell_[cell] = size_of(mesh.cell_centre);
      mesh.cell_centre.push_back(whole_.cell_centre[cell]);
      mesh.cell_volume.push_back(whole_.cell_volume[cell]);
      if (!whole_.cell_rotor.empty()) mesh.cell_rotor.push_back(whole_.cell_rotor[cell]);
      if (cell < whole_.n_cells) mesh.cell_id.push_back(whole_.cell_id[cell]);
    }
    mesh.n_cells = size_of(mesh.cell_id);
    part_.first_cell = is_solid ? whole_.n_cells - mesh.n_cells : 0;
    mesh.n_global_cells = whole_.communicator().sum(GlobalIndex{mesh.n_cells});
    const std::vector<Address> all =
        whole_.halo.sources_of_groups(std::span(new_cell_).first(whole_.n_cells));
    std::vector<Address> sources;
    for (Index ghost = 0; ghost < size_of(all); ++ghost) {
      if (new_cell_[whole_.n_cells + ghost] >= 0) sources.push_back(all[ghost]);
    }
    mesh.halo = Halo(whole_.communicator(), mesh.n_cells, std::move(sources));
    for (const auto& [cell, rotation] : whole_.turned_ghosts) {
      if (new_cell_[cell] >= 0) mesh.turned_ghosts.push_back({new_cell_[cell], rotation});
    }
  }

  // Before any contact has its faces.
  void take_lists() {
    const auto renumber = [](std::vector<Index>& items, const Array<Index>& numbers) {
      for (Index& item : items) item = numbers[item];
      std::erase(items, -1);
    };
    Mesh& mesh = part_.mesh;
    mesh.zones = whole_.zones;
    mesh.seams = whole_.seams;
    for (Zone& zone : mesh.zones) renumber(zone.cells, new_cell_);
    for (Seam& seam : mesh.seams) renumber(seam.faces, part_.own_face);
    for (const auto& [name, faces, signs] : whole_.face_zones) {
      FaceZone& kept = mesh.face_zones.emplace_back(FaceZone{name, faces});
      for (std::size_t k = 0; k < faces.size(); ++k) {
        if (part_.own_face[faces[k]] >= 0) kept.signs.push_back(signs[k]);
      }
      renumber(kept.faces, part_.own_face);
    }
  }

  const Mesh& whole_;
  Array<Index> new_cell_;  // Or -1.
  Submesh part_;
};

}  // namespace

Submesh fluid_of(const Mesh& whole) {
  Extraction fluid(whole, false);
  for (const FaceZone& wall : whole.solid_walls) {
    for (const Index f : wall.faces) fluid.add_face(f, whole.owner[f]);
    fluid.end_patch(wall.name);
  }
  return std::move(fluid).result();
}

Submesh solids_of(const Mesh& whole) {
  Extraction solids(whole, true);
  for (Index f = 0; f < whole.n_interior_faces; ++f) {
    if (!solids.is_contact(f)) continue;
    solids.add_face(f, whole.owner[f]);
    solids.add_face(f, whole.neighbour[f]);
  }
  solids.end_patch("");
  return std::move(solids).result();
}

}  // namespace thalweg
