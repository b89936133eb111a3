#include "solver/io/results/key_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "solver/io/results/history.hpp"

namespace thalweg {
namespace {

class KeyResults {
 public:
  KeyResults(const Case& setup, const Summary& summary, const Table& history)
      : setup_(setup), summary_(summary) {
    const Table row = final_row(summary, history);
    for (std::size_t j = 0; j < row.columns.size(); ++j)
      columns_[row.columns[j]] = {row.values[j], 0};
    if (summary.settled) {
      for (const SettledColumn& column : summary.settled->columns)
        columns_[column.name].second = column.spread;
    }
    add_coefficients_and_zones();
    add_pressure_changes();
    add_probes();
    const bool has_far_field = std::ranges::any_of(
        setup.boundaries, [](const Boundary& entry) { return entry.is.free_stream; });
    if (!has_far_field) add_through_flow();
    add_walls(true);
    const std::size_t n_chief = list.size();
    add_walls(false);
    for (std::size_t k = n_chief; k < list.size(); ++k) list[k].is_chief = false;
  }

  std::vector<KeyResult> list;

 private:
  using Weights = std::vector<std::pair<std::string, double>>;  // By the owners of columns.

  void add_sum(KeyResult result, const Weights& weights, const std::string& column) {
    for (const auto& [owner, weight] : weights) {
      const auto [value, spread] = columns_[fmt::format("{}.{}", owner, column)];
      result.value += weight * value;
      result.spread += std::abs(weight) * spread;
    }
    list.push_back(std::move(result));
  }

  void add(const KeyResult& result, const std::string& column) {
    add_sum(result, {{result.owner, 1}}, column);
  }

  void add_coefficients_and_zones() {
    for (const Coefficients& set : summary_.coefficients) {
      for (const std::string name : {"drag", "lift", "moment"})
        add({set.name, name + " coefficient"}, name);
    }
    std::vector<ZoneTemperature> zones = summary_.zone_temperatures;
    std::stable_partition(zones.begin(), zones.end(), [&](const ZoneTemperature& zone) {
      return std::ranges::find(setup_.zones, zone.zone, &ZoneSettings::name)
          ->heat_source.has_value();
    });
    for (const ZoneTemperature& zone : zones) {
      list.push_back({zone.zone, "highest temperature", "K", zone.max});
      list.push_back({zone.zone, "mean temperature", "K", zone.mean});
    }
    for (const Drive& drive : summary_.drives) {
      add({drive.name, "torque", "N m"}, "torque");
      add({drive.name, "power", "W"}, "power");
    }
  }

  void add_pressure_changes() {
    for (const BoundaryTotals& totals : summary_.boundaries) {
      const Boundary* entry = find_interior(setup_.boundaries, totals.name);
      if (totals.pressure_rise && entry != nullptr && entry->is.jump) {
        add({totals.name, "pressure rise", "Pa"}, "pressure_rise");
        add({totals.name, "flow", "kg/s"}, "mass_flow");
      }
      if (totals.pressure_drop && entry != nullptr && entry->is.mass_flow)
        add({totals.name, "pressure drop of a period", "Pa"}, "pressure_drop");
    }
  }

  void add_probes() {
    for (const std::string& probe : summary_.probe_names) {
      for (const FieldInfo& field : setup_.fields) {
        if (field.name == "velocity") {
          for (const char axis : std::string_view("xyz", summary_.dimension))
            add({probe, fmt::format("velocity {}", axis), field.unit},
                fmt::format("velocity_{}", axis));
        } else if (field.name == "pressure" ||
                   std::ranges::count(summary_.carried_names, field.name) > 0) {
          add({probe, field.name, field.unit}, field.name);
        }
      }
    }
  }

  // The boundaries with a trait, each by its share of their area.
  Weights shares_of(bool BoundaryTraits::*trait) const {
    Weights shares;
    double area = 0;
    for (const BoundaryTotals& totals : summary_.boundaries) {
      const Boundary* entry = find_boundary(setup_.boundaries, totals.name);
      if (totals.pressure_rise || entry == nullptr || !(entry->is.*trait)) continue;
      shares.emplace_back(totals.name, totals.wetted_area);
      area += totals.wetted_area;
    }
    for (auto& [name, share] : shares) share /= area;
    return shares;
  }

  void add_through_flow() {
    const Weights inlets = shares_of(&BoundaryTraits::inlet);
    const Weights outlets = shares_of(&BoundaryTraits::outlet);
    if (!inlets.empty() && !outlets.empty()) {
      const std::string owner =
          fmt::format("{} to {}", inlets.size() > 1 ? "inlets" : inlets[0].first,
                      outlets.size() > 1 ? "outlets" : outlets[0].first);
      Weights drop = inlets;
      for (const auto& [name, share] : outlets) drop.emplace_back(name, -share);
      add_sum({owner, "static pressure drop", "Pa"}, drop, "mean_pressure");
    }
    for (const auto& [name, share] : outlets.empty() ? inlets : outlets) {
      add({name, "outflow", "kg/s"}, "mass_flow");
      const auto means = std::ranges::find(summary_.carried, name, &CarriedMeans::boundary);
      for (std::size_t k = 0; means != summary_.carried.end() && k < means->by_flow.size(); ++k) {
        list.push_back({name, "bulk " + summary_.carried_names[k],
                        k == 0 && summary_.has_heat ? "K" : "", means->by_flow[k]});
      }
    }
  }

  void add_walls(bool of_bodies) {
    const int n_axes = setup_.mesh.is_axisymmetric ? 1 : summary_.dimension;
    for (const BoundaryGroup& group : summary_.groups) {
      if (!group.is_wall || group.is_body != of_bodies) continue;
      Weights members;
      for (const int i : group.members) members.emplace_back(summary_.boundaries[i].name, 1);
      Weights reversed = members;
      for (auto& [name, weight] : reversed) weight = -1;
      if (summary_.has_heat) add_sum({group.name, "heat given", "W"}, reversed, "heat_flow");
      for (const char axis : std::string_view("xyz", n_axes))
        add_sum({group.name, fmt::format("force {}", axis), "N"}, members,
                fmt::format("force_{}", axis));
    }
  }

  const Case& setup_;
  const Summary& summary_;
  std::map<std::string, std::pair<double, double>> columns_;  // Value and spread.
};

}  // namespace

std::vector<KeyResult> key_results(const Case& setup, const Summary& summary,
                                   const Table& history) {
  return KeyResults(setup, summary, history).list;
}

}  // namespace thalweg
