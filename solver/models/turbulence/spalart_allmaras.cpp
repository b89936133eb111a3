// The model of Spalart and Allmaras (1994) in the negative form of Allmaras, Johnson and Spalart
// (2012), which NASA's Turbulence Modeling Resource calls SA-neg:
//
//   D(nu~)/Dt = P - D + (div((nu + nu~ f_n) grad(nu~)) + c_b2 |grad(nu~)|^2) / sigma.
//
// nu~ = kappa u_tau y solves it from the wall to the logarithmic layer, so any y+ serves once the
// wall cell has the vorticity of a constant stress. Roughness moves the origin of y below the wall,
// by 0.03 k_s (Aupoix and Spalart 2003).
#include <algorithm>
#include <cmath>

#include "solver/case/offer.hpp"
#include "solver/models/turbulence/closure.hpp"
#include "solver/models/wall_law.hpp"

namespace thalweg {

class SpalartAllmaras final : public PointClosure<SpalartAllmaras> {
 public:
  std::string name() const override { return "spalart-allmaras"; }
  std::vector<FieldInfo> fields() const override { return {{"nu_tilde", "m^2/s", true}}; }
  ClosureTraits traits() const override {
    return {.needs_distance = true, .roughness_offset = roughness_offset, .needs_invariants = true};
  }

  // Solves chi f_v1(chi) = nu_t / nu by Newton's method, on chi^4 - r chi^3 - r c_v1^3 from above.
  Pair unknowns_at(TurbulenceLevel level, double viscosity) const override {
    const double r = level.k / (level.omega * viscosity);
    double chi = r + std::sqrt(std::sqrt(r * c_v1_cubed));
    for (double change = chi; change > 1e-14 * chi; chi -= change)
      change = (chi * chi * chi * (chi - r) - r * c_v1_cubed) / (chi * chi * (4 * chi - 3 * r));
    return {chi * viscosity};
  }

  static double eddy_viscosity(const TurbulentPoint& p) { return eddy(p.unknowns[0], p.viscosity); }

  static TurbulentSources sources(const TurbulentPoint& p, double /*eddy_viscosity*/) {
    const double nu = p.unknowns[0], chi = nu / p.viscosity;
    const double spreading = c_b2 / sigma * p.gradient_product;
    const double rate = nu / (p.distance * p.distance);
    if (nu < 0) {
      const double f_n = (c_n1 + chi * chi * chi) / (c_n1 - chi * chi * chi);
      return {.gain = {c_b1 * (1 - c_t3) * p.vorticity * nu + c_w1 * rate * nu + spreading},
              .diffusivity = {(p.viscosity + nu * f_n) / sigma},
              .derivative = {{{c_b1 * (c_t3 - 1) * p.vorticity - 2 * c_w1 * rate}}}};
    }
    const double f1 = f_v1(chi), below = 1 / (1 + chi * f1);
    const double f_v2 = 1 - chi * below;
    const double chi_f_v2_slope = -chi * (1 - 3 * chi * f1 * (1 - f1)) * below * below;
    const double scale = rate / (von_karman * von_karman);
    const auto [s_tilde, s_share] = modified_vorticity(buoyant_vorticity(p), scale * f_v2);
    const double s_slope = s_share * scale * (f_v2 + chi_f_v2_slope);  // nu~ dS~ / dnu~
    const double r = scale < 10 * s_tilde ? scale / s_tilde : 10;
    const auto [f_w, f_w_slope] = destruction_function(r);
    const double r_exponent = r < 10 ? 1 - s_slope / s_tilde : 0;
    const double f_t2 = chi < 9 ? c_t3 * std::exp(-c_t4 * chi * chi) : 0;
    const double production_slope = c_b1 * (1 - f_t2) * (s_tilde + s_slope);
    const double destruction_slope =
        c_w1 * rate * (2 * f_w + f_w_slope * std::max(r_exponent, 0.0));
    return {.gain = {c_b1 * (1 - f_t2) * s_tilde * nu + spreading},
            .loss = {(c_w1 * f_w * rate - c_b1 * f_t2 * scale) * nu},
            .diffusivity = {(p.viscosity + nu) / sigma},
            .derivative = {{{destruction_slope + std::max(-production_slope, 0.0)}}}};
  }

  WallValues wall(const WallPoint& p) const override {
    const WallProfile profile =
        continuous_profile(p.speed * p.distance / p.viscosity, p.roughness / p.distance);
    const double friction = profile.y_plus * p.viscosity / p.distance;
    return {
        .viscosity = p.viscosity * profile.y_plus / profile.u_plus,
        .resolved_share = profile.resolved_share(),
        .strain = friction * friction / (p.viscosity + eddy(p.unknowns[0], p.viscosity)),
        .friction_velocity = std::max(
            friction, p.unknowns[0] / (von_karman * (p.distance + roughness_offset * p.roughness))),
        .given = von_karman * friction * roughness_offset * p.roughness};
  }

 private:
  static constexpr double c_b1 = 0.1355;
  static constexpr double c_b2 = 0.622;
  static constexpr double sigma = 2.0 / 3;
  static constexpr double c_w1 = c_b1 / (von_karman * von_karman) + (1 + c_b2) / sigma;
  static constexpr double c_w2 = 0.3;
  static constexpr double c_w3_sixth = 64;
  static constexpr double c_v1_cubed = 7.1 * 7.1 * 7.1;
  static constexpr double c_v2 = 0.7;
  static constexpr double c_v3 = 0.9;
  static constexpr double c_t3 = 1.2;
  static constexpr double c_t4 = 0.5;
  static constexpr double c_n1 = 16;
  static constexpr double roughness_offset = 0.03;

  static double sixth(double x) { return x * x * x * (x * x * x); }
  static double f_v1(double chi) { return chi * chi * chi / (chi * chi * chi + c_v1_cubed); }
  static double eddy(double nu, double viscosity) { return nu > 0 ? nu * f_v1(nu / viscosity) : 0; }

  // The model has no term for buoyancy, and takes those of a mixing length. With
  // R_f = -instability / Omega^2, Omega becomes Omega sqrt(1 - R_f) where that is negative (Lilly
  // 1962), and else Omega / (1 + 4.7 R_f)^2 (Louis 1979).
  static double buoyant_vorticity(const TurbulentPoint& p) {
    if (p.instability == 0) return p.vorticity;
    const double square = p.vorticity * p.vorticity;
    if (p.instability > 0) return std::sqrt(square + p.instability);
    const double share = square / (square - 4.7 * p.instability);
    return p.vorticity * share * share;
  }

  // S~ = Omega + S-, kept above Omega / 10; and dS~ / dS-.
  static Pair modified_vorticity(double omega, double s_bar) {
    if (s_bar >= -c_v2 * omega) return {omega + s_bar, 1};
    const double share = omega / ((c_v3 - 2 * c_v2) * omega - s_bar);
    return {omega + share * (c_v2 * c_v2 * omega + c_v3 * s_bar),
            share * share * (c_v3 - c_v2) * (c_v3 - c_v2)};
  }

  // f_w, and r df_w / dr.
  static Pair destruction_function(double r) {
    const double g = r + c_w2 * (sixth(r) - r);
    const double inverse = 1 / (sixth(g) + c_w3_sixth);
    const double limit = std::cbrt(std::sqrt((1 + c_w3_sixth) * inverse));
    return {g * limit, limit * c_w3_sixth * inverse * (r + c_w2 * (6 * sixth(r) - r))};
  }
};

template AnyPlugin offer<SpalartAllmaras>();

}  // namespace thalweg
