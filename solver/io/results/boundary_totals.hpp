#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mesh/core/mesh.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

// Integrals over one boundary. Force and moment (about the origin) are what the fluid exerts.
struct BoundaryTotals {
  std::string name;
  double area = 0;
  double mass_flow = 0;  // Out of the domain.
  double mean_pressure = 0;
  Vec3 force;
  Vec3 viscous_force;
  Vec3 moment;
  double mean_y_plus = 0;
  double heat_flow = 0;  // Out of the domain.
  Vec3 area_vector;
  double wetted_area = 0;  // Over which the means are taken: the rest is a solid's.
  // Of named interior faces, whose flows count along their direction: the mean across them.
  std::optional<double> pressure_rise;
  std::optional<double> pressure_drop;  // Over one period, of a pair whose mass flow is held.
};

// What drives a turning zone's walls, or a turning wall.
struct Drive {
  std::string name;
  bool is_zone = false;
  double torque = 0;  // That the fluid exerts about the axis.
  double power = 0;   // That the walls give to the fluid.
};

// For the mesh's named_surfaces. Collective, in one reduction.
std::vector<BoundaryTotals> boundary_totals(const Case& setup, const Mesh& mesh,
                                            const FlowSolver& solver);

// For the zones, then the walls that have a rotation of their own. Collective.
std::vector<Drive> drives(const Case& setup, const Mesh& mesh, const FlowSolver& solver);

}  // namespace thalweg
