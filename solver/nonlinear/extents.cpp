#include "solver/nonlinear/extents.hpp"

#include <cmath>

#include "mesh/core/peak.hpp"
#include "solver/models/readings.hpp"

namespace thalweg {
namespace {

// The centre of the cell with the largest value, over all ranks. A NaN is the largest.
template <class ValueOf>
Vec3 place_of_largest(const Mesh& mesh, ValueOf value_of) {
  Peak peak;
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    peak.include(value_of(cell), mesh.cell_centre[cell]);
  return peak.over_all(mesh.communicator()).position;
}

}  // namespace

double Extents::largest() const {
  double most = speed;
  for (const double excursion : models) most = std::max(most, excursion);
  return most;
}

template <int D>
std::shared_ptr<Rider> defer_extents(const Problem<D>& problem) {
  const Index n_cells = problem.stencil.n_cells();
  double speed_squared = 0, pressure = 0;
  for (Index cell = 0; cell < n_cells; ++cell) {
    const State<D>& state = problem.inputs.state[cell];
    speed_squared = std::max(speed_squared, dot<D>(state.velocity(), state.velocity()));
    pressure = std::max(pressure, std::abs(state.pressure()));
  }
  std::vector<double> most{std::sqrt(speed_squared) / problem.scales.speed,
                           pressure / problem.scales.pressure};
  for (const auto& model : problem.models) most.push_back(model->largest_excursion());
  return problem.stencil.communicator().defer(most, Reduction::max);
}

template <int D>
Failure describe_failure(const Problem<D>& problem, const Extents& extents) {
  const Mesh& mesh = problem.stencil.mesh;
  const auto speed_squared = [&](Index cell) {
    const Vec4 u = problem.inputs.state[cell].velocity();
    return dot<D>(u, u) + 0 * problem.flow.momentum_error(cell);  // Keeps a NaN.
  };
  if (!std::isfinite(problem.flow.momentum().residual + problem.flow.continuity().residual))
    return {"velocity is not a finite number", place_of_largest(mesh, speed_squared)};
  const std::vector<CellField> residuals = Readings<D>(problem).residual_fields();
  for (std::size_t k = 2; k < residuals.size(); ++k) {
    if (std::isfinite(problem.residuals[k].value)) continue;
    return {residuals[k].name + " is not a finite number",
            place_of_largest(mesh, [&](Index cell) { return residuals[k].values[cell]; })};
  }
  for (std::size_t k = 0; k < problem.models.size(); ++k) {
    const Model& model = *problem.models[k];
    if (extents.models[k] <= extents.speed || extents.models[k] < extents.largest()) continue;
    return {model.scalar_names().front() + " grows without bound",
            place_of_largest(mesh, [&](Index cell) { return model.excursion(cell); })};
  }
  return {"velocity grows without bound", place_of_largest(mesh, speed_squared)};
}

template std::shared_ptr<Rider> defer_extents(const Problem<2>&);
template std::shared_ptr<Rider> defer_extents(const Problem<3>&);
template Failure describe_failure(const Problem<2>&, const Extents&);
template Failure describe_failure(const Problem<3>&, const Extents&);

}  // namespace thalweg
