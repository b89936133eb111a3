// METIS takes longer on a whole mesh than the flow solution does. So each rank first merges its
// cells in pairs along their strongest links, round after round, and METIS divides the clusters.
#include "mesh/partition/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "amg/pairwise.hpp"
#include "linalg/error.hpp"
#include "linalg/parallel/layout.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/partition/migrate.hpp"
#include "mesh/search/territories.hpp"

namespace thalweg {
namespace {

constexpr Index min_clusters = 5000;
constexpr Index min_clusters_per_part = 500;
constexpr int fluid_weight = 6;  // The work on a cell of fluid over that on a solid one.
constexpr Matching plain_pairs{.clear_lead = 1.3F, .weakest_partner = 0, .largest_group = 1};

constexpr double bearable_imbalance = 1.02;  // Of shares that are kept as they are.
constexpr double bearable_cut = 2;           // Faces between shares over those between territories.

const Vec3& quarter_point(const MeshShare& mesh, Index face, std::size_t quarter) {
  const auto points = mesh.face_points[face];
  return mesh.points[points[quarter * points.size() / 4]];
}

// Weights need no exact centroids: a cell's centre is the mean of four points of each face.
Array<Vec3> rough_centres(const MeshShare& mesh) {
  Array<Vec3> centre(mesh.n_cells + mesh.place.foreign.size());
  Array<Index> n_faces(centre.size(), 0);
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    const auto at = [&](std::size_t quarter) { return quarter_point(mesh, face, quarter); };
    const Vec3 middle = 0.25 * (at(0) + at(1) + at(2) + at(3));
    centre[mesh.owner[face]] += middle;
    ++n_faces[mesh.owner[face]];
    if (face >= mesh.n_interior_faces()) continue;
    centre[mesh.neighbour[face]] += middle;
    ++n_faces[mesh.neighbour[face]];
  }
  centre.resize(mesh.n_cells);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) centre[cell] = centre[cell] / n_faces[cell];
  return centre;
}

// From an interior face's area over the distance that it spans, against the largest of its two
// cells. Mild anisotropy counts for nothing, so that clusters stay regular and cuts straight.
Array<float> face_strengths(const MeshShare& mesh) {
  Array<Vec3> centre = rough_centres(mesh);
  mesh.place.extend(centre);
  Array<float> strength(mesh.n_interior_faces()), largest(centre.size(), 0.0F);
  for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
    const auto at = [&](std::size_t quarter) { return quarter_point(mesh, face, quarter); };
    const Index a = mesh.owner[face], b = mesh.neighbour[face];
    const double area =
        norm(mesh.dimension == 2 ? at(2) - at(0) : cross(at(2) - at(0), at(3) - at(1)));
    strength[face] = static_cast<float>(area / norm(centre[b] - centre[a]));
    for (const Index cell : {a, b}) largest[cell] = std::max(largest[cell], strength[face]);
  }
  largest.resize(mesh.n_cells);
  mesh.place.extend(largest);
  for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
    const float share =
        2 * strength[face] / (largest[mesh.owner[face]] + largest[mesh.neighbour[face]]);
    strength[face] = 1 + (share > 0 ? 25 * std::min(1.0F, 8 * share) : 0);  // Not so if degenerate.
  }
  return strength;
}

// This rank's clusters, with the links among them.
struct Clusters {
  Array<Index> of_cell;
  StrengthGraph graph;
};

Clusters merge_cells(const MeshShare& mesh, const Array<float>& strength, GlobalIndex target) {
  Communicator& ranks = mesh.place.ranks();
  Clusters clusters{Array<Index>(mesh.n_cells)};
  Array<Index>& of_cell = clusters.of_cell;
  StrengthGraph& graph = clusters.graph;
  std::iota(of_cell.begin(), of_cell.end(), 0);
  group_items(mesh.n_cells, graph.start, graph.links, [&](auto add) {
    for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
      if (mesh.neighbour[face] >= mesh.n_cells) continue;
      add(mesh.owner[face], StrengthGraph::Link{mesh.neighbour[face], strength[face]});
      add(mesh.neighbour[face], StrengthGraph::Link{mesh.owner[face], strength[face]});
    }
  });
  for (GlobalIndex count = ranks.sum(GlobalIndex{mesh.n_cells}); count > target;) {
    const Aggregates pairs = match_pairs(graph, plain_pairs);
    for (Index& cluster : of_cell) cluster = pairs.of_point[cluster];
    graph = contract(graph, pairs);
    const GlobalIndex before = std::exchange(count, ranks.sum(GlobalIndex{pairs.count}));
    if (10 * count > 9 * before) break;
  }
  return clusters;
}

// A link between two clusters of any ranks, seen from one end.
struct Edge {
  idx_t from, to;
  float strength;
};

// Sorted, and each once.
std::vector<Edge> edges_of(const Clusters& clusters, const MeshShare& mesh,
                           const Array<float>& strength, idx_t first) {
  std::vector<Edge> edges;
  const StrengthGraph& graph = clusters.graph;
  for (Index i = 0; i < graph.n_points(); ++i) {
    for (Index k = graph.start[i]; k < graph.start[i + 1]; ++k)
      edges.push_back({first + i, first + graph.links[k].point, graph.links[k].strength});
  }
  Array<Index> vertex = clusters.of_cell;
  for (Index& cluster : vertex) cluster += first;
  mesh.place.extend(vertex);
  for (Index face = 0; face < mesh.n_interior_faces(); ++face) {
    if (mesh.neighbour[face] < mesh.n_cells) continue;
    edges.push_back({vertex[mesh.owner[face]], vertex[mesh.neighbour[face]], strength[face]});
  }
  std::ranges::sort(edges, {}, [](const Edge& edge) { return std::pair(edge.from, edge.to); });
  std::vector<Edge> merged;
  for (const Edge& edge : edges) {
    if (merged.empty() || merged.back().from != edge.from || merged.back().to != edge.to)
      merged.push_back({edge.from, edge.to, 0});
    merged.back().strength += edge.strength;
  }
  return merged;
}

Array<int> run_metis(const std::vector<Edge>& edges, const std::vector<double>& loads,
                     idx_t n_parts) {
  // METIS adds its weights up in 32 bits.
  constexpr double largest_sum = 5e8;
  double total = 1;
  for (const Edge& edge : edges) total += edge.strength;
  const auto weight = [&](double value, double sum) {
    return std::max<idx_t>(1, static_cast<idx_t>(std::min(1.0, largest_sum / sum) * value));
  };
  idx_t n_vertices = size_of(loads);
  std::vector<idx_t> starts(n_vertices + 1, 0), neighbours(edges.size()), weights(edges.size());
  for (std::size_t k = 0; k < edges.size(); ++k) {
    ++starts[edges[k].from + 1];
    neighbours[k] = edges[k].to;
    weights[k] = weight(edges[k].strength, total);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<idx_t> sizes(n_vertices);
  total = std::accumulate(loads.begin(), loads.end(), 0.0);
  for (idx_t i = 0; i < n_vertices; ++i) sizes[i] = weight(loads[i], total);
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
  return {part.begin(), part.end()};
}

// Whether the clusters are as well placed on their ranks as in METIS's parts. Straight cuts, as
// between the blocks of a box, are shorter than any between clusters.
bool are_well_placed(const std::vector<Edge>& edges, const std::vector<double>& loads,
                     const Layout& layout, const Array<int>& part) {
  std::vector<double> totals(layout.communicator().size(), 0.0);
  for (Index i = 0; i < size_of(loads); ++i) totals[layout.holder(i)] += loads[i];
  const double mean = std::accumulate(totals.begin(), totals.end(), 0.0) / size_of(totals);
  double gain = 0;
  for (const auto& [from, to, strength] : edges) {
    if (layout.holder(from) != layout.holder(to)) gain += strength;
    if (part[from] != part[to]) gain -= strength;
  }
  return gain <= 0 && std::ranges::max(totals) <= bearable_imbalance * mean;
}

}  // namespace

Array<int> partition_cells(const MeshShare& mesh, int n_parts) {
  Communicator& ranks = mesh.place.ranks();
  Array<int> part(mesh.n_cells, 0);
  const GlobalIndex n_cells = ranks.sum(GlobalIndex{mesh.n_cells});
  // Too little for METIS to bisect.
  if (n_parts == 1 || n_cells < 4 * n_parts || !ranks.any(mesh.n_interior_faces() > 0)) {
    for (Index cell = 0; cell < mesh.n_cells; ++cell)
      part[cell] = static_cast<int>(mesh.place.cell_id(cell) * n_parts / n_cells);
    return part;
  }
  const Array<float> strength = face_strengths(mesh);
  const Clusters clusters =
      merge_cells(mesh, strength, std::max(min_clusters, min_clusters_per_part * n_parts));
  const Layout layout(ranks, clusters.graph.n_points());
  std::vector<double> loads(layout.n_owned(), 0.0);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const bool is_heavy = !mesh.cell_material.empty() && mesh.cell_material[cell] == 0;
    loads[clusters.of_cell[cell]] += is_heavy ? fluid_weight : 1;
  }
  loads = ranks.gather(loads);
  const std::vector<Edge> edges =
      ranks.gather(edges_of(clusters, mesh, strength, static_cast<idx_t>(layout.first())));
  Array<int> cluster_part;
  bool stays = false;
  ranks.together([&] {
    if (!ranks.is_root()) return;
    cluster_part = run_metis(edges, loads, n_parts);
    stays = n_parts == ranks.size() && are_well_placed(edges, loads, layout, cluster_part);
  });
  if (ranks.any(stays)) return Array<int>(mesh.n_cells, ranks.rank());
  cluster_part = layout.take(std::move(cluster_part));
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    part[cell] = cluster_part[clusters.of_cell[cell]];
  return part;
}

MeshShare sort_if_scattered(MeshShare share) {
  Communicator& ranks = share.place.ranks();
  Array<int> holders(share.n_cells);
  {
    const Array<Vec3> centres = rough_centres(share);
    const Territories territories(ranks, centres);
    for (Index cell = 0; cell < share.n_cells; ++cell)
      holders[cell] = territories.rank_of(centres[cell]);
  }
  share.place.extend(holders);
  double excess = 0;
  for (Index face = 0; face < share.n_interior_faces(); ++face) {
    const bool is_shared = share.neighbour[face] >= share.n_cells;  // Then two ranks count it.
    if (is_shared) excess += 0.5;
    if (holders[share.owner[face]] != holders[share.neighbour[face]])
      excess -= bearable_cut * (is_shared ? 0.5 : 1);
  }
  if (ranks.sum(excess) <= 0) return share;
  holders.resize(share.n_cells);
  return migrate(std::move(share), holders);
}

MeshShare balance(MeshShare share) {
  Communicator& ranks = share.place.ranks();
  if (ranks.size() == 1) return share;
  share = sort_if_scattered(std::move(share));  // Clusters are ragged in ragged shares.
  const Array<int> parts = partition_cells(share, ranks.size());
  if (!ranks.any(std::ranges::count(parts, ranks.rank()) < share.n_cells)) return share;
  return migrate(std::move(share), parts);
}

}  // namespace thalweg
