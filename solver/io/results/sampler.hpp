#pragma once

#include <vector>

#include "mesh/search/locate.hpp"
#include "solver/io/results/table.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

// Second-order values of the flow at fixed points, on the boundary too. All calls are collective.
class Sampler {
 public:
  Sampler(const Case& setup, const Mesh& mesh, std::vector<Vec3> points);

  const std::vector<Vec3>& points() const { return points_; }
  bool is_inside(std::size_t point) const { return locations_[point].found(); }
  // A row per point: velocity_x .. velocity_z, pressure and the scalars. NaN outside the mesh.
  Table sample(const FlowSolver& solver) const;

 private:
  PointValues values_at(const FlowSolver& solver, std::size_t point) const;
  const Boundary& entry_of(Index face) const;

  const Case& setup_;
  const Mesh& mesh_;
  std::vector<Vec3> points_;
  std::vector<Location> locations_;
};

// Both refuse, on all ranks, what lies wholly outside the mesh.
Sampler probe_sampler(const Case& setup, const Mesh& mesh);
void check_line(const Line& line, const Mesh& mesh);

std::vector<Vec3> points_on(const Line& line);

// The samples of a line, after the columns distance, x, y and z.
Table sample_line(const Sampler& line, const FlowSolver& solver);

}  // namespace thalweg
