#include "solver/models/wall_law.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

constexpr double log_law_e = 9.8;        // u+ = ln(E y+) / kappa
constexpr double sublayer_edge = 11.53;  // Where that meets u+ = y+.
constexpr double roughness_factor = 0.3;

double roughness_shift(double height_plus) {
  return height_plus > 0 ? std::log1p(roughness_factor * height_plus) / von_karman : 0;
}

struct Height {
  double y_plus;
  double derivative;
};

Height spalding(double u_plus) {
  if (u_plus == 0) return {0, 1};
  const double x = von_karman * u_plus;
  const double tail = std::expm1(x) - x * (1 + x / 2);
  return {u_plus + (tail - x * x * x / 6) / log_law_e, 1 + von_karman * tail / log_law_e};
}

}  // namespace

// Newton's method for ln(u+ y+(u+) / Re) = 0, which rises steadily with u+.
WallProfile continuous_profile(double reynolds, double roughness) {
  if (!(reynolds > 1e-12)) return {1e-6, 1e-6, 1e-6, 1};
  double u = std::min(std::sqrt(reynolds), 2.2 * std::log1p(reynolds));
  Height top{};
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double height_plus = roughness * reynolds / u;
    const double shift = roughness_shift(height_plus);
    const double shift_rate =
        -roughness_factor * height_plus / (von_karman * u * (1 + roughness_factor * height_plus));
    const Height origin = spalding(shift);
    top = spalding(u + shift);
    const double y = top.y_plus - origin.y_plus;
    const double y_rate = top.derivative * (1 + shift_rate) - origin.derivative * shift_rate;
    const double change = -std::log(u * y / reynolds) / std::max(1 / u + y_rate / y, 0.5 / u);
    u = std::max(u + change, 0.3 * u);
    if (std::abs(change) < 1e-13 * u) break;
  }
  return {reynolds / u, u, top.y_plus, 1 / top.derivative};
}

WallProfile scalable_profile(double y_plus, double roughness) {
  const double height_plus = roughness * y_plus;
  const double shifted =
      std::max(y_plus, sublayer_edge) + roughness_factor * height_plus / log_law_e;
  const double u_plus = std::log(log_law_e * shifted) / von_karman - roughness_shift(height_plus);
  return {y_plus, u_plus, shifted, 1 / (von_karman * shifted)};
}

// Far from the wall T+ = Pr_t (u+ + P), where the sublayer's resistance P is that of Kader's law on
// a smooth wall. With E' = E / (1 + 0.3 k_s+), it becomes 3.15 Pr^0.695 (1/E' - 1/E)^0.359 +
// (E'/E)^0.6 P. Liquid metals conduct past the roughness, and feel ever less of it.
double scalar_profile(double y_plus, double roughness, double prandtl, bool is_scalable) {
  constexpr double slope = 2.12;  // Pr_t / kappa
  const double y = is_scalable ? scalable_profile(y_plus, roughness / y_plus).shifted_y_plus
                               : y_plus + spalding(roughness_shift(roughness)).y_plus;
  const double root = 3.85 * std::cbrt(prandtl) - 1.3;
  const double offset = root * root + slope * std::log(prandtl);
  const double peclet = prandtl * y;
  const double blend =
      0.01 * (peclet * peclet) * (peclet * peclet) / (1 + 5 * prandtl * prandtl * peclet);
  double smooth = peclet * std::exp(-blend);
  if (blend > 1e-2) smooth += (slope * std::log1p(y) + offset) * std::exp(-1 / blend);
  if (is_scalable) smooth = std::max(smooth, slope * std::log(y) + offset);
  if (roughness == 0) return smooth;
  const double shift = std::log1p(roughness_factor * roughness);
  const double change = -slope * shift +
                        (offset - slope * std::log(log_law_e)) * std::expm1(-0.6 * shift) +
                        3.15 * slope * von_karman * std::pow(prandtl, 0.695) *
                            std::pow(roughness_factor * roughness / log_law_e, 0.359);
  return std::max(smooth + std::min(2 * prandtl, 1.0) * change, 0.1 * smooth);
}

}  // namespace thalweg
