#include "solver/io/results/carried_means.hpp"

#include "mesh/core/surfaces.hpp"
#include "solver/fv/bounds.hpp"

namespace thalweg {
namespace {

CarriedMeans means_over(const FaceZone& surface, std::size_t n, const Mesh& mesh,
                        const FlowSolver& solver) {
  enum { area, net_flow, gross_flow, heat, n_totals };
  std::vector<double> sums(n_totals + 2 * n, 0.0);
  ScalarBounds extremes;
  const auto& [name, faces, signs] = surface;
  for (std::size_t j = 0; j < faces.size(); ++j) {
    const Index face = faces[j];
    FaceValues flow = solver.face_values(face);
    flow.mass_flow *= signs[j];
    const std::vector<double> values = solver.carried_values(face);
    const double size = norm(mesh.face_area[face]);
    sums[area] += size;
    sums[net_flow] += flow.mass_flow;
    sums[gross_flow] += std::abs(flow.mass_flow);
    sums[heat] += flow.conducted_heat;
    if (size > 0) extremes.include(values.front());
    for (std::size_t k = 0; k < n; ++k) {
      sums[n_totals + k] += size * values[k];
      sums[n_totals + n + k] += flow.mass_flow * values[k];
    }
  }
  mesh.communicator().sum(sums);
  extremes.join(mesh.communicator());
  if (sums[area] == 0) return {name};
  CarriedMeans means{name, {}, {}, extremes.low, extremes.high, sums[heat] / sums[area]};
  for (std::size_t k = 0; k < n; ++k) {
    means.by_area.push_back(sums[n_totals + k] / sums[area]);
    if (std::abs(sums[net_flow]) > 1e-3 * sums[gross_flow])
      means.by_flow.push_back(sums[n_totals + n + k] / sums[net_flow]);
  }
  return means;
}

}  // namespace

std::vector<CarriedMeans> carried_means(const Case& setup, const Mesh& mesh,
                                        const FlowSolver& solver) {
  const std::size_t n = carried_names(setup).size();
  std::vector<CarriedMeans> all;
  if (n == 0) return all;
  for (const FaceZone& surface : named_surfaces(mesh))
    all.push_back(means_over(surface, n, mesh, solver));
  return all;
}

std::vector<ZoneTemperature> zone_temperatures(const Case& setup, const FlowSolver& solver) {
  const Mesh& mesh = solver.mesh();
  std::vector<ZoneTemperature> all;
  if (!setup.heat || setup.zones.empty()) return all;
  const std::vector<CellField> fields = solver.cell_fields();
  const Array<double>& temperature = *find_array(fields, "temperature");
  for (const ZoneSettings& zone : setup.zones) {
    std::array<double, 2> sums{};
    ScalarBounds extremes;
    for (const Index cell : std::ranges::find(mesh.zones, zone.name, &Zone::name)->cells) {
      sums = {sums[0] + mesh.cell_volume[cell],
              sums[1] + mesh.cell_volume[cell] * temperature[cell]};
      extremes.include(temperature[cell]);
    }
    mesh.communicator().sum(sums);
    extremes.join(mesh.communicator());
    all.push_back({zone.name, sums[0], extremes.low, sums[1] / sums[0], extremes.high});
  }
  return all;
}

}  // namespace thalweg
