// Menter's shear-stress transport model in the form of Menter, Kuntz and Langtry (2003), which
// NASA's Turbulence Modeling Resource calls SST-2003m, with a wall treatment for any y+.
#include <algorithm>
#include <cmath>

#include "solver/case/offer.hpp"
#include "solver/models/turbulence/closure.hpp"
#include "solver/models/wall_law.hpp"

namespace thalweg {

class KOmegaSst final : public PointClosure<KOmegaSst> {
 public:
  std::string name() const override { return "k-omega-sst"; }
  std::vector<FieldInfo> fields() const override {
    return {{"k", "m^2/s^2", true}, {"omega", "1/s", true}};
  }
  ClosureTraits traits() const override { return {.needs_distance = true}; }
  Pair unknowns_at(TurbulenceLevel level, double /*viscosity*/) const override {
    return {level.k, level.omega};
  }

  static double eddy_viscosity(const TurbulentPoint& p) {
    const auto [k, omega] = p.unknowns;
    if (p.strain <= a1 * omega) return k / omega;
    const double arg2 = wall_argument(p, 2);
    return a1 * k / std::max(a1 * omega, p.strain * quick_tanh(arg2 * arg2));
  }

  static TurbulentSources sources(const TurbulentPoint& p, double eddy_viscosity) {
    const auto [k, omega] = p.unknowns;
    double arg1 = wall_argument(p, 1);
    // 4 sigma_omega2 k / (CD_komega d^2)
    if (p.gradient_product > 0)
      arg1 = std::min(arg1, 2 / (p.gradient_product * p.distance * p.distance));
    const double f1 = quick_tanh(arg1 * arg1 * arg1 * arg1);
    const auto blend = [f1](const Pair& pair) { return pair[1] + f1 * (pair[0] - pair[1]); };
    const double dissipation = c_mu * k * omega;
    const double production =
        std::min(eddy_viscosity * p.strain * p.strain, production_limit * dissipation);
    const double decay = blend(beta) * omega * omega;
    const double cross_diffusion = 2 * (1 - f1) * sigma_omega[1] * k * p.gradient_product;
    // omega = epsilon / (beta* k), and epsilon gains (1 + gamma) (epsilon / k) max(G, 0).
    const double buoyancy = eddy_viscosity * p.instability;
    const double generation = blend(gamma) * production / eddy_viscosity +
                              omega / k * (buoyancy > 0 ? blend(gamma) * buoyancy : -buoyancy);
    return {
        .gain = {production, generation + std::max(cross_diffusion, 0.0)},
        .loss = {dissipation, decay + std::max(-cross_diffusion, 0.0)},
        .diffusivity = {p.viscosity + eddy_viscosity * blend(sigma_k),
                        p.viscosity + eddy_viscosity * blend(sigma_omega)},
        .derivative = {{{dissipation, dissipation}, {0, 2 * decay + std::abs(cross_diffusion)}}},
        .buoyancy = buoyancy};
  }

  WallValues wall(const WallPoint& p) const override {
    const WallProfile profile =
        continuous_profile(p.speed * p.distance / p.viscosity, p.roughness / p.distance);
    const double friction = profile.y_plus * p.viscosity / p.distance;
    const double height = p.distance * profile.shifted_y_plus / profile.y_plus;
    const double strain = friction * friction / p.viscosity * profile.slope;
    const double viscous =
        sublayer_share(profile.shifted_y_plus) * 6 * p.viscosity / (beta[0] * height * height);
    const double logarithmic = std::sqrt(p.unknowns[0] / std::sqrt(c_mu)) / (von_karman * height);
    return {.viscosity = p.viscosity * profile.y_plus / profile.u_plus,
            .resolved_share = profile.resolved_share(),
            .strain = strain,
            .friction_velocity = std::max(friction, std::sqrt(std::sqrt(c_mu) * p.unknowns[0])),
            .given = viscous + logarithmic,
            .production = friction * friction * (1 - profile.slope) * strain,
            .rate_exponent = 0.5 * logarithmic / (viscous + logarithmic)};
  }

 private:
  static constexpr double a1 = 0.31;
  static constexpr double production_limit = 10;
  // Near the wall, and away from it.
  static constexpr Pair sigma_k{0.85, 1.0};
  static constexpr Pair sigma_omega{0.5, 0.856};
  static constexpr Pair beta{0.075, 0.0828};
  static constexpr Pair gamma{5.0 / 9, 0.44};

  static double quick_tanh(double x) { return x > 19 ? 1 : 1 - 2 / (std::exp(2 * x) + 1); }
  // max(factor sqrt(k) / (beta* omega d), 500 nu / (d^2 omega))
  static double wall_argument(const TurbulentPoint& p, double factor) {
    const auto [k, omega] = p.unknowns;
    return std::max(factor * std::sqrt(k) / c_mu, 500 * p.viscosity / p.distance) /
           (omega * p.distance);
  }

  // In the viscous sublayer omega is 6 nu / (beta y^2), which falls ninefold to the second cell.
  // The cells beyond follow that curve best if the first holds 0.26 of its value: this solves the
  // discrete equation on equal cells. A thicker first cell stands for the buffer layer and takes
  // the whole value; the changeover at y+ = 3 is fitted to channel flow (docs/validation.md).
  static double sublayer_share(double y_plus) { return 1 - 0.74 / (1 + y_plus * y_plus / 9); }
};

template AnyPlugin offer<KOmegaSst>();

}  // namespace thalweg
