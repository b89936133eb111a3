// The realizable k-epsilon model (Shih, Liou, Shabbir, Yang and Zhu 1995):
//
//   C_mu = 1 / (A_0 + A_s U* k / epsilon),      U*^2 = S_ij S_ij + W_ij W_ij,
//   D(epsilon)/Dt = C_1 S epsilon - C_2 epsilon^2 / (k + sqrt(nu epsilon)) + diffusion.
//
// Where turbulence dies out, epsilon tends to nu (C_1 S / C_2)^2 and would drive k below zero. So k
// loses epsilon Re_t / (Re_t + 0.1), with Re_t = k^2 / (nu epsilon): 0.1% less at y+ = 30.
#include <algorithm>

#include "solver/case/offer.hpp"
#include "solver/models/turbulence/epsilon_closure.hpp"

namespace thalweg {

class RealizableKEpsilon final : public EpsilonClosure<RealizableKEpsilon> {
 public:
  std::string name() const override { return "realizable-k-epsilon"; }
  ClosureTraits traits() const override { return {.needs_invariants = true, .is_scalable = true}; }
  // A uniform stream has C_mu = 1 / A_0.
  Pair unknowns_at(TurbulenceLevel level, double /*viscosity*/) const override {
    return {level.k, (level.is_by_viscosity ? 1 / a_0 : c_mu) * level.k * level.omega};
  }

  // The term sqrt(nu epsilon) steepens the profile by a share of order y+^(-1/2), whose integral
  // from here on is 4 y+^(-1/2); the factor is fitted to pipe flow (docs/validation.md).
  static double velocity_share(const WallProfile& profile) {
    return 1 / (1 + 4 / (std::sqrt(profile.shifted_y_plus) * std::max(profile.u_plus, 5.0)));
  }

  static double eddy_viscosity(const TurbulentPoint& p) {
    const auto [k, epsilon] = p.unknowns;
    const double u_star = std::sqrt((p.strain * p.strain + p.vorticity * p.vorticity) / 2);
    return k * k / (a_0 * epsilon + a_s(p) * u_star * k);
  }

  static TurbulentSources sources(const TurbulentPoint& p, double eddy_viscosity) {
    const auto [k, epsilon] = p.unknowns;
    const double eta = p.strain * k / epsilon;
    const double c_1 = std::max(0.43, eta / (eta + 5));
    const double share_of_k = k / (k + std::sqrt(p.viscosity * epsilon));
    const double buoyancy = eddy_viscosity * p.instability;
    const double decay = c_2 * epsilon * epsilon / k * share_of_k;
    const double kept = k * k / (k * k + least_reynolds * p.viscosity * epsilon);
    const double dissipation = kept * epsilon;
    return {.gain = {eddy_viscosity * p.strain * p.strain,
                     c_1 * p.strain * epsilon + buoyant_gain(p, buoyancy)},
            .loss = {dissipation, decay},
            .diffusivity = {p.viscosity + eddy_viscosity / sigma_k,
                            p.viscosity + eddy_viscosity / sigma_epsilon},
            .derivative = {{{(3 - 2 * kept) * dissipation, kept * dissipation},
                            {-share_of_k * decay, (1.5 + share_of_k / 2) * decay}}},
            .buoyancy = buoyancy};
  }

 private:
  static constexpr double least_reynolds = 0.1;
  static constexpr double a_0 = 4;
  static constexpr double c_2 = 1.9;
  static constexpr double sigma_k = 1;
  static constexpr double sigma_epsilon = 1.2;

  // sqrt(6) cos(acos(sqrt(6) W) / 3), with W = S_ij S_jk S_ki / (S_ij S_ij)^(3/2).
  static double a_s(const TurbulentPoint& p) {
    const double cube = p.strain * p.strain * p.strain;
    if (p.strain_cubed == 0 || cube == 0) return std::sqrt(4.5);
    const double cosine = std::clamp(std::sqrt(48.0) * p.strain_cubed / cube, -1.0, 1.0);
    return std::sqrt(6.0) * std::cos(std::acos(cosine) / 3);
  }
};

template AnyPlugin offer<RealizableKEpsilon>();

}  // namespace thalweg
