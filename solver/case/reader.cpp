#include "solver/case/reader.hpp"

#include <algorithm>

#include "solver/case/idle_settings.hpp"
#include "solver/case/options.hpp"
#include "solver/case/text.hpp"

namespace thalweg {
namespace {

bool is_glob(const std::string& name) { return name.find_first_of("*?[") != std::string::npos; }

// Gives both sides of every pair an entry that names the other.
void complete_pairs(std::vector<Boundary>& boundaries, const PluginTable& conditions) {
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    if (boundaries[i].partner.empty()) continue;
    const Boundary side = boundaries[i];
    if (side.partner == side.name) {
      throw input_error("{}: a boundary cannot be its own partner; name the other side",
                        side.origin);
    }
    const auto other = std::ranges::find(boundaries, side.partner, &Boundary::name);
    if (other == boundaries.end()) {
      const Words names = names_in(conditions);
      const AnyPlugin plain =
          conditions.begin()[std::ranges::find(names, side.condition->name()) - names.begin()]();
      boundaries.push_back({.name = side.partner,
                            .origin = side.origin + ".partner",
                            .condition = plain,
                            .is = plain.as<BoundaryPlugin>().traits(),
                            .partner = side.name});
    } else if (other->condition->name() != side.condition->name() ||
               (!other->partner.empty() && other->partner != side.name)) {
      throw input_error("{}: its partner has another condition at {}; remove one of the two",
                        side.origin, other->origin);
    } else if (side.is.mass_flow && other->is.mass_flow) {
      throw input_error("{}: give 'mass_flow' on one side of the pair only", side.origin);
    } else {
      other->partner = side.name;
    }
  }
  for (const Boundary& boundary : boundaries) {
    if (boundary.is.pairing != Pairing::none && boundary.partner.empty()) {
      throw input_error("{}: name the other side with 'partner'", boundary.origin);
    }
  }
}

void check_scalar_names(const std::map<std::string, Formula>& values, const Case& setup) {
  for (const auto& [name, value] : values) {
    if (std::ranges::count(setup.scalars, name, &PassiveScalar::name) > 0) continue;
    throw input_error("{}: there is no such scalar; declare it under 'scalars'", value.origin());
  }
}

// Refuses values of quantities that are not solved for.
void check_quantities(const Case& setup) {
  const auto require_heat = [&](bool is_used, const std::string& origin) {
    if (is_used && !setup.heat)
      throw input_error("{}: this needs a temperature equation; add a 'heat' section", origin);
  };
  if (setup.fluid.law) {
    if (const std::string* origin = setup.fluid.law.as<ViscosityLaw>().needs_temperature())
      require_heat(true, *origin);
  }
  if (setup.initial.temperature) require_heat(true, setup.initial.temperature->origin());
  check_scalar_names(setup.initial.scalars, setup);
  for (const Boundary& boundary : setup.boundaries) {
    require_heat(boundary.temperature || boundary.heat_flux || boundary.convection,
                 boundary.origin);
    check_scalar_names(boundary.scalars, setup);
  }
}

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

void match_vectors(const std::vector<VectorUse>& vectors, int dimension) {
  for (const VectorUse& vector : vectors) {
    if (dimension == 3 && !vector.fits_3d) {
      throw input_error("{}: the mesh is 3D; give three components", vector.origin);
    }
    if (dimension == 2 && !vector.fits_2d) {
      throw input_error("{}: the mesh is 2D; vectors must lie in the xy plane, and axes along z",
                        vector.origin);
    }
  }
}

}  // namespace

Case parse_case(const Catalogue& catalogue, const std::string& text,
                const std::filesystem::path& file, const std::vector<std::string>& settings) {
  Case setup{
      .name = file.stem().string(), .file = file.string(), .text = text, .settings = settings};
  setup.fields = catalogue.fields();
  Reading reading{.catalogue = catalogue, .folder = file.parent_path()};
  const std::unique_ptr<const YamlNode> document = parse_document(text, setup.file, settings);
  case_form(setup, reading).read(*document);
  setup.vectors = std::move(reading.vectors);
  if (setup.equations == Equations::stokes && setup.turbulence) {
    throw input_error("{}: equations: Stokes flow is laminar; remove 'turbulence'", setup.file);
  }
  if (setup.time && setup.solver.settle) {
    throw input_error(
        "{}: solver.settle is for steady runs; remove it, or use output.average_from for the means "
        "in time",
        setup.file);
  }
  for (const ZoneSettings& zone : setup.zones) {
    if (zone.rotation) setup.rotors.push_back({zone.name, zone.origin, *zone.rotation});
  }
  complete_pairs(setup.boundaries, catalogue.boundary_conditions);
  check_quantities(setup);
  warn_of_idle_settings(*document, setup);
  return setup;
}

std::vector<PeriodicPair> periodic_pairs(const Case& setup, Pairing pairing) {
  std::vector<PeriodicPair> pairs;
  for (const Boundary& side : setup.boundaries) {
    if (side.is.pairing == pairing &&
        std::ranges::count(pairs, side.name, &PeriodicPair::second) == 0) {
      pairs.push_back({side.name, side.partner, side.origin});
    }
  }
  return pairs;
}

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
                                       const std::vector<std::string>& boundary_names) {
  match_vectors(setup.vectors, dimension);
  match_coefficients(setup, boundary_names);
  std::vector<bool> is_used(setup.boundaries.size());
  std::vector<std::string> unmatched;
  std::vector<std::string> warnings;
  for (const std::string& name : boundary_names) {
    const Boundary* entry = find_boundary(setup.boundaries, name);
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
  for (std::size_t i = 0; i < is_used.size(); ++i) {
    const Boundary& entry = setup.boundaries[i];
    if (is_used[i] || entry.name == "*") continue;
    if (!is_glob(entry.name) || !entry.partner.empty()) {
      throw input_error("{}: the mesh has no boundary '{}'; its boundaries are {}", entry.origin,
                        shortened(entry.name), listed(boundary_names));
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
