#include "amg/pairwise.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace thalweg {

Aggregates match_pairs(const StrengthGraph& graph, const Matching& rule) {
  Aggregates pairs{0, Array<Index>(graph.n_points(), -1)};
  Array<char> sizes;
  sizes.reserve(graph.n_points());
  for (Index i = 0; i < graph.n_points(); ++i) {
    if (pairs.of_point[i] >= 0) continue;
    StrengthGraph::Link strongest{-1, 0};
    StrengthGraph::Link free{-1, 0};
    for (Index k = graph.start[i]; k < graph.start[i + 1]; ++k) {
      const auto link = graph.links[k];
      if (link.point == i) continue;
      if (link.strength > strongest.strength) strongest = link;
      if (pairs.of_point[link.point] < 0 && link.strength > rule.clear_lead * free.strength)
        free = link;
    }
    const bool has_partner =
        free.point >= 0 && free.strength >= rule.weakest_partner * strongest.strength;
    const Index taken = strongest.point >= 0 ? pairs.of_point[strongest.point] : -1;
    if (!has_partner && taken >= 0 && sizes[taken] < rule.largest_group) {
      pairs.of_point[i] = taken;
      ++sizes[taken];
      continue;
    }
    if (has_partner) pairs.of_point[free.point] = pairs.count;
    pairs.of_point[i] = pairs.count++;
    sizes.push_back(has_partner ? 2 : 1);
  }
  return pairs;
}

StrengthGraph contract(const StrengthGraph& graph, const Aggregates& groups) {
  Array<Index> first_member(groups.count, -1);
  Array<Index> next_member(graph.n_points());
  for (Index i = graph.n_points() - 1; i >= 0; --i) {
    next_member[i] = std::exchange(first_member[groups.of_point[i]], i);
  }
  StrengthGraph coarse;
  coarse.start.resize(groups.count + 1);
  coarse.links.resize(graph.links.size() + 1);
  StrengthGraph::Link* const links = coarse.links.data();
  Array<Index> place(groups.count, -1);
  Index end = 0;
  // Without branches on the links, which no processor foresees. Loops add up in the spare one.
  for (Index group = 0; group < groups.count; ++group) {
    const Index first = end;
    place[group] = size_of(graph.links);
    for (Index i = first_member[group]; i >= 0; i = next_member[i]) {
      for (Index k = graph.start[i], last = graph.start[i + 1]; k < last; ++k) {
        const Index other = groups.of_point[graph.links[k].point];
        const Index is_new = place[other] < first ? 1 : 0;
        const Index slot = place[other] += is_new * (end - place[other]);
        end += is_new;
        links[slot] = {other, links[slot].strength + graph.links[k].strength};
      }
    }
    place[group] = -1;
    coarse.start[group + 1] = end;
  }
  coarse.links.resize(end);
  return coarse;
}

Aggregates aggregate_pairwise(StrengthGraph graph, int n_passes) {
  Aggregates result{graph.n_points(), Array<Index>(graph.n_points())};
  std::iota(result.of_point.begin(), result.of_point.end(), 0);
  for (int pass = 1; pass <= n_passes; ++pass) {
    const Aggregates pairs = match_pairs(graph);
    for (Index& aggregate : result.of_point) aggregate = pairs.of_point[aggregate];
    result.count = pairs.count;
    if (pass < n_passes) graph = contract(graph, pairs);
  }
  return result;
}

}  // namespace thalweg
