#include "solver/fv/boundaries.hpp"

#include <algorithm>
#include <limits>

#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

// Flat faces on a curved boundary may cost this share of the flow through it.
constexpr double faceting_error = 0.01;

}  // namespace

Boundaries::Boundaries(const Case& setup, const Stencil& stencil, double time)
    : setup_(setup), stencil_(stencil), faces_(stencil.boundary.size()) {
  const Mesh& mesh = stencil.mesh;
  for (const Patch& patch : mesh.patches) {
    const Boundary* entry = find_boundary(setup.boundaries, patch.name);
    if (entry->is.pairing != Pairing::none) {
      throw Error(
          Fault::input,
          fmt::format(
              "{}: this also applies to '{}', which has no partner; give that an entry of its own",
              entry->origin, patch.name),
          true);
    }
    double& area = patch_areas_.emplace_back(0);
    for (Index f = patch.first_face; f < patch.end_face; ++f) {
      area += norm(mesh.face_area[f]);
      faces_[f - mesh.n_interior_faces].patch = size_of(entries_);
    }
    entries_.push_back(entry);
    conditions_.push_back(&entry->condition.as<BoundaryCondition>());
  }
  stencil.communicator().sum(patch_areas_);
  for (int patch = 0; patch < size_of(entries_); ++patch)
    holds_flow_.push_back(entries_[patch]->is.mass_flow && patch_areas_[patch] > 0);
  check_axis();
  set_time(time);
  warn_of_crossing_walls();
}

void Boundaries::check_axis() const {
  const Mesh& mesh = stencil_.mesh;
  if (!mesh.is_axisymmetric) return;
  mesh.communicator().together([&] {
    for (Index b = 0; b < size_of(faces_); ++b) {
      const Vec3& centre = mesh.face_centre[mesh.n_interior_faces + b];
      const bool is_on_axis = centre[1] < 1e-3 * stencil_.boundary[b].distance &&
                              stencil_.boundary[b].normal[1] < -0.99;
      if (is_on_axis == entry(b).is.axis ||
          (is_on_axis && entry(b).condition->name() == "symmetry"))
        continue;
      throw input_error("{}: '{}' lies {} the axis at {}; {}", entry(b).origin,
                        mesh.patches[faces_[b].patch].name, is_on_axis ? "on" : "off",
                        describe(centre),
                        is_on_axis ? "give it 'type: axis'" : "the axis is y = 0");
    }
  });
}

void Boundaries::warn_of_crossing_walls() {
  constexpr double harmless_share = 0.005;
  std::vector<double> areas(2 * entries_.size(), 0.0);  // Outside turning zones, and in them.
  for (Index b = 0; b < size_of(faces_); ++b) {
    if (!faces_[b].is_askew) continue;
    const BoundaryFace& face = stencil_.boundary[b];
    areas[2 * faces_[b].patch + (site_of(b, 0).zone != nullptr ? 1 : 0)] +=
        face.conductance * face.distance;
  }
  stencil_.communicator().sum(areas);
  for (std::size_t k = 0; k < areas.size(); ++k) {
    if (!(areas[k] > harmless_share * patch_areas_[k / 2])) continue;
    warnings_.push_back(fmt::format(
        "{}: on {:.2g}% of '{}' {}", entries_[k / 2]->origin, 100 * areas[k] / patch_areas_[k / 2],
        stencil_.mesh.patches[k / 2].name,
        k % 2 == 1 ? "the wall is not round, but in a rotating frame a wall with a motion of its "
                     "own must be: it still pushes the fluid as if it turned with the zone. End "
                     "the zone on a surface of revolution short of it"
                   : "the wall's motion is across itself, which has no effect. Use an inlet to "
                     "pass fluid, or a rotating zone around a body that is not round"));
  }
}

void Boundaries::set_time(double time) {
  stencil_.communicator().together([&] {
    for (Index b = 0; b < size_of(faces_); ++b) faces_[b] = condition(b, time);
  });
  if (is_closed_.empty()) {
    find_pressure_levels();
    choose_pinned_cells();
  }
  for (Index b = 0; b < size_of(faces_); ++b) {
    faces_[b].is_held &= holds_flow(faces_[b].patch);
    if (faces_[b].is_held) continue;
    faces_[b].pressure.centre -= reference_pressures_[region_of(b)];
    faces_[b].pressure.foot -= reference_pressures_[region_of(b)];
  }
  balance_closed_regions(time);
  check_held_flows(time);
  measure_scales();
}

FaceSite Boundaries::site_of(Index b, double time) const {
  const Mesh& mesh = stencil_.mesh;
  const BoundaryFace& face = stencil_.boundary[b];
  const Vec3 centre = mesh.face_centre[mesh.n_interior_faces + b];
  const int rotor = mesh.cell_rotor.empty() ? -1 : mesh.cell_rotor[face.cell];
  return {.position = {centre, centre - to_vec3(face.offset)},
          .normal = to_vec3(face.normal),
          .distance = face.distance,
          .patch_area = patch_areas_[faces_[b].patch],
          .time = time,
          .density = setup_.fluid.density,
          .zone = rotor < 0 ? nullptr : &setup_.rotors[rotor].rotation,
          .is_turbulent = static_cast<bool>(setup_.turbulence)};
}

FaceCondition Boundaries::condition(Index b, double time) const {
  const FaceSite site = site_of(b, time);
  FaceCondition face = conditions_[faces_[b].patch]->at(site);
  face.patch = faces_[b].patch;
  if (holds_flow(face.patch)) {
    const double speed = (*entry(b).is.mass_flow)({}, time) / (site.density * site.patch_area);
    face.is_held = true;
    face.velocity.centre = speed * site.normal;
    face.mass_flux = site.density * speed * stencil_.boundary[b].conductance * site.distance;
  }
  if (face.kind != FaceKind::given) return face;
  const Mesh& mesh = stencil_.mesh;
  const Index f = mesh.n_interior_faces + b;
  const double swept = site.zone != nullptr ? mesh.face_sweep[f] : 0;
  face.mass_flux = site.density * (dot(face.velocity.centre, mesh.face_area[f]) - swept);
  return face;
}

// The reference is the lowest given pressure, which a uniform outlet then meets exactly.
void Boundaries::find_pressure_levels() {
  constexpr double none = std::numeric_limits<double>::max();
  reference_pressures_.assign(stencil_.mesh.n_regions, none);
  for (Index b = 0; b < size_of(faces_); ++b) {
    double& lowest = reference_pressures_[region_of(b)];
    if (faces_[b].fixes_pressure() && !faces_[b].is_held)
      lowest = std::min(lowest, faces_[b].pressure.centre);
  }
  stencil_.communicator().reduce(reference_pressures_, Reduction::min);
  choose_leading_outlets();
  for (double& reference : reference_pressures_) {
    is_closed_.push_back(reference == none ? 1 : 0);
    if (reference == none) reference = 0;
  }
}

// Where all outlets of a region have a mass flow, the first takes what the others leave, at a
// pressure of zero.
void Boundaries::choose_leading_outlets() {
  if (std::ranges::count(holds_flow_, true) == 0) return;
  std::vector<double> first(reference_pressures_.size(), size_of(entries_));
  for (Index b = 0; b < size_of(faces_); ++b) {
    if (faces_[b].is_held)
      first[region_of(b)] = std::min<double>(first[region_of(b)], faces_[b].patch);
  }
  stencil_.communicator().reduce(first, Reduction::min);
  for (Index region = 0; region < size_of(first); ++region) {
    const auto patch = static_cast<int>(first[region]);
    if (patch == size_of(entries_) ||
        reference_pressures_[region] < std::numeric_limits<double>::max())
      continue;
    reference_pressures_[region] = 0;
    holds_flow_[patch] = false;
    led_regions_.push_back(region);
  }
}

void Boundaries::check_held_flows(double time) const {
  for (const Index region : led_regions_) {
    std::vector<double> flows(entries_.size(), 0.0);
    for (Index b = 0; b < size_of(faces_); ++b) {
      if (region_of(b) != region) continue;
      const std::optional<Formula>& held = entry(b).is.mass_flow;
      const double share = stencil_.boundary[b].conductance * stencil_.boundary[b].distance /
                           patch_areas_[faces_[b].patch];
      flows[faces_[b].patch] += held ? share * (*held)({}, time) : faces_[b].mass_flux;
    }
    stencil_.communicator().sum(flows);
    double net = 0, gross = 0;
    for (const double flow : flows) {
      net += flow;
      gross += std::abs(flow);
    }
    if (std::abs(net) > faceting_error * gross)
      refuse_imbalance(flows, "give one outlet a pressure");
  }
}

// The largest cell of the first rank that has any: a large cell couples strongly to the rest.
void Boundaries::choose_pinned_cells() {
  const Mesh& mesh = stencil_.mesh;
  std::vector<Index> largest(mesh.n_regions, -1);
  std::vector<double> holder(mesh.n_regions, mesh.communicator().size());
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    Index& best = largest[mesh.cell_region[cell]];
    if (best < 0 || mesh.cell_volume[cell] > 1.01 * mesh.cell_volume[best]) best = cell;
    holder[mesh.cell_region[cell]] = mesh.communicator().rank();
  }
  mesh.communicator().reduce(holder, Reduction::min);
  for (Index region = 0; region < mesh.n_regions; ++region) {
    if (is_closed(region) && holder[region] == mesh.communicator().rank()) {
      pinned_cells_.push_back(largest[region]);
    }
  }
}

void Boundaries::measure_scales() {
  std::array<double, 2> largest{};
  for (const FaceCondition& face : faces_) {
    largest[0] = std::max(largest[0], dot(face.velocity.centre, face.velocity.centre));
    if (face.fixes_pressure()) largest[1] = std::max(largest[1], std::abs(face.pressure.centre));
  }
  stencil_.communicator().reduce(largest, Reduction::max);
  largest_speed_ = std::sqrt(largest[0]);
  pressure_range_ = largest[1];
}

// The midpoint rule's error in the mass flux, estimated from the values at the face's corners.
double Boundaries::quadrature_error(Index b, double time) const {
  const Mesh& mesh = stencil_.mesh;
  const Index f = mesh.n_interior_faces + b;
  FaceSite site = site_of(b, time);
  Vec3 departure;
  for (const Index point : mesh.face_points[f]) {
    site.position = {mesh.points[point], mesh.points[point]};
    try {
      departure +=
          conditions_[faces_[b].patch]->at(site).velocity.centre - faces_[b].velocity.centre;
    } catch (const Error&) {
      continue;  // A formula need not hold on the boundary's very edge.
    }
  }
  return site.density * std::abs(dot(departure, mesh.face_area[f])) /
         static_cast<double>(mesh.face_points[f].size());
}

void Boundaries::balance_closed_regions(double time) {
  const Mesh& mesh = stencil_.mesh;
  enum { net, gross, quadrature, n_sums };
  std::vector<double> sums(n_sums * mesh.n_regions, 0.0);
  for (Index b = 0; b < size_of(faces_); ++b) {
    const FaceCondition& face = faces_[b];
    if (face.kind != FaceKind::given || !is_closed(region_of(b))) continue;
    double* sum = &sums[n_sums * region_of(b)];
    sum[net] += face.mass_flux;
    sum[gross] += std::abs(face.mass_flux);
    if (!entry(b).is.uniform) sum[quadrature] += quadrature_error(b, time);
  }
  stencil_.communicator().sum(sums);

  for (Index region = 0; region < mesh.n_regions; ++region) {
    const double* sum = &sums[n_sums * region];
    const double allowed =
        std::min(faceting_error * sum[gross] / 2 + sum[quadrature], sum[gross] / 4);
    if (std::abs(sum[net]) > allowed)
      refuse_imbalance(given_flows(region), "make one boundary an outlet");
    if (std::abs(sum[net]) > 1e-9 * sum[gross] && !std::exchange(has_reported_imbalance_, true)) {
      warnings_.push_back(fmt::format(
          "the given velocities of a region without an outlet miss its mass balance by {:.2g}% of "
          "the flow; the flows through its faces were scaled to meet it",
          200 * std::abs(sum[net]) / sum[gross]));
    }
  }
  for (Index b = 0; b < size_of(faces_); ++b) {
    const double* sum = &sums[n_sums * region_of(b)];
    if (sum[gross] > 0)
      faces_[b].mass_flux -= std::abs(faces_[b].mass_flux) * sum[net] / sum[gross];
  }
}

std::vector<double> Boundaries::given_flows(Index region) const {
  std::vector<double> flows(entries_.size(), 0.0);
  for (Index b = 0; b < size_of(faces_); ++b) {
    if (region_of(b) == region) flows[faces_[b].patch] += faces_[b].mass_flux;
  }
  stencil_.communicator().sum(flows);
  return flows;
}

void Boundaries::refuse_imbalance(const std::vector<double>& flows, const char* remedy) const {
  std::string list;
  std::string origin = setup_.file;
  for (std::size_t patch = 0; patch < flows.size(); ++patch) {
    list += fmt::format("\n  {}: {:.6g} kg/s", stencil_.mesh.patches[patch].name, flows[patch]);
    if (flows[patch] != 0) origin = entries_[patch]->origin;
  }
  throw Error(Fault::input,
              fmt::format("{}: mass cannot be conserved, because a region has no outlet {}and its "
                          "given flows do not cancel; {}, or balance "
                          "these flows out of the region:{}",
                          origin, led_regions_.empty() ? "" : "with a pressure ", remedy, list),
              true);
}

}  // namespace thalweg
