#include "solver/models/scalars/scalar_conditions.hpp"

#include <cmath>
#include <limits>
#include "linalg/error.hpp"

namespace thalweg {
namespace {

constexpr double fixed =
    std::numeric_limits<double>::infinity();  // The transfer that holds a face at its value.

}  // namespace

ScalarConditions::ScalarConditions(const ScalarSpec& spec, const Stencil& stencil,
                                   const Boundaries& boundaries, double time)
    : spec_(spec),
      stencil_(stencil),
      boundaries_(boundaries),
      edges_(stencil.boundary.size()),
      sources_(stencil.n_cells(), 0.0) {
  set_time(time);
  const std::vector<char> drains = find_draining_patches();
  for (std::size_t patch = 0; patch < drains.size(); ++patch) {
    const std::string& name = stencil.mesh.patches[patch].name;
    const Boundary& entry = boundaries.entry_of(static_cast<int>(patch));
    if (drains[patch] == 0 || given_value(entry, spec.name) == nullptr || entry.name != name)
      continue;
    warnings_.push_back(
        fmt::format("{}: fluid only leaves here, so its '{}' has no effect; remove it",
                    entry.origin, spec.name));
  }
}

// Those of given velocity through which fluid leaves, and none enters.
std::vector<char> ScalarConditions::find_draining_patches() const {
  std::vector<double> flows(2 * stencil_.mesh.patches.size(), 0.0);  // Out, and in.
  for (Index b = 0; b < size_of(edges_); ++b) {
    const FaceCondition& face = boundaries_[b];
    flows[2 * face.patch + (face.mass_flux < 0 ? 1 : 0)] += std::abs(face.mass_flux);
  }
  stencil_.communicator().sum(flows);
  std::vector<char> drains(flows.size() / 2);
  for (std::size_t patch = 0; patch < drains.size(); ++patch)
    drains[patch] = flows[2 * patch + 1] < 1e-9 * flows[2 * patch] ? 1 : 0;
  return drains;
}

ScalarBounds ScalarConditions::given_values() const {
  ScalarBounds values;
  for (const Edge& edge : edges_) {
    if (!edge.has_value) continue;
    values.include(edge.value);
    values.include(edge.value + edge.foot_rise);
  }
  return values;
}

void ScalarConditions::set_time(double time) {
  const std::vector<char> drains = find_draining_patches();
  stencil_.communicator().together([&] {
    for (Index b = 0; b < size_of(edges_); ++b)
      edges_[b] = edge_of(b, time, drains[boundaries_[b].patch] != 0);
    for (Index cell = 0; spec_.source != nullptr && cell < stencil_.n_cells(); ++cell)
      sources_[cell] = spec_.source_factor * (*spec_.source)(stencil_.mesh.cell_centre[cell], time);
  });
}

ScalarConditions::Edge ScalarConditions::edge_of(Index b, double time, bool drains) const {
  if (drains) return {};
  const Boundary& entry = boundaries_.entry(b);
  const BoundaryFace& face = stencil_.boundary[b];
  const FaceSite site = boundaries_.site_of(b, time);
  const Vec3& centre = site.position.centre;
  const double area = face.conductance * face.distance;
  Edge edge;
  if (const Formula* value = given_value(entry, spec_.name)) {
    const OnFace<double> given = site(*value);
    edge = {.value = given.centre, .has_value = true};
    if (!boundaries_[b].holds_scalars) return edge;
    edge.foot_rise = given.foot - given.centre;
    edge.transfer = fixed;
  } else if (entry.is.inlet &&
             (boundaries_[b].mass_flux < 0 || boundaries_[b].kind != FaceKind::given)) {
    if (spec_.heat != nullptr)
      throw input_error("{}: give the 'temperature' of the fluid that enters", entry.origin);
    throw input_error("{}: give the value that enters, as in 'scalars: {{{}: 0}}'", entry.origin,
                      spec_.name);
  } else if (spec_.heat != nullptr && entry.convection) {
    edge = {
        .value = entry.convection->ambient(centre, time),
        .transfer = entry.convection->coefficient(centre, time) * area / spec_.heat->specific_heat,
        .has_value = true};
  }
  if (spec_.heat != nullptr && entry.heat_flux)
    edge.flux = (*entry.heat_flux)(centre, time) * area / spec_.heat->specific_heat;
  return edge;
}

ScalarBoundary<double> ScalarConditions::boundary(Index b, double diffusivity,
                                                  double cell_value) const {
  const Edge& edge = edges_[b];
  const double conductance = diffusivity * stencil_.boundary[b].conductance;
  const double share = edge.transfer == fixed ? 1
                       : edge.transfer > 0    ? edge.transfer / (edge.transfer + conductance)
                                              : 0;
  const double rise = edge.foot_rise + (edge.flux != 0 ? (1 - share) * edge.flux / conductance : 0);
  return {.value = edge.has_value ? edge.value : cell_value,
          .coefficient = share * conductance,
          .source = rise * conductance,
          .share = share,
          .rise = rise};
}

// The rise that conduction and a little of the flow would need to carry all sources off a short
// way.
double ScalarConditions::rise_by_sources(double density) const {
  std::array<double, 3> sums{};
  auto& [supply, area, volume] = sums;
  for (Index b = 0; b < size_of(edges_); ++b) {
    supply += std::abs(edges_[b].flux);
    area += stencil_.boundary[b].conductance * stencil_.boundary[b].distance;
  }
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    supply += std::abs(sources_[cell]) * stencil_.mesh.cell_volume[cell];
    volume += stencil_.mesh.cell_volume[cell];
  }
  stencil_.communicator().sum(sums);
  if (area == 0) return 0;
  const double carrier =
      spec_.diffusivity + 1e-2 * density * boundaries_.largest_speed() * volume / area;
  return carrier > 0 ? supply * volume / (area * area * carrier) : 0;
}

// What well-mixed fluid would come to: the given values, weighted by inflow and conductance.
std::optional<double> ScalarConditions::mixed_value() const {
  std::array<double, 2> sums{};
  for (Index b = 0; b < size_of(edges_); ++b) {
    if (!edges_[b].has_value) continue;
    const double weight =
        std::max(-boundaries_[b].mass_flux, 0.0) + boundary(b, spec_.diffusivity, 0).coefficient;
    sums[0] += weight * edges_[b].value;
    sums[1] += weight;
  }
  stencil_.communicator().sum(sums);
  if (!(sums[1] > 0)) return std::nullopt;
  return sums[0] / sums[1];
}

ScalarRange ScalarConditions::set_initial_field(const Case& setup, Array<double>& values) const {
  ScalarBounds given = given_values(), first;
  const Formula* initial = given_value(setup.initial, spec_.name);
  stencil_.communicator().together([&] {
    for (Index cell = 0; initial != nullptr && cell < stencil_.n_cells(); ++cell)
      first.include(values[cell] = (*initial)(stencil_.mesh.cell_centre[cell]));
  });
  given.join(stencil_.communicator());
  first.join(stencil_.communicator());

  const double highest = std::max(given.high, first.high), lowest = std::min(given.low, first.low);
  const double usual = spec_.heat != nullptr ? spec_.heat->reference_temperature : 0;
  const double middle = lowest <= highest ? (highest + lowest) / 2 : usual;
  const double span = std::max({lowest < highest ? highest - lowest : 0,
                                rise_by_sources(setup.fluid.density), 1e-2 * std::abs(middle)});
  const double level = setup.time ? middle : mixed_value().value_or(middle);
  for (Index cell = 0; initial == nullptr && cell < stencil_.n_cells(); ++cell)
    values[cell] = level;
  return {middle, span == 0 ? 1 : span, setup.time ? first : ScalarBounds()};
}

}  // namespace thalweg
