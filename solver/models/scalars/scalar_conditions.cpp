#include "solver/models/scalars/scalar_conditions.hpp"

#include <cmath>
#include <limits>
#include "linalg/error.hpp"

namespace thalweg {
namespace {

constexpr double fixed =
    std::numeric_limits<double>::infinity();  // The transfer that holds a face at its value.

}  // namespace

ScalarConditions::ScalarConditions(const Case& setup, const ScalarSpec& spec,
                                   const Boundaries& boundaries, const ScalarDomain& of_domain,
                                   double time)
    : domain(of_domain),
      setup_(setup),
      spec_(spec),
      stencil_(domain.fluid),
      boundaries_(boundaries),
      edges_(domain.n_faces()) {
  set_time(time);
  const std::vector<char> drains = find_draining_patches();
  for (std::size_t patch = 0; patch < drains.size(); ++patch) {
    const std::string& name = stencil_.mesh.patches[patch].name;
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
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const FaceCondition& face = boundaries_[b];
    if (face.kind != FaceKind::given) continue;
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
    for (Index b = 0; b < size_of(stencil_.boundary); ++b)
      edges_[b] = edge_of(b, time, drains[boundaries_[b].patch] != 0);
    if (domain.solids != nullptr) set_solid_edges(time);
    set_sources(time);
  });
}

// Where a solid reaches a boundary that is no wall, such as an inlet, no heat passes.
void ScalarConditions::set_solid_edges(double time) {
  const Mesh& mesh = domain.solids->mesh;
  for (const auto& [name, first, end] : mesh.patches) {
    const Boundary* entry = name.empty() ? nullptr : find_boundary(setup_.boundaries, name);
    for (Index f = first; f < end && entry != nullptr && entry->is.wall; ++f) {
      const Index b = size_of(stencil_.boundary) + f - mesh.n_interior_faces;
      const Vec3& centre = mesh.face_centre[f];
      edges_[b] =
          edge_of(*entry, domain.face(b),
                  {.position = {centre, centre - to_vec3(domain.face(b).offset)}, .time = time});
    }
  }
}

void ScalarConditions::set_sources(double time) {
  const Mesh& mesh = domain.mesh;
  sources_.assign(mesh.n_cells, 0.0);
  for (Index cell = 0; spec_.source != nullptr && cell < mesh.n_cells; ++cell)
    sources_[cell] = spec_.source_factor * (*spec_.source)(mesh.cell_centre[cell], time);
  for (const ZoneSettings& zone : setup_.zones) {
    if (spec_.heat == nullptr || !zone.heat_source) continue;
    for (const Index cell : std::ranges::find(mesh.zones, zone.name, &Zone::name)->cells)
      sources_[cell] += spec_.source_factor * (*zone.heat_source)(mesh.cell_centre[cell], time);
  }
}

ScalarConditions::Edge ScalarConditions::edge_of(const Boundary& entry, const BoundaryFace& face,
                                                 const FaceSite& site) const {
  if (const Formula* value = given_value(entry, spec_.name)) {
    const OnFace<double> given = site(*value);
    return {.value = given.centre,
            .foot_rise = given.foot - given.centre,
            .transfer = fixed,
            .has_value = true};
  }
  if (spec_.heat == nullptr) return {};
  const Vec3& centre = site.position.centre;
  const double share = face.conductance * face.distance / spec_.heat->specific_heat;
  if (entry.heat_flux) return {.flux = share * (*entry.heat_flux)(centre, site.time)};
  if (!entry.convection) return {};
  return {.value = entry.convection->ambient(centre, site.time),
          .transfer = share * entry.convection->coefficient(centre, site.time),
          .has_value = true};
}

ScalarConditions::Edge ScalarConditions::edge_of(Index b, double time, bool drains) const {
  if (drains) return {};
  const Boundary& entry = boundaries_.entry(b);
  const FaceCondition& flow = boundaries_[b];
  const Edge edge = edge_of(entry, stencil_.boundary[b], boundaries_.site_of(b, time));
  if (edge.transfer == fixed && !flow.holds_scalars)
    return {.value = edge.value, .has_value = true};
  if (edge.has_value || !entry.is.inlet || (flow.mass_flux >= 0 && flow.kind == FaceKind::given))
    return edge;
  if (spec_.heat != nullptr)
    throw input_error("{}: give the 'temperature' of the fluid that enters", entry.origin);
  throw input_error("{}: give the value that enters, as in 'scalars: {{{}: 0}}'", entry.origin,
                    spec_.name);
}

ScalarBoundary<double> ScalarConditions::boundary(Index b, double diffusivity,
                                                  double cell_value) const {
  const Edge& edge = edges_[b];
  const double conductance = diffusivity * domain.face(b).conductance;
  const double share = edge.transfer == fixed ? 1
                       : edge.transfer > 0    ? edge.transfer / (edge.transfer + conductance)
                                              : 0;
  const double rise = edge.foot_rise + (edge.flux != 0 ? (1 - share) * edge.flux / conductance : 0);
  return {.value = edge.has_value || edge.transfer > 0 ? edge.value : cell_value,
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
    area += domain.face(b).conductance * domain.face(b).distance;
  }
  for (Index cell = 0; cell < domain.mesh.n_cells; ++cell) {
    supply += std::abs(sources_[cell]) * domain.mesh.cell_volume[cell];
    volume += domain.mesh.cell_volume[cell];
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
    const double weight = (domain.is_wetted(b) ? std::max(-boundaries_[b].mass_flux, 0.0) : 0) +
                          boundary(b, spec_.diffusivity, 0).coefficient;
    sums[0] += weight * edges_[b].value;
    sums[1] += weight;
  }
  stencil_.communicator().sum(sums);
  if (!(sums[1] > 0)) return std::nullopt;
  return sums[0] / sums[1];
}

ScalarRange ScalarConditions::set_initial_field(Array<double>& values) const {
  const Case& setup = setup_;
  ScalarBounds given = given_values(), first;
  const Formula* initial = given_value(setup.initial, spec_.name);
  stencil_.communicator().together([&] {
    for (Index cell = 0; initial != nullptr && cell < domain.mesh.n_cells; ++cell)
      first.include(values[cell] = (*initial)(domain.mesh.cell_centre[cell]));
  });
  for (const Boundary& entry : setup.boundaries) {
    if (spec_.heat != nullptr && entry.is.bulk_temperature)
      given.include(*entry.is.bulk_temperature);
  }
  given.join(stencil_.communicator());
  first.join(stencil_.communicator());

  const double highest = std::max(given.high, first.high), lowest = std::min(given.low, first.low);
  const double usual = spec_.heat != nullptr ? spec_.heat->reference_temperature : 0;
  const double middle = lowest <= highest ? (highest + lowest) / 2 : usual;
  const double span = std::max({lowest < highest ? highest - lowest : 0,
                                rise_by_sources(setup.fluid.density), 1e-2 * std::abs(middle)});
  const double level = setup.time ? middle : mixed_value().value_or(middle);
  for (Index cell = 0; initial == nullptr && cell < domain.mesh.n_cells; ++cell)
    values[cell] = level;
  return {middle, span == 0 ? 1 : span, setup.time ? first : ScalarBounds()};
}

}  // namespace thalweg
