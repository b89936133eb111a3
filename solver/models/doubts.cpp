#include "solver/models/doubts.hpp"

#include <fmt/core.h>

namespace thalweg {
namespace {

template <int D>
std::vector<std::string> backflow_warnings(const Problem<D>& problem) {
  const Mesh& mesh = problem.stencil.mesh;
  std::vector<double> flows(3 * mesh.patches.size(), 0.0);  // Out, in; the area.
  for (Index b = 0; b < mesh.n_boundary_faces(); ++b) {
    if (!problem.boundaries.entry(b).is.outlet) continue;
    const double flux = problem.flow.mass_fluxes()[mesh.n_interior_faces + b];
    double* sums = &flows[3 * problem.boundaries[b].patch];
    sums[flux < 0 ? 1 : 0] += std::abs(flux);
    sums[2] += norm(mesh.face_area[mesh.n_interior_faces + b]);
  }
  mesh.communicator().sum(flows);
  std::vector<std::string> warnings;
  for (std::size_t patch = 0; patch < mesh.patches.size(); ++patch) {
    const double* sums = &flows[3 * patch];
    if (!(sums[1] > 1e-5 * problem.flow.density * problem.scales.speed * sums[2])) continue;
    warnings.push_back(fmt::format(
        "backflow: {:.3g}% of the flow through the outlet '{}' enters the domain, along the normal "
        "and from rest at the outlet's pressure; if that is not meant, move the outlet downstream",
        100 * sums[1] / (sums[0] + sums[1]), mesh.patches[patch].name));
  }
  return warnings;
}

// The pressure that is given over an opening, against that which its layers would have.
template <int D>
std::optional<std::string> layer_warning(const Problem<D>& problem, int patch,
                                         const Vec3& direction) {
  constexpr double harmless_share = 0.1;  // Of rho u^2.
  const Boundaries& boundaries = problem.boundaries;
  const std::vector<Index> faces = boundaries.faces_where(
      [&](Index b) { return boundaries[b].patch == patch && boundaries[b].fixes_pressure(); });
  Array<OnFace<double>> weights;
  LayerWeight(problem.stencil, faces, direction).find(problem.inputs.sources, weights);
  std::array<double, 4> sums{};
  auto& [area, mean, square, weight_square] = sums;
  for (const Index b : faces) {
    const double size =
        problem.stencil.boundary[b].conductance * problem.stencil.boundary[b].distance;
    const double excess = boundaries[b].pressure.centre - weights[b].centre;
    sums = {area + size, mean + size * excess, square + size * excess * excess,
            weight_square + size * weights[b].centre * weights[b].centre};
  }
  problem.stencil.communicator().sum(sums);
  if (area == 0) return std::nullopt;
  const double excess =
      std::sqrt(std::max(std::min(square - mean * mean / area, weight_square) / area, 0.0));
  const double speed = problem.flow.mean_speed();
  if (!(excess > harmless_share * problem.flow.density * speed * speed +
                     1e-6 * std::sqrt(weight_square / area)))
    return std::nullopt;
  const Boundary& entry = boundaries.entry_of(patch);
  return fmt::format(
      "{}: the pressure given on '{}' differs by {:.2g} Pa (rms) from the weight of the fluid's "
      "layers there, "
      "which drives a flow through it. Unless that is meant, {}",
      entry.origin, problem.stencil.mesh.patches[patch].name, excess,
      entry.is.outlet || entry.is.free_stream ? "add 'hydrostatic: true'"
                                              : "give the pressure as a formula of the height");
}

}  // namespace

template <int D>
std::vector<std::string> doubts_about(const Problem<D>& problem) {
  std::vector<std::string> warnings = backflow_warnings(problem);
  const std::optional<Vec3> direction = weight_direction(problem.setup);
  for (int patch = 0; direction && patch < size_of(problem.stencil.mesh.patches); ++patch) {
    const BoundaryTraits& is = problem.boundaries.entry_of(patch).is;
    if (is.hydrostatic || !(is.inlet || is.outlet)) continue;
    if (const auto warning = layer_warning(problem, patch, *direction))
      warnings.push_back(*warning);
  }
  for (const FanSite& fan : problem.fans) {
    const double flow = flow_through(fan.zone, problem.stencil.mesh, problem.flow.mass_fluxes());
    if (problem.setup.time ||
        !(flow < -1e-4 * problem.flow.density * problem.scales.speed * fan.area))
      continue;
    warnings.push_back(
        fmt::format("{}: {:.3g} m^3/s pass against this fan, where its curve is mirrored; check "
                    "its 'direction'",
                    fan.entry.origin, -flow / problem.flow.density));
  }
  for (const auto& model : problem.models)
    std::ranges::move(model->doubts(), std::back_inserter(warnings));
  return warnings;
}

template std::vector<std::string> doubts_about(const Problem<2>&);
template std::vector<std::string> doubts_about(const Problem<3>&);

}  // namespace thalweg
