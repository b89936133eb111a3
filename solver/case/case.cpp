#include "solver/case/case.hpp"

#include <fnmatch.h>

#include <algorithm>

namespace thalweg {

std::vector<std::string> carried_names(const Case& setup) {
  std::vector<std::string> names;
  if (setup.heat) names.emplace_back("temperature");
  for (const PassiveScalar& scalar : setup.scalars) names.push_back(scalar.name);
  return names;
}

std::vector<const ZoneSettings*> solid_zones(const Case& setup) {
  std::vector<const ZoneSettings*> solids;
  for (const ZoneSettings& zone : setup.zones) {
    if (zone.solid) solids.push_back(&zone);
  }
  return solids;
}

bool matches(const std::string& pattern, const std::string& name) {
  return pattern == name || fnmatch(pattern.c_str(), name.c_str(), FNM_NOESCAPE) == 0;
}

const Boundary* find_boundary(const std::vector<Boundary>& boundaries, const std::string& name) {
  const auto n_literal = [](const Boundary& glob) {
    return std::ranges::count_if(glob.name, [](char c) { return c != '*' && c != '?'; });
  };
  const Boundary* best = nullptr;
  for (const Boundary& boundary : boundaries) {
    if (boundary.name == name) return &boundary;
    if (boundary.is_implied || !matches(boundary.name, name)) continue;
    if (best == nullptr || n_literal(boundary) > n_literal(*best)) best = &boundary;
  }
  return best;
}

const Boundary* find_interior(const std::vector<Boundary>& boundaries, const std::string& name) {
  const Boundary* entry = find_boundary(boundaries, name);
  return entry != nullptr && (entry->name == name || entry->is.jump) ? entry : nullptr;
}

}  // namespace thalweg
