// METIS takes longer on a whole mesh than the flow solution does. So the cells are first merged in
// pairs along their strongest links, round after round, and METIS divides the clusters.
#include "mesh/partition/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <cmath>

#include "amg/pairwise.hpp"
#include "linalg/error.hpp"
#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

constexpr Index min_clusters = 5000;
constexpr Index min_clusters_per_part = 500;
constexpr int fluid_weight = 6;  // The work on a cell of fluid over that on a solid one.
constexpr Matching plain_pairs{.clear_lead = 1.3F, .weakest_partner = 0, .largest_group = 1};

// From a face's area over the distance that it spans, against the largest of its two cells. Weights
// need no exact centroids: a cell's centre is the mean of its faces' first and middle points.
StrengthGraph strength_graph(const GlobalMesh& mesh, const CellGraph& graph) {
  Array<float> coupling(mesh.n_faces(), 0.0F);
  Array<double> area(mesh.n_interior_faces());
  Array<Vec3> centre(mesh.n_cells);
  Array<double> total(mesh.n_cells, 0.0);
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    const auto points = mesh.face_points[face];
    const auto at = [&](std::size_t quarter) -> const Vec3& {
      return mesh.points[points[quarter * points.size() / 4]];
    };
    const Vec3 middle = 0.25 * (at(0) + at(1) + at(2) + at(3));
    centre[mesh.owner[face]] += middle;
    ++total[mesh.owner[face]];
    if (face >= mesh.n_interior_faces()) continue;
    centre[mesh.neighbour[face]] += middle;
    ++total[mesh.neighbour[face]];
    area[face] = norm(mesh.dimension == 2 ? at(2) - at(0) : cross(at(2) - at(0), at(3) - at(1)));
  }
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    centre[cell] = centre[cell] / std::exchange(total[cell], 0.0);
  }
  for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
    area[face] /= norm(centre[mesh.neighbour[face]] - centre[mesh.owner[face]]);
    for (const Index cell : {mesh.owner[face], mesh.neighbour[face]}) {
      total[cell] = std::max(total[cell], area[face]);
    }
  }
  for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
    const double share = 2 * area[face] / (total[mesh.owner[face]] + total[mesh.neighbour[face]]);
    if (share > 0) coupling[face] = static_cast<float>(share);  // Not so in a degenerate cell.
  }
  StrengthGraph strengths{graph.neighbours.starts, Array<StrengthGraph::Link>(graph.faces.size())};
  for (std::size_t link = 0; link < graph.faces.size(); ++link) {
    // Mild anisotropy counts for nothing, so that clusters stay regular and cuts straight.
    strengths.links[link] = {graph.neighbours.items[link],
                             1 + 25 * std::min(1.0F, 8 * coupling[graph.faces[link]])};
  }
  return strengths;
}

std::vector<idx_t> run_metis(const StrengthGraph& graph, std::vector<idx_t> sizes, idx_t n_parts) {
  idx_t n_vertices = graph.n_points();
  std::vector<idx_t> starts(graph.start.begin(), graph.start.end());
  // METIS adds the weights up in 32 bits.
  double total = 1;
  for (const StrengthGraph::Link link : graph.links) total += link.strength;
  const double scale = std::min(1.0, 5e8 / total);
  std::vector<idx_t> neighbours, weights;
  for (const auto [point, strength] : graph.links) {
    neighbours.push_back(point);
    weights.push_back(std::max<idx_t>(1, static_cast<idx_t>(scale * strength)));
  }

  idx_t options[METIS_NOPTIONS];
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = 5;  // Parts differ by half a percent.
  options[METIS_OPTION_NCUTS] = n_parts <= 16 ? 2 : 1;
  idx_t n_constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> part(n_vertices);
  const int status = METIS_PartGraphRecursive(
      &n_vertices, &n_constraints, starts.data(), neighbours.data(), sizes.data(), nullptr,
      weights.data(), &n_parts, nullptr, nullptr, options, &cut, part.data());
  if (status != METIS_OK) throw system_error("METIS failed with status {}", status);
  return part;
}

}  // namespace

Array<Index> partition_cells(const GlobalMesh& mesh, const CellGraph& graph, int n_parts) {
  Array<Index> part(mesh.n_cells, 0);
  if (n_parts == 1) return part;
  if (mesh.n_cells < 4 * n_parts || graph.faces.empty()) {  // Too little for METIS to bisect.
    for (Index cell = 0; cell < mesh.n_cells; ++cell) {
      part[cell] = static_cast<Index>(GlobalIndex{cell} * n_parts / mesh.n_cells);
    }
    return part;
  }
  const Index target = std::max(min_clusters, min_clusters_per_part * n_parts);
  Array<Index> cluster(mesh.n_cells);
  std::iota(cluster.begin(), cluster.end(), 0);
  StrengthGraph coarse = strength_graph(mesh, graph);
  if (mesh.n_cells <= target) coarse = contract(coarse, {mesh.n_cells, cluster});
  for (bool shrinks = true; shrinks && coarse.n_points() > target;) {
    const Aggregates pairs = match_pairs(coarse, plain_pairs);
    for (Index& vertex : cluster) vertex = pairs.of_point[vertex];
    shrinks = pairs.count <= 0.9 * coarse.n_points();
    coarse = contract(coarse, pairs);
  }
  std::vector<idx_t> sizes(coarse.n_points(), 0);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const bool is_heavy = !mesh.cell_material.empty() && mesh.cell_material[cell] == 0;
    sizes[cluster[cell]] += is_heavy ? fluid_weight : 1;
  }
  const std::vector<idx_t> cluster_part = run_metis(coarse, std::move(sizes), n_parts);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) part[cell] = cluster_part[cluster[cell]];
  return part;
}

}  // namespace thalweg
