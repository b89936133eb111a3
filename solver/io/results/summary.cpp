#include "solver/io/results/summary.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace thalweg {
namespace {

using Json = nlohmann::ordered_json;

// Names from a mesh file need not be valid UTF-8.
std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

void add_carried(const Summary& summary, const CarriedMeans& means, Json& json) {
  for (const auto& [prefix, values] :
       {std::pair{"mean_", &means.by_area}, {"bulk_", &means.by_flow}}) {
    for (std::size_t k = 0; k < values->size(); ++k) {
      const bool is_temperature = k == 0 && summary.has_heat;
      (is_temperature ? json[prefix + summary.carried_names[k]]
                      : json[prefix + std::string("scalars")][summary.carried_names[k]]) =
          (*values)[k];
    }
  }
  if (!summary.has_heat || means.by_area.empty()) return;
  json["min_temperature"] = means.lowest_temperature;
  json["max_temperature"] = means.highest_temperature;
  json["mean_heat_flux"] = means.heat_flux;
}

Json boundaries_json(const Summary& summary) {
  Json json = Json::object();
  for (const BoundaryTotals& totals : summary.boundaries) {
    json[totals.name] = {{"area", totals.area},
                         {"mass_flow", totals.mass_flow},
                         {"mean_pressure", totals.mean_pressure},
                         {"force", totals.force.components},
                         {"viscous_force", totals.viscous_force.components},
                         {"moment", totals.moment.components}};
    if (summary.has_heat) json[totals.name]["heat_flow"] = totals.heat_flow;
    if (totals.pressure_rise) json[totals.name]["pressure_rise"] = *totals.pressure_rise;
    if (totals.pressure_drop) json[totals.name]["pressure_drop"] = *totals.pressure_drop;
  }
  for (const CarriedMeans& means : summary.carried)
    add_carried(summary, means, json[means.boundary]);
  for (const YPlus& wall : summary.walls) {
    json[wall.wall]["y_plus"] = {{"min", wall.min}, {"mean", wall.mean}, {"max", wall.max}};
  }
  return json;
}

Json probes_json(const Summary& summary) {
  Json json = Json::object();
  for (std::size_t i = 0; i < summary.probe_names.size(); ++i) {
    const auto row = summary.probes.row(i);
    Json& probe = json[summary.probe_names[i]];
    probe["velocity"] = {row[0], row[1], row[2]};
    for (std::size_t j = 3; j < row.size(); ++j) probe[summary.probes.columns[j]] = row[j];
  }
  return json;
}

Json measure_json(const QualityMeasure& measure) {
  return {{"max", measure.max},
          {"mean", measure.mean},
          {"worst_position", measure.worst_position.components}};
}

Json counts_json(const std::vector<NamedCount>& counts) {
  Json json = Json::object();
  for (const auto& [name, count] : counts) json[name] = count;
  return json;
}

}  // namespace

std::string status_name(Status status) {
  switch (status) {
    case Status::running:
      return "running";
    case Status::converged:
      return "converged";
    case Status::settled:
      return "settled";
    case Status::finished:
      return "finished";
    case Status::stopped:
      return "stopped";
    case Status::diverged:
      return "diverged";
  }
  return "";
}

bool succeeded(Status status) {
  return status == Status::converged || status == Status::settled || status == Status::finished;
}

std::string settled_text(const Settled& settled) {
  return fmt::format(
      "The run has settled: over the last {} iterations its residuals have stopped falling, and "
      "the "
      "means of its forces, flows and probes have stopped drifting. summary.json has those means.",
      settled.window);
}

std::string summary_json(const Summary& summary) {
  const Progress& progress = summary.progress;
  Json residuals = Json::object();
  for (const auto& [name, value] : progress.residuals) residuals[name] = value;
  Json json = {{"status", status_name(progress.status)},
               {"method", summary.method},
               {"cells", summary.n_cells},
               {"ranks", summary.n_processes},
               {"threads", summary.n_threads},
               {"iterations", progress.iterations},
               {"coarse_iterations", progress.coarse_iterations},
               {"linear_iterations", progress.linear_iterations},
               {"time", progress.time},
               {"seconds",
                {{"total", summary.seconds.total},
                 {"setup", summary.seconds.setup},
                 {"solve", summary.seconds.solve},
                 {"output", summary.seconds.output}}},
               {"residuals", residuals},
               {"boundaries", boundaries_json(summary)},
               {"probes", probes_json(summary)},
               {"warnings", summary.warnings}};
  for (const auto& [zone, volume, min, mean, max] : summary.zone_temperatures) {
    json["zones"][zone] = {{"volume", volume},
                           {"min_temperature", min},
                           {"mean_temperature", mean},
                           {"max_temperature", max}};
  }
  for (const Drive& drive : summary.drives) {
    Json& entry = json[drive.is_zone ? "zones" : "boundaries"][drive.name];
    entry["torque"] = drive.torque;
    entry["power"] = drive.power;
  }
  for (const auto& [name, drag, lift, moment] : summary.coefficients)
    json["coefficients"][name] = {{"drag", drag}, {"lift", lift}, {"moment", moment}};
  if (summary.settled) {
    json["settled"]["window"] = summary.settled->window;
    for (const auto& [name, mean, spread] : summary.settled->columns)
      json["settled"]["columns"][name] = {{"mean", mean}, {"spread", spread}};
  }
  if (const auto& found = summary.diagnosis) {
    json["diagnosis"] = {{"equation", found->equation},
                         {"position", found->position.components},
                         {"advice", found->advice}};
  }
  if (summary.is_transient) json["steps"] = progress.steps;
  if (progress.status == Status::diverged) json["divergence"] = progress.divergence;
  return text_of(json);
}

std::string comparison_json(const std::vector<Outcome>& outcomes) {
  Json methods = Json::array();
  for (const Outcome& outcome : outcomes) {
    const Progress& progress = outcome.summary.progress;
    methods.push_back({{"name", outcome.summary.method},
                       {"status", status_name(progress.status)},
                       {"iterations", progress.iterations},
                       {"coarse_iterations", progress.coarse_iterations},
                       {"linear_iterations", progress.linear_iterations},
                       {"seconds", outcome.seconds()},
                       {"difference", outcome.difference ? Json(*outcome.difference) : Json()}});
  }
  return text_of({{"methods", methods}});
}

std::string quality_json(const MeshQuality& quality, const std::vector<std::string>& warnings) {
  const auto sizes_json = [](const std::vector<BoundarySize>& surfaces) {
    Json json = Json::object();
    for (const auto& [name, n_faces, area] : surfaces)
      json[name] = {{"faces", n_faces}, {"area", area}};
    return json;
  };
  return text_of(
      {{"dimension", quality.dimension},
       {"cells", quality.n_cells},
       {"faces", quality.n_faces},
       {"regions", quality.n_regions},
       {"volume", quality.volume},
       {"extent", {{"min", quality.extent.min.components}, {"max", quality.extent.max.components}}},
       {"shapes", counts_json(quality.shapes)},
       {"zones", counts_json(quality.zones)},
       {"boundaries", sizes_json(quality.boundaries)},
       {"interior_surfaces", sizes_json(quality.interior_surfaces)},
       {"quality",
        {{"min_volume", quality.min_cell_volume},
         {"max_volume", quality.max_cell_volume},
         {"non_orthogonality", measure_json(quality.non_orthogonality)},
         {"skewness", measure_json(quality.skewness)},
         {"aspect_ratio", measure_json(quality.aspect_ratio)},
         {"volume_ratio", measure_json(quality.volume_ratio)},
         {"openness", measure_json(quality.openness)}}},
       {"warnings", warnings}});
}

}  // namespace thalweg
