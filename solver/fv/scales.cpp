#include "solver/fv/scales.hpp"

#include <cmath>

namespace thalweg {

template <int D>
Scales estimate_scales(const FlowEquations<D>& flow, double known_speed, double known_force,
                       double known_head) {
  const Stencil& stencil = flow.stencil;
  std::array<double, 3> sums{};
  auto& [volume, area, plain_volume] = sums;
  double force = 0;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    volume += stencil.mesh.cell_volume[cell];
    plain_volume += stencil.plain_volume(cell);
    force = std::max(
        force, dot<D>(flow.inputs.sources.body_force(cell), flow.inputs.sources.body_force(cell)));
  }
  for (const BoundaryFace& face : stencil.boundary) area += face.conductance * face.distance;
  stencil.communicator().sum(sums);
  force = std::sqrt(stencil.communicator().max(force)) + known_force;
  for (Index f = 0; f < size_of(stencil.mesh.face_sweep); ++f) {
    const double size = norm(stencil.mesh.face_area[f]);
    if (size > 0) known_speed = std::max(known_speed, std::abs(flow.sweep(f)) / size);
  }
  known_speed = stencil.communicator().max(known_speed);

  Scales scales;
  if (volume == 0) return scales;  // All is solid.
  const int dimension = stencil.mesh.dimension;
  scales.length = area > 0 ? 2 * dimension * volume / area : std::pow(volume, 1.0 / dimension);
  // A pressure difference drives a flow that inertia or else viscosity limits.
  const double head = flow.boundaries.pressure_range() + known_head + force * scales.length;
  const double driven_speed = std::min(std::sqrt(2 * head / flow.density),
                                       head * scales.length / (32 * flow.inputs.viscosity.typical));
  scales.speed = std::max({known_speed, flow.boundaries.largest_speed(), driven_speed});
  scales.is_driven = scales.speed > 0;
  if (!scales.is_driven)
    scales.speed = flow.inputs.viscosity.typical / (flow.density * scales.length);
  scales.pressure = scales.speed * (flow.density * scales.speed +
                                    10 * flow.inputs.viscosity.typical / scales.length);

  const double width =
      std::pow(plain_volume / static_cast<double>(stencil.mesh.n_global_cells), 1.0 / dimension);
  scales.power =
      scales.pressure * scales.speed * std::pow(width, dimension - 1) * (volume / plain_volume);
  return scales;
}

template Scales estimate_scales(const FlowEquations<2>&, double, double, double);
template Scales estimate_scales(const FlowEquations<3>&, double, double, double);

}  // namespace thalweg
