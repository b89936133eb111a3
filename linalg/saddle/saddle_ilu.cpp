#include "linalg/saddle/saddle_ilu.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/sparse/numbering.hpp"

namespace thalweg {
namespace {

// Each node's place in the new numbering.
Array<Index> number_nodes(const SparseRows& graph, Numbering numbering) {
  Array<Index> place(graph.size());
  std::iota(place.begin(), place.end(), 0);
  if (numbering == Numbering::natural) return place;
  const Array<Index> order = numbering == Numbering::sloan ? sloan(graph) : cuthill_mckee(graph);
  for (Index k = 0; k < size_of(order); ++k) place[order[k]] = k;
  return place;
}

// A level ends at the highest place that the nodes before it reach. The first is grown from the
// first node until it has no fewer velocities than pressures.
Array<Index> levels_by_place(const SaddleSystem& system, const SparseRows& graph,
                             const Array<Index>& place) {
  Array<Index> reach(graph.size(), 0);
  Array<Index> surplus(graph.size(), 0);
  for (Index node = 0; node < graph.size(); ++node) {
    graph.for_each(node, [&](Index other, double) {
      reach[place[node]] = std::max(reach[place[node]], place[other]);
    });
  }
  for (std::size_t i = 0; i < system.node.size(); ++i) {
    surplus[place[system.node[i]]] += system.field[i] < system.pressure_field ? 1 : -1;
  }
  std::partial_sum(surplus.begin(), surplus.end(), surplus.begin());
  Array<Index> level(graph.size(), 0);
  for (Index k = 1, last = reach.empty() ? 0 : reach[0]; k < graph.size(); ++k) {
    level[k] = level[k - 1];
    if (k > last) {
      level[k] += level[k] > 0 || surplus[k - 1] >= 0;
      last = reach[k - 1];
    }
    reach[k] = std::max(reach[k], reach[k - 1]);
  }
  return level;
}

Array<Index> order_unknowns(const SaddleSystem& system, const SparseRows& graph,
                            Numbering numbering, Ordering ordering) {
  const SparseRows& matrix = system.matrix.rows();
  const Array<Index> place = number_nodes(graph, numbering);
  const Array<Index> level = ordering == Ordering::p_last ? Array<Index>(graph.size(), 0)
                                                          : levels_by_place(system, graph, place);
  std::vector<std::array<Index, 4>> keys;
  for (Index i = 0; i < matrix.size(); ++i) {
    const bool is_pressure = system.field[i] == system.pressure_field;
    Index first_velocity = graph.size();  // A pressure waits for the level of this one.
    matrix.for_each(i, [&](Index j, double value) {
      if (j >= matrix.size() || value == 0 || system.field[j] == system.pressure_field) return;
      first_velocity = std::min(first_velocity, level[place[system.node[j]]]);
    });
    const Index own_place = place[system.node[i]];
    keys.push_back({is_pressure ? std::max(level[own_place], first_velocity) : level[own_place],
                    is_pressure, own_place, i});
  }
  std::ranges::sort(keys);
  Array<Index> order;
  for (const auto& key : keys) order.push_back(key[3]);
  return order;
}

// Where a file holds no pressure block at all, pressures that share a velocity count as coupled.
SparseRows with_node_pattern(const SaddleSystem& system, const SparseRows& graph) {
  const SparseRows& matrix = system.matrix.rows();
  const auto is_pressure = [&](Index j) {
    return j < matrix.size() && system.field[j] == system.pressure_field;
  };
  std::vector<std::vector<Index>> unknowns(graph.size());
  for (Index i = 0; i < matrix.size(); ++i) unknowns[system.node[i]].push_back(i);
  SparseRows filled;
  for (Index i = 0; i < matrix.size(); ++i) {
    bool meets_pressure = false;
    matrix.for_each(i, [&](Index j, double value) {
      filled.add(j, value);
      meets_pressure = meets_pressure || is_pressure(j);
    });
    graph.for_each(system.node[i], [&](Index node, double) {
      for (const Index j : unknowns[node]) filled.add(j, 0);
    });
    matrix.for_each(i, [&](Index k, double) {
      if (!is_pressure(i) || meets_pressure || k >= matrix.size()) return;
      matrix.for_each(k, [&](Index j, double) {
        if (is_pressure(j)) filled.add(j, 0);
      });
    });
    filled.end_row();
  }
  return filled;
}

}  // namespace

std::unique_ptr<Ilu> saddle_ilu(const SaddleSystem& system, IluKind kind, Numbering numbering,
                                Ordering ordering) {
  const SparseRows graph = node_graph(system.matrix.rows(), system.node);
  const Array<Index> order = order_unknowns(system, graph, numbering, ordering);
  if (kind == IluKind::ilud) return stable_ilu(system.matrix.rows(), kind, order);
  return stable_ilu(with_node_pattern(system, graph), kind, order);
}

}  // namespace thalweg
