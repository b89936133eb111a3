#include "solver/run/shaping.hpp"

#include "linalg/error.hpp"
#include "mesh/build/face_zones.hpp"
#include "mesh/core/bounds.hpp"
#include "mesh/core/geometry.hpp"
#include "solver/case/reader.hpp"

namespace thalweg {
namespace {

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Named::name);
  return names;
}

void match_case(const Case& setup, const Bounds& extent, MeshShare& mesh) {
  std::vector<std::string> inner = names_of(mesh.face_zones), taken = names_of(mesh.patches);
  taken.insert(taken.end(), inner.begin(), inner.end());
  std::ranges::copy(solid_wall_names(setup, taken), std::back_inserter(inner));
  std::ranges::move(match_to_mesh(setup, mesh.dimension, names_of(mesh.patches), inner),
                    std::back_inserter(mesh.warnings));
  match_zones(setup, names_of(mesh.zones));
  if (!setup.mesh.is_axisymmetric) return;
  if (extent.min[1] >= -1e-6 * extent.max[1]) return;
  throw input_error(
      "{}: the mesh reaches y = {:.6g}, but on an axisymmetric one y is the radius; mesh the half "
      "above the axis",
      setup.file, extent.min[1]);
}

// A solid's cells must be known before the mesh is divided.
void assign_materials(const Case& setup, const Bounds& extent, MeshShare& mesh) {
  Communicator& ranks = mesh.place.ranks();
  const std::vector<const ZoneSettings*> solids = solid_zones(setup);
  if (solids.empty()) return;
  mesh.cell_material.assign(mesh.n_cells, 0);
  const Array<Vec3> centres = measure_cells(mesh).cell_centre;
  for (int k = 0; k < size_of(solids); ++k) {
    const ZoneSettings& solid = *solids[k];
    if (solid.where) {
      std::erase_if(mesh.zones, [&](const Zone& zone) { return zone.name == solid.name; });
      Zone& zone = mesh.zones.emplace_back(Zone{solid.name, {}});
      ranks.together([&] {
        for (Index cell = 0; cell < mesh.n_cells; ++cell) {
          if ((*solid.where)(centres[cell]) != 0) zone.cells.push_back(cell);
        }
      });
      if (!ranks.any(!zone.cells.empty())) throw empty_zone(solid, extent);
    }
    ranks.together([&] {
      for (const Index cell : std::ranges::find(mesh.zones, solid.name, &Zone::name)->cells) {
        const int other = std::exchange(mesh.cell_material[cell], k + 1);
        if (other == 0) continue;
        throw input_error(
            "{}: shares the cell at {} with the solid '{}'; give each cell one material",
            solid.origin, describe(centres[cell]), solids[other - 1]->name);
      }
    });
  }
}

// Meshers give each material its own copy of the wall between two.
void join_solid_walls(const Case& setup, MeshShare& mesh) {
  std::vector<std::string> names = names_of(mesh.patches);
  std::erase_if(names, [&](const std::string& name) {
    const Boundary* entry = find_boundary(setup.boundaries, name);
    return entry == nullptr || !entry->is.wall || entry->has_heat_condition();
  });
  if (!solid_zones(setup).empty()) join_materials(mesh, names);
}

void orient_fans(const Case& setup, MeshShare& mesh) {
  constexpr double least_share = 0.05;
  for (FaceZone& zone : mesh.face_zones) {
    const Boundary* entry = find_interior(setup.boundaries, zone.name);
    if (entry == nullptr || !entry->is.fan ||
        orient(mesh, zone, entry->is.fan->direction) > least_share)
      continue;
    throw input_error(
        "{}: the 'direction' runs along '{}' and not through it; give one near its normal",
        entry->origin, zone.name)
        .shared();
  }
}

}  // namespace

Error empty_zone(const ZoneSettings& zone, const Bounds& extent) {
  return {Fault::input,
          fmt::format("{}: 'where' holds at no cell's centre; the mesh spans {} to {}, in "
                      "metres. Widen it, or refine the mesh",
                      zone.origin, describe(extent.min), describe(extent.max)),
          true};
}

std::vector<std::string> solid_wall_names(const Case& setup,
                                          const std::vector<std::string>& taken) {
  std::vector<std::string> names;
  for (const ZoneSettings* zone : solid_zones(setup)) {
    std::string& name = names.emplace_back(zone->name);
    while (std::ranges::count(taken, name) > 0) name += "_surface";
  }
  return names;
}

void warn_of_declared_types(const Case& setup, MeshShare& mesh) {
  for (const auto& [name, type] : mesh.declared) {
    const auto warn = [&, &part = name](const char* text) {
      mesh.warnings.push_back(fmt::format("{}: '{}' is {}", mesh.name, part, text));
    };
    if (type == "solid" && std::ranges::count(solid_zones(setup), name, &ZoneSettings::name) == 0)
      warn("a solid zone, but is solved as fluid unless 'zones' gives it a 'solid'");
    if (setup.mesh.is_axisymmetric) continue;
    if (type == "axis") warn("an axis, but the flow is solved as planar without mesh.axisymmetric");
    if (type == "wedge")
      warn(
          "a side of a wedge, which is solved in 3D without mesh.axisymmetric; it then needs the "
          "condition symmetry");
  }
}

void shape_mesh(const Case& setup, MeshShare& mesh) {
  const Bounds extent = bounds_of(mesh.points).over_all(mesh.place.ranks());
  mesh.place.ranks().together([&] { match_case(setup, extent, mesh); });
  warn_of_declared_types(setup, mesh);
  assign_materials(setup, extent, mesh);
  for (const Boundary& entry : setup.boundaries) {
    if (entry.is.jump && !entry.partner.empty())
      join_pair(mesh, {entry.name, entry.partner, entry.origin});
  }
  join_solid_walls(setup, mesh);
  std::vector<std::string> baffles = names_of(mesh.face_zones);
  std::erase_if(baffles, [&](const std::string& name) {
    const Boundary* entry = find_interior(setup.boundaries, name);
    return entry == nullptr || !entry->is.baffle;
  });
  split_into_baffles(mesh, baffles);
  orient_fans(setup, mesh);
}

}  // namespace thalweg
