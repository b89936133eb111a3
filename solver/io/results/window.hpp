// The last rows of a history: whether a residual still falls in them, and whether a mean drifts.
#pragma once

#include <span>

namespace thalweg {

struct WindowStatistics {
  double mean = 0;
  double spread = 0;  // The standard deviation.
  double drift = 0;   // The second half's mean less the first's. A straight line has 1.73 spreads.
};

WindowStatistics statistics_of(std::span<const double> values);

// How many of these residuals, one for each iteration, are judged. The lower they have come, the
// longer the wait for them. `window_factor` is 1 for the coupled method, and more for slower ones.
int window_length(std::span<const double> residuals, int window_factor);

// Whether they fall by a good factor, in all or of late, or else steadily, however slowly.
// Residuals go no higher than one, so there they may be falling unseen.
bool is_falling(std::span<const double> residuals);

// Whether the mean of the last `window` values is steady to within `tolerance`, or else wanders
// rather than drifts: within its scatter, up to ten tolerances, or by three after it has turned.
bool is_steady(std::span<const double> values, int window, double tolerance);

}  // namespace thalweg
