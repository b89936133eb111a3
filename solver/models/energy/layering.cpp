#include "solver/models/energy/layering.hpp"

#include <numbers>

namespace thalweg {

template <int D>
Layering measure_layering(const FlowEquations<D>& flow, const Heat& heat,
                          const ScalarTransport<D, 1>& temperature) {
  const Mesh& mesh = flow.stencil.mesh;
  const Vec3 weight = heat.expansion * heat.gravity.value_or(Vec3());
  const Vec3 down = weight / norm(weight);
  ScalarBounds levels;
  for (const Vec3& point : mesh.points) levels.include(dot(point, down));
  levels.join(mesh.communicator());
  std::array<double, 2> sums{};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    sums[0] += mesh.cell_volume[cell] * std::max(along<D>(temperature.gradient[cell], down), 0.0);
    sums[1] += mesh.cell_volume[cell];
  }
  mesh.communicator().sum(sums);
  const double height = levels.high - levels.low, step = height * sums[0] / sums[1];
  const double diffusivity = heat.conductivity / (flow.density * heat.specific_heat);
  const double viscosity = flow.inputs.viscosity.typical / flow.density;
  return {height, step, norm(weight) * step * height * height * height / (viscosity * diffusivity),
          mesh.communicator().max(flow.largest_speed()) * height / diffusivity};
}

// The waves run along three oblique directions and have no symmetry, so that no mode is left out.
void disturb_layers(const Mesh& mesh, const Layering& layering, Array<double>& temperature) {
  constexpr double amplitude = 0.03;
  constexpr std::array directions{Vec3{1, 0.2, 0.1}, Vec3{0.1, 1, 0.2}, Vec3{0.2, 0.1, 1}};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Vec3 phases = std::numbers::pi / layering.height * mesh.cell_centre[cell];
    for (const Vec3& direction : directions)
      temperature[cell] += amplitude * layering.temperature_step * std::cos(dot(phases, direction));
  }
}

template Layering measure_layering(const FlowEquations<2>&, const Heat&,
                                   const ScalarTransport<2, 1>&);
template Layering measure_layering(const FlowEquations<3>&, const Heat&,
                                   const ScalarTransport<3, 1>&);

}  // namespace thalweg
