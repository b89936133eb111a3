#include "solver/io/results/carried_means.hpp"

#include <numeric>

#include "solver/fv/bounds.hpp"

namespace thalweg {
namespace {

CarriedMeans means_over(const std::string& name, const std::vector<Index>& faces, std::size_t n,
                        const Mesh& mesh, const FlowSolver& solver) {
  enum { area, net_flow, gross_flow, heat, n_totals };
  std::vector<double> sums(n_totals + 2 * n, 0.0);
  ScalarBounds extremes;
  for (const Index face : faces) {
    const FaceValues flow = solver.face_values(face);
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
  for (const Patch& patch : mesh.patches) {
    std::vector<Index> faces(patch.end_face - patch.first_face);
    std::iota(faces.begin(), faces.end(), patch.first_face);
    all.push_back(means_over(patch.name, faces, n, mesh, solver));
  }
  for (const Seam& seam : mesh.seams)
    all.push_back(means_over(seam.name, seam.faces, n, mesh, solver));
  return all;
}

}  // namespace thalweg
