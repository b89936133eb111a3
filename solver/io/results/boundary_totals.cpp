#include "solver/io/results/boundary_totals.hpp"

#include <algorithm>

#include "mesh/core/surfaces.hpp"

namespace thalweg {
namespace {

struct Sums {
  double area = 0;
  double mass_flow = 0;
  double pressure = 0;
  double y_plus = 0;
  double heat_flow = 0;
  Vec3 force;
  Vec3 viscous_force;
  Vec3 moment;
  Vec3 area_vector;
  double wetted_area = 0;
  double pressure_rise = 0;

  // With a sign, the face is in a face zone, and has fluid on both sides.
  void add(const Mesh& mesh, const FlowSolver& solver, Index face, int sign = 0) {
    const FaceValues values = solver.face_values(face);
    const double face_area = norm(mesh.face_area[face]);
    const double load = sign == 0 ? values.pressure : -values.pressure_rise;
    Vec3 face_force = load * mesh.face_area[face] + values.viscous_force;
    Vec3 face_moment = cross(mesh.face_centre[face], face_force), friction = values.viscous_force;
    Vec3 wetted = values.is_wetted && sign == 0 ? mesh.face_area[face] : Vec3();
    if (mesh.is_axisymmetric) {  // Over the whole turn, only what lies along the axis is left.
      for (Vec3* vector : {&face_force, &face_moment, &friction, &wetted})
        *vector = {(*vector)[0], 0, 0};
    }
    const double direction = sign < 0 ? -1 : 1;
    area += face_area;
    wetted_area += values.is_wetted ? face_area : 0;
    area_vector += wetted;
    mass_flow += direction * values.mass_flow;
    pressure += face_area * values.pressure;
    pressure_rise += direction * face_area * values.pressure_rise;
    y_plus += face_area * values.y_plus;
    heat_flow += direction * values.heat_flow;
    force += face_force;
    viscous_force += friction;
    moment += face_moment;
  }

  BoundaryTotals totals(const std::string& name, bool is_inside) const {
    const double weight = wetted_area > 0 ? 1 / wetted_area : 0;
    return {name,        area,
            mass_flow,   weight * pressure,
            force,       viscous_force,
            moment,      weight * y_plus,
            heat_flow,   area_vector,
            wetted_area, is_inside ? std::optional(weight * pressure_rise) : std::nullopt};
  }
};

Drive drive_of(const std::string& name, bool is_zone, const Rotation& rotation, const Sums& sums,
               Communicator& communicator) {
  const double torque =
      communicator.sum(dot(rotation.axis, sums.moment - cross(rotation.origin, sums.force)));
  return {name, is_zone, torque, -torque * dot(rotation.axis, rotation.angular_velocity)};
}

// Over the walls that turn with a zone.
Sums zone_sums(const Case& setup, const Zone& zone, const Mesh& mesh, const FlowSolver& solver) {
  std::vector<bool> is_inside(mesh.n_total_cells());
  for (const Index cell : zone.cells) is_inside[cell] = true;
  Sums sums;
  for (const FaceZone& surface : boundary_surfaces(mesh)) {
    if (!find_boundary(setup.boundaries, surface.name)->is.carried) continue;
    for (const Index face : surface.faces) {
      if (is_inside[mesh.owner[face]]) sums.add(mesh, solver, face);
    }
  }
  return sums;
}

}  // namespace

std::vector<Drive> drives(const Case& setup, const Mesh& mesh, const FlowSolver& solver) {
  std::vector<Drive> found;
  for (const TurningZone& turning : setup.rotors) {
    const Zone& zone = *std::ranges::find(mesh.zones, turning.name, &Zone::name);
    found.push_back(drive_of(zone.name, true, turning.rotation,
                             zone_sums(setup, zone, mesh, solver), mesh.communicator()));
  }
  const auto turns = [](const Boundary& entry) { return entry.is.rotation.has_value(); };
  if (std::ranges::none_of(setup.boundaries, turns)) return found;
  for (const FaceZone& surface : boundary_surfaces(mesh)) {
    const auto& rotation = find_boundary(setup.boundaries, surface.name)->is.rotation;
    if (!rotation) continue;
    Sums sums;
    for (const Index face : surface.faces) sums.add(mesh, solver, face);
    found.push_back(drive_of(surface.name, false, *rotation, sums, mesh.communicator()));
  }
  return found;
}

std::vector<BoundaryTotals> boundary_totals(const Case& setup, const Mesh& mesh,
                                            const FlowSolver& solver) {
  const std::vector<FaceZone> surfaces = named_surfaces(mesh);
  const auto is_inside = [&](std::size_t i) {
    return i >= surfaces.size() - mesh.face_zones.size();
  };
  std::vector<Sums> sums(surfaces.size());
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const auto& [name, faces, signs] = surfaces[i];
    for (std::size_t k = 0; k < faces.size(); ++k)
      sums[i].add(mesh, solver, faces[k], is_inside(i) ? signs[k] : 0);
  }
  mesh.communicator().sum(
      {reinterpret_cast<double*>(sums.data()), sums.size() * sizeof(Sums) / sizeof(double)});
  std::vector<BoundaryTotals> totals(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i)
    totals[i] = sums[i].totals(surfaces[i].name, is_inside(i));
  for (std::size_t side = 0; side < mesh.seams.size(); ++side) {
    if (!find_boundary(setup.boundaries, mesh.seams[side].name)->is.mass_flow) continue;
    for (const std::size_t k : {side, side ^ 1}) {
      std::ranges::find(totals, mesh.seams[k].name, &BoundaryTotals::name)->pressure_drop =
          dot(solver.driving_force(), mesh.seams[side].translation);
    }
  }
  return totals;
}

}  // namespace thalweg
