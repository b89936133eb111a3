// Whether a case fits its mesh.
#include <algorithm>

#include "solver/case/reader.hpp"
#include "solver/case/text.hpp"

namespace thalweg {
namespace {

bool is_glob(const std::string& name) { return name.find_first_of("*?[") != std::string::npos; }

void match_coefficients(const Case& setup, const std::vector<std::string>& boundary_names) {
  for (const CoefficientSettings& set : setup.output.coefficients) {
    for (const std::string& pattern : set.boundaries) {
      if (std::ranges::any_of(boundary_names,
                              [&](const std::string& name) { return matches(pattern, name); }))
        continue;
      throw input_error("{}: '{}' fits no boundary of the mesh; its boundaries are {}", set.origin,
                        shortened(pattern), listed(boundary_names));
    }
  }
}

void match_vectors(const Case& setup, int dimension) {
  for (const VectorUse& vector : setup.vectors) {
    if (setup.mesh.is_axisymmetric) {
      if (vector.fits_axisymmetric) continue;
      throw input_error(
          "{}: the mesh is axisymmetric; only velocities and forces have a third component",
          vector.origin);
    }
    if (dimension == 3 && !vector.fits_3d) {
      throw input_error("{}: the mesh is 3D; give three components", vector.origin);
    }
    if (dimension == 2 && !vector.fits_2d) {
      throw input_error("{}: the mesh is 2D; vectors must lie in the xy plane, and axes along z",
                        vector.origin);
    }
  }
}

// The other side of a fan or a porous jump has no entry of its own.
const Boundary* entry_for(const Case& setup, const std::string& boundary) {
  for (const Boundary& entry : setup.boundaries) {
    if (entry.is.jump && entry.partner == boundary) return &entry;
  }
  const Boundary* entry = find_boundary(setup.boundaries, boundary);
  if (entry != nullptr && entry->is.jump && entry->partner.empty()) {
    throw input_error(
        "{}: '{}' is a boundary of the mesh, and a {} lies inside it; name interior faces, or give "
        "the "
        "boundary behind it as 'partner'",
        entry->origin, shortened(boundary), entry->condition->name());
  }
  return entry;
}

}  // namespace

void match_zones(const Case& setup, const std::vector<std::string>& zone_names) {
  for (const ZoneSettings& zone : setup.zones) {
    if (zone.where || std::ranges::count(zone_names, zone.name) > 0) continue;
    throw input_error(
        "{}: the mesh has no cell zone '{}'; {}. Name one, or give 'where'", zone.origin,
        shortened(zone.name),
        zone_names.empty() ? "it has none at all" : "its zones are " + listed(zone_names));
  }
}

std::vector<std::string> match_to_mesh(const Case& setup, int dimension,
                                       const std::vector<std::string>& boundary_names,
                                       const std::vector<std::string>& interior_names) {
  std::vector<std::string> all_names = boundary_names;
  all_names.insert(all_names.end(), interior_names.begin(), interior_names.end());
  if (dimension == 2 && !setup.output.slices.empty()) {
    throw input_error(
        "{}: slices are for 3D meshes; the report shows this 2D one as it is, and output.lines "
        "samples it",
        setup.output.slices[0].origin);
  }
  match_vectors(setup, dimension);
  match_coefficients(setup, all_names);
  std::vector<bool> is_used(setup.boundaries.size());
  std::vector<std::string> unmatched;
  std::vector<std::string> warnings;
  for (const std::string& name : boundary_names) {
    const Boundary* entry = entry_for(setup, name);
    if (entry == nullptr) {
      unmatched.push_back(name);
      continue;
    }
    is_used[entry - setup.boundaries.data()] = true;
    if (name == "unnamed" && entry->name != name) {
      warnings.push_back(entry->origin +
                         ": this also applies to the faces that the mesh leaves "
                         "without a name; give 'unnamed' its own entry if that is meant");
    }
  }
  for (const std::string& name : interior_names) {
    const Boundary* entry = find_interior(setup.boundaries, name);
    if (entry == nullptr) continue;
    is_used[entry - setup.boundaries.data()] = true;
    if (entry->is.baffle || (entry->is.jump && entry->partner.empty())) continue;
    throw input_error(
        "{}: '{}' lies inside the mesh; make it a wall, fan or porous-jump without a partner, or "
        "remove its entry to have its flow reported",
        entry->origin, shortened(name));
  }
  for (std::size_t i = 0; i < is_used.size(); ++i) {
    const Boundary& entry = setup.boundaries[i];
    if (is_used[i] || entry.is_implied || entry.name == "*") continue;
    if (!is_glob(entry.name) || !entry.partner.empty()) {
      throw input_error("{}: the mesh has no boundary '{}'; its boundaries are {}", entry.origin,
                        shortened(entry.name), listed(all_names));
    }
    warnings.push_back(entry.origin + ": this pattern applies to no boundary");
  }
  if (!unmatched.empty()) {
    throw input_error(
        "{}: boundaries: no condition for {}; add an entry such as '{}: {{type: wall}}'",
        setup.file, listed(unmatched), shortened(unmatched[0]));
  }
  return warnings;
}

}  // namespace thalweg
