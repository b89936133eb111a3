#include "solver/io/sweep/grid_convergence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

constexpr double safety_factor = 1.25;
constexpr double advised_ratio = 1.3;  // Celik et al.
constexpr double least_ratio = 1.1;
// Far from the schemes' orders of one and two, the meshes are outside the asymptotic range.
constexpr double least_order = 0.5;
constexpr double highest_order = 4;
constexpr double volume_tolerance = 0.1;  // Coarse facets cut a round domain short.
constexpr double noise_per_tolerance = 10;
constexpr std::size_t max_study_rows = 24;

using MeshRuns = std::vector<const SweepRun*>;

// h = (V / N)^(1 / D). A box that is refined along some axes only has as many dimensions.
double size_ratio(const RunRecord& fine, const RunRecord& coarse) {
  int n_refined = 0;
  for (int axis = 0; axis < 3; ++axis) n_refined += fine.box_cells[axis] != coarse.box_cells[axis];
  const bool are_boxes = fine.box_cells[0] > 0 && coarse.box_cells[0] > 0 && n_refined > 0;
  return std::pow(fine.n_cells / coarse.n_cells, 1.0 / (are_boxes ? n_refined : fine.dimension));
}

// What the iteration may have left in a result, by the largest of its kind, or its scatter.
double noise_of(const KeyResult& result, const RunRecord& record) {
  double scale = 0;
  for (const KeyResult& other : record.results) {
    if (other.unit == result.unit && other.unit != "K")
      scale = std::max(scale, std::abs(other.value));
  }
  return std::max({result.spread, 1e-12 * std::abs(result.value),
                   noise_per_tolerance * record.tolerance * scale});
}

Rows estimates_on(const MeshRuns& meshes, const std::array<double, 2>& ratios) {
  Rows rows{{"result", "finest", "order", "extrapolated", "GCI", "verdict"}};
  for (const KeyResult& kind : meshes[0]->record.results) {
    std::array<double, 3> values{};
    double noise = 0;
    for (int k = 0; k < 3; ++k) {
      const KeyResult* result = result_like(kind, *meshes[k]);
      values[k] = result != nullptr ? result->value : NAN;
      if (result != nullptr) noise = std::max(noise, noise_of(*result, meshes[k]->record));
    }
    const auto [order, extrapolated, band, doubt] = grid_convergence(values, ratios, noise);
    auto& row = rows.emplace_back(std::vector{kind.title(), fmt::format("{:.6g}", values[0])});
    if (doubt.empty()) {
      row.insert(row.end(), {fmt::format("{:.2f}", order), fmt::format("{:.6g}", extrapolated),
                             fmt::format("{:.2g}%", 100 * band / std::abs(values[0])),
                             fmt::format("within {:.2g}", band)});
    } else {
      row.insert(row.end(), {"-", "-", "-", doubt});
    }
    if (rows.size() > max_study_rows) break;
  }
  return rows;
}

MeshStudy study_of(MeshRuns meshes) {
  std::erase_if(meshes, [](const SweepRun* run) { return !run->record.has_answer(); });
  std::ranges::stable_sort(meshes, std::greater(),
                           [](const SweepRun* run) { return run->record.n_cells; });
  if (meshes.size() < 3) {
    return {fmt::format("No order can be observed: that takes three meshes with an answer, not {}.",
                        meshes.size())};
  }
  // The finest, and each time the next that is coarse enough, while that leaves three.
  for (std::size_t k = 1; k < 3; ++k) {
    while (meshes.size() > 3 &&
           size_ratio(meshes[k - 1]->record, meshes[k]->record) < advised_ratio)
      meshes.erase(meshes.begin() + static_cast<long>(k));
  }
  const RunRecord &fine = meshes[0]->record, &medium = meshes[1]->record,
                  &coarse = meshes[2]->record;
  for (const RunRecord* other : {&medium, &coarse}) {
    if (other->dimension != fine.dimension ||
        std::abs(other->volume / fine.volume - 1) > volume_tolerance)
      return {"No order can be observed: the meshes do not fill the same domain."};
  }
  const std::array ratios{size_ratio(fine, medium), size_ratio(medium, coarse)};
  const std::string text =
      fmt::format("The meshes of {:.0f}, {:.0f} and {:.0f} cells are refined by {:.3g} and {:.3g}.",
                  coarse.n_cells, medium.n_cells, fine.n_cells, ratios[1], ratios[0]);
  const double least = std::ranges::min(ratios);
  if (least < least_ratio)
    return {fmt::format("{} No order can be observed on meshes so alike; refine by {} or more.",
                        text, advised_ratio)};
  return {least < advised_ratio
              ? fmt::format("{} Below {}, trust the orders less.", text, advised_ratio)
              : text,
          estimates_on(meshes, ratios)};
}

}  // namespace

// With phi = phi_0 + C h^p, the differences e21 = phi_2 - phi_1 and e32 have the ratio
// r21^p (r32^p - 1) / (r21^p - 1), which grows with p. This is Celik's equation (3) for s = 1.
GridConvergence grid_convergence(const std::array<double, 3>& values,
                                 const std::array<double, 2>& ratios, double noise) {
  const double e21 = values[1] - values[0], e32 = values[2] - values[1];
  if (!std::isfinite(e21 + e32)) return {.doubt = "not on all three meshes"};
  if (std::max(std::abs(e21), std::abs(e32)) <= noise) return {.doubt = "the same on all three"};
  if (std::abs(e21) <= noise) return {.doubt = "the same on the finer two"};
  if (e32 / e21 < 0) return {.doubt = fmt::format("oscillates, lastly by {:.2g}", std::abs(e21))};
  const auto ratio_at = [&](double p) {
    return (std::pow(ratios[1], p) - 1) / (1 - std::pow(ratios[0], -p));
  };
  double low = 1e-6, high = 50;
  if (e32 / e21 <= ratio_at(low)) return {.doubt = "the changes grow: refine further"};
  for (int k = 0; k < 60; ++k) {
    const double middle = (low + high) / 2;
    (ratio_at(middle) < e32 / e21 ? low : high) = middle;
  }
  if (low < least_order || low > highest_order)
    return {.doubt = fmt::format("an order of {:.2g} is not asymptotic", low)};
  const double error = e21 / (std::pow(ratios[0], low) - 1);
  return {low, values[0] - error, safety_factor * std::abs(error)};
}

std::vector<MeshStudy> mesh_studies(const Sweep& sweep) {
  std::vector<MeshStudy> studies;
  for (int axis = 0; axis < size_of(sweep.axes); ++axis) {
    for (const MeshRuns& line : sweep.lines_along(axis)) {
      std::vector<double> sizes;
      for (const SweepRun* run : line) {
        if (run->record.n_cells > 0) sizes.push_back(run->record.n_cells);
      }
      if (sizes.empty() || std::ranges::min(sizes) == std::ranges::max(sizes)) continue;
      MeshStudy& study = studies.emplace_back(study_of(line));
      if (sweep.axes.size() > 1)
        study.text = fmt::format("With {}. {}", sweep.describe(*line[0], axis), study.text);
    }
  }
  return studies;
}

}  // namespace thalweg
