#include "solver/io/results/sampler.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/error.hpp"
#include "mesh/core/quality.hpp"

namespace thalweg {
namespace {

Error outside(const std::string& origin, const Mesh& mesh) {
  const auto [min, max] = extent_of(mesh);
  return {Fault::input,
          fmt::format("{}: lies outside the mesh, which spans ({:.6g}, {:.6g}, {:.6g}) to ({:.6g}, "
                      "{:.6g}, {:.6g}) m; move it into the fluid",
                      origin, min[0], min[1], min[2], max[0], max[1], max[2]),
          true};
}

}  // namespace

Sampler::Sampler(const Case& setup, const Mesh& mesh, std::vector<Vec3> points)
    : setup_(setup), mesh_(mesh), points_(std::move(points)) {
  if (!points_.empty()) locations_ = locate_points(mesh, points_);
}

const Boundary& Sampler::entry_of(Index face) const {
  const auto patch = std::ranges::upper_bound(mesh_.patches, face, {}, &Patch::end_face);
  return *find_boundary(setup_.boundaries, patch->name);
}

// On the boundary the face's value holds at its centre, and the cell gives the change from there.
PointValues Sampler::values_at(const FlowSolver& solver, std::size_t point) const {
  const Location& location = locations_[point];
  PointValues values = solver.values_at(location.cell, points_[point]);
  const Index face = location.boundary_face;
  if (face < 0) return values;
  const FaceValues on_face = solver.face_values(face);
  const PointValues at_centre = solver.values_at(location.cell, mesh_.face_centre[face]);
  values.pressure += on_face.pressure - at_centre.pressure;
  values.velocity += on_face.velocity - at_centre.velocity;
  if (entry_of(face).is.uniform) values.velocity = on_face.velocity;
  const std::vector<double> carried = solver.carried_values(face);
  const Boundary& entry = entry_of(face);
  // These fields are the last.
  const std::vector<std::string> names = carried_names(setup_);
  for (std::size_t k = 0, j = values.scalars.size() - carried.size(); k < carried.size();
       ++k, ++j) {
    const Formula* given = given_value(entry, names[k]);
    const bool is_held = given != nullptr && given->is_constant() && (*given)({}) == carried[k];
    values.scalars[j] = carried[k] + (is_held ? 0 : values.scalars[j] - at_centre.scalars[j]);
  }
  return values;
}

Table Sampler::sample(const FlowSolver& solver) const {
  Table table{{"velocity_x", "velocity_y", "velocity_z", "pressure"}};
  if (points_.empty()) return table;
  for (const std::string& name : solver.scalar_names()) table.columns.push_back(name);
  const std::size_t width = table.columns.size();
  table.values.resize(points_.size() * width);
  for (std::size_t point = 0; point < points_.size(); ++point) {
    const auto row = std::span(table.values).subspan(point * width, width);
    if (!is_inside(point)) std::ranges::fill(row, NAN);
    if (locations_[point].rank != mesh_.communicator().rank()) continue;
    const PointValues values = values_at(solver, point);
    std::ranges::copy(values.velocity.components, row.begin());
    row[3] = values.pressure;
    std::ranges::copy(values.scalars, row.begin() + 4);
  }
  mesh_.communicator().sum(table.values);
  return table;
}

Sampler probe_sampler(const Case& setup, const Mesh& mesh) {
  const std::vector<Probe>& probes = setup.output.probes;
  std::vector<Vec3> points(probes.size());
  std::ranges::transform(probes, points.begin(), &Probe::position);
  Sampler sampler(setup, mesh, points);
  for (std::size_t i = 0; i < probes.size(); ++i) {
    if (!sampler.is_inside(i)) throw outside(probes[i].origin, mesh);
  }
  return sampler;
}

std::vector<Vec3> points_on(const Line& line) {
  std::vector<Vec3> points(line.n_points);
  for (int i = 0; i < line.n_points; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      points[i][axis] = std::lerp(line.from[axis], line.to[axis], i / (line.n_points - 1.0));
    }
  }
  return points;
}

void check_line(const Line& line, const Mesh& mesh) {
  if (std::ranges::none_of(locate_points(mesh, points_on(line)), &Location::found)) {
    throw outside(line.origin, mesh);
  }
}

Table sample_line(const Sampler& line, const FlowSolver& solver) {
  const Table samples = line.sample(solver);
  Table table{{"distance", "x", "y", "z"}};
  std::ranges::copy(samples.columns, std::back_inserter(table.columns));
  for (std::size_t i = 0; i < samples.n_rows(); ++i) {
    table.values.push_back(norm(line.points()[i] - line.points()[0]));
    std::ranges::copy(line.points()[i].components, std::back_inserter(table.values));
    std::ranges::copy(samples.row(i), std::back_inserter(table.values));
  }
  return table;
}

}  // namespace thalweg
