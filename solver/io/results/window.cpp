#include "solver/io/results/window.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "linalg/types.hpp"

namespace thalweg {
namespace {

constexpr double shortest_window = 50;
constexpr double window_per_decade = 20;
constexpr double longest_window_for_residual = 120;
constexpr double good_fall = 1.5;    // From one half of the window to the next.
constexpr double steady_fall = 1.5;  // In spreads.

double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

}  // namespace

WindowStatistics statistics_of(std::span<const double> values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const std::size_t half = values.size() / 2;
  return {mean, std::sqrt(squares / static_cast<double>(values.size())),
          mean_of(values.last(half)) - mean_of(values.first(half))};
}

int window_length(std::span<const double> residuals, int window_factor) {
  const double decades = -std::log10(std::ranges::min(residuals));
  const double wait =
      std::clamp(window_per_decade * decades, shortest_window, longest_window_for_residual);
  return std::max(window_factor * static_cast<int>(wait), size_of(residuals) / 4);
}

bool is_falling(std::span<const double> residuals) {
  std::vector<double> logarithms;
  for (const double residual : residuals)
    logarithms.push_back(std::log(std::max(residual, 1e-300)));
  const WindowStatistics trend = statistics_of(logarithms);
  if (trend.mean > std::log(0.99)) return true;
  const WindowStatistics of_late = statistics_of(std::span(logarithms).last(logarithms.size() / 2));
  return -trend.drift > steady_fall * trend.spread ||
         -std::min(trend.drift, of_late.drift) > std::log(good_fall);
}

// The scatter is that of the calmer half, since a transient in the other is no scatter.
bool is_steady(std::span<const double> values, int window, double tolerance) {
  const auto last = values.last(window);
  const std::size_t half = last.size() / 2;
  const double drift = statistics_of(last).drift;
  const double scatter =
      std::min(statistics_of(last.first(half)).spread, statistics_of(last.last(half)).spread);
  bool has_turned = false;
  for (std::size_t back = half; back <= 3 * half && back + 2 * half <= values.size(); back += half)
    has_turned |= drift * statistics_of(values.last(back + 2 * half).first(2 * half)).drift < 0;
  return std::abs(drift) <=
         std::clamp(2 * scatter, (has_turned ? 3 : 1) * tolerance, 10 * tolerance);
}

}  // namespace thalweg
