// The standard k-epsilon model (Launder and Spalding 1974).
#include "solver/case/offer.hpp"
#include "solver/models/turbulence/epsilon_closure.hpp"

namespace thalweg {

class KEpsilon final : public EpsilonClosure<KEpsilon> {
 public:
  std::string name() const override { return "k-epsilon"; }
  ClosureTraits traits() const override { return {.is_scalable = true}; }

  static double eddy_viscosity(const TurbulentPoint& p) {
    const auto [k, epsilon] = p.unknowns;
    return c_mu * k * k / epsilon;
  }

  static TurbulentSources sources(const TurbulentPoint& p, double eddy_viscosity) {
    const auto [k, epsilon] = p.unknowns;
    const double production = eddy_viscosity * p.strain * p.strain;
    const double frequency = epsilon / k;
    const double buoyancy = eddy_viscosity * p.instability;
    const double decay = c2 * frequency * epsilon;
    return {.gain = {production, c1 * frequency * production + buoyant_gain(p, buoyancy)},
            .loss = {epsilon, decay},
            .diffusivity = {p.viscosity + eddy_viscosity / sigma_k,
                            p.viscosity + eddy_viscosity * (1 / sigma_epsilon)},
            .derivative = {{{epsilon, epsilon}, {-decay, 2 * decay}}},
            .buoyancy = buoyancy};
  }

 private:
  static constexpr double c1 = 1.44;
  static constexpr double c2 = 1.92;
  static constexpr double sigma_k = 1;
  static constexpr double sigma_epsilon = 1.3;
};

template AnyPlugin offer<KEpsilon>();

}  // namespace thalweg
