#include "solver/io/results/boundary_totals.hpp"

#include <algorithm>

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

  void add(const Mesh& mesh, const FlowSolver& solver, Index face) {
    const FaceValues values = solver.face_values(face);
    const double face_area = norm(mesh.face_area[face]);
    const Vec3 face_force = values.pressure * mesh.face_area[face] + values.viscous_force;
    area += face_area;
    area_vector += mesh.face_area[face];
    mass_flow += values.mass_flow;
    pressure += face_area * values.pressure;
    y_plus += face_area * values.y_plus;
    heat_flow += values.heat_flow;
    force += face_force;
    viscous_force += values.viscous_force;
    moment += cross(mesh.face_centre[face], face_force);
  }

  BoundaryTotals totals(const std::string& name) const {
    const double weight = area > 0 ? 1 / area : 0;
    return {name,          area,   mass_flow,       weight * pressure, force,
            viscous_force, moment, weight * y_plus, heat_flow,         area_vector};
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
  for (const Patch& patch : mesh.patches) {
    const Boundary& entry = *find_boundary(setup.boundaries, patch.name);
    if (!entry.is.carried) continue;
    for (Index face = patch.first_face; face < patch.end_face; ++face) {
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
  for (const Patch& patch : mesh.patches) {
    const auto& rotation = find_boundary(setup.boundaries, patch.name)->is.rotation;
    if (!rotation) continue;
    Sums sums;
    for (Index face = patch.first_face; face < patch.end_face; ++face) sums.add(mesh, solver, face);
    found.push_back(drive_of(patch.name, false, *rotation, sums, mesh.communicator()));
  }
  return found;
}

std::vector<BoundaryTotals> boundary_totals(const Mesh& mesh, const FlowSolver& solver) {
  std::vector<std::string> names;
  std::vector<Sums> sums;
  for (const Patch& patch : mesh.patches) {
    Sums sum;
    for (Index face = patch.first_face; face < patch.end_face; ++face) sum.add(mesh, solver, face);
    names.push_back(patch.name);
    sums.push_back(sum);
  }
  for (const auto* seams : {&mesh.seams, &mesh.sliding_sides}) {
    for (const Seam& seam : *seams) {
      names.push_back(seam.name);
      Sums& sum = sums.emplace_back();
      for (const Index face : seam.faces) sum.add(mesh, solver, face);
    }
  }
  mesh.communicator().sum(
      {reinterpret_cast<double*>(sums.data()), sums.size() * sizeof(Sums) / sizeof(double)});
  std::vector<BoundaryTotals> totals(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i) totals[i] = sums[i].totals(names[i]);
  return totals;
}

}  // namespace thalweg
