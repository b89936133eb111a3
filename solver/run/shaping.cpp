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

void match_case(const Case& setup, GlobalMesh& whole) {
  std::vector<std::string> inner = names_of(whole.face_zones), taken = names_of(whole.patches);
  taken.insert(taken.end(), inner.begin(), inner.end());
  std::ranges::copy(solid_wall_names(setup, taken), std::back_inserter(inner));
  std::ranges::move(match_to_mesh(setup, whole.dimension, names_of(whole.patches), inner),
                    std::back_inserter(whole.warnings));
  match_zones(setup, names_of(whole.zones));
  if (!setup.mesh.is_axisymmetric) return;
  const Bounds extent = bounds_of(whole.points);
  if (extent.min[1] >= -1e-6 * extent.max[1]) return;
  throw input_error(
      "{}: the mesh reaches y = {:.6g}, but on an axisymmetric one y is the radius; mesh the half "
      "above the axis",
      setup.file, extent.min[1]);
}

// A solid's cells must be known before the mesh is divided.
void assign_materials(const Case& setup, GlobalMesh& whole) {
  const std::vector<const ZoneSettings*> solids = solid_zones(setup);
  if (solids.empty()) return;
  whole.cell_material.assign(whole.n_cells, 0);
  const Array<Vec3> centres = measure_cells(whole).cell_centre;
  for (int k = 0; k < size_of(solids); ++k) {
    const ZoneSettings& solid = *solids[k];
    if (solid.where) {
      std::erase_if(whole.zones, [&](const Zone& zone) { return zone.name == solid.name; });
      Zone& zone = whole.zones.emplace_back(Zone{solid.name, {}});
      for (Index cell = 0; cell < whole.n_cells; ++cell) {
        if ((*solid.where)(centres[cell]) != 0) zone.cells.push_back(cell);
      }
      if (zone.cells.empty()) throw empty_zone(solid, bounds_of(whole.points));
    }
    for (const Index cell : std::ranges::find(whole.zones, solid.name, &Zone::name)->cells) {
      const int other = std::exchange(whole.cell_material[cell], k + 1);
      if (other == 0) continue;
      throw input_error(
          "{}: shares the cell at {} with the solid '{}'; give each cell one material",
          solid.origin, describe(centres[cell]), solids[other - 1]->name);
    }
  }
}

// Meshers give each material its own copy of the wall between two.
void join_solid_walls(const Case& setup, GlobalMesh& whole) {
  std::vector<std::string> names = names_of(whole.patches);
  std::erase_if(names, [&](const std::string& name) {
    const Boundary* entry = find_boundary(setup.boundaries, name);
    return entry == nullptr || !entry->is.wall || entry->has_heat_condition();
  });
  if (!whole.cell_material.empty()) join_materials(whole, names);
}

void orient_fans(const Case& setup, GlobalMesh& whole) {
  constexpr double least_share = 0.05;
  for (FaceZone& zone : whole.face_zones) {
    const Boundary* entry = find_interior(setup.boundaries, zone.name);
    if (entry == nullptr || !entry->is.fan ||
        orient(whole, zone, entry->is.fan->direction) > least_share)
      continue;
    throw input_error(
        "{}: the 'direction' runs along '{}' and not through it; give one near its normal",
        entry->origin, zone.name);
  }
}

}  // namespace

Error empty_zone(const ZoneSettings& zone, const Bounds& extent, bool on_all_ranks) {
  return {Fault::input,
          fmt::format("{}: 'where' holds at no cell's centre; the mesh spans {} to {}, in "
                      "metres. Widen it, or refine the mesh",
                      zone.origin, describe(extent.min), describe(extent.max)),
          on_all_ranks};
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

void warn_of_declared_types(const Case& setup, GlobalMesh& whole) {
  for (const auto& [name, type] : whole.declared) {
    const auto warn = [&, &part = name](const char* text) {
      whole.warnings.push_back(fmt::format("{}: '{}' is {}", whole.name, part, text));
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

void shape_mesh(const Case& setup, GlobalMesh& whole) {
  match_case(setup, whole);
  warn_of_declared_types(setup, whole);
  assign_materials(setup, whole);
  for (const Boundary& entry : setup.boundaries) {
    if (entry.is.jump && !entry.partner.empty())
      join_pair(whole, {entry.name, entry.partner, entry.origin});
  }
  join_solid_walls(setup, whole);
  std::vector<std::string> baffles = names_of(whole.face_zones);
  std::erase_if(baffles, [&](const std::string& name) {
    const Boundary* entry = find_interior(setup.boundaries, name);
    return entry == nullptr || !entry->is.baffle;
  });
  split_into_baffles(whole, baffles);
  orient_fans(setup, whole);
}

}  // namespace thalweg
