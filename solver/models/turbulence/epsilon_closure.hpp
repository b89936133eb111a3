#pragma once

#include <algorithm>
#include <cmath>

#include "solver/models/turbulence/closure.hpp"
#include "solver/models/wall_law.hpp"

namespace thalweg {

// What the models for k and epsilon share: their fields, and scalable wall functions (Grotjans and
// Menter 1998), with the friction velocity c_mu^(1/4) sqrt(k).
template <class Model>
class EpsilonClosure : public PointClosure<Model> {
 public:
  std::vector<FieldInfo> fields() const override {
    return {{"k", "m^2/s^2", true}, {"epsilon", "m^2/s^3", true}};
  }
  Pair unknowns_at(TurbulenceLevel level, double /*viscosity*/) const override {
    return {level.k, c_mu * level.k * level.omega};
  }
  // Of the logarithmic law's u+, with which the model's own profile meets that law further out.
  static double velocity_share(const WallProfile& /*profile*/) { return 1; }

  WallValues wall(const WallPoint& p) const override {
    const double friction = std::sqrt(std::sqrt(c_mu) * p.unknowns[0]);
    WallProfile profile =
        scalable_profile(friction * p.distance / p.viscosity, p.roughness / p.distance);
    profile.u_plus *= Model::velocity_share(profile);
    const double strain = friction * friction / p.viscosity * profile.slope;
    // Where k has died out, the speed's own friction velocity u / u+ keeps a stress, up to mu u /
    // y.
    const double by_speed = p.speed * p.distance / (profile.u_plus * profile.u_plus);
    const double viscosity =
        std::max(friction * p.distance / profile.u_plus, std::min(by_speed, p.viscosity));
    return {.viscosity = viscosity,
            .resolved_share = profile.resolved_share(),
            .strain = strain,
            .friction_velocity = viscosity * profile.u_plus / p.distance,
            .given = friction * friction * strain,
            .production = friction * p.speed / profile.u_plus * strain,
            .rate_exponent = 1.5};
  }

 protected:
  // C_1 (epsilon / k) max(G, 0): stable layers take from k alone (Rodi 1980).
  static double buoyant_gain(const TurbulentPoint& p, double buoyancy) {
    return 1.44 * p.unknowns[1] / p.unknowns[0] * std::max(buoyancy, 0.0);
  }
};

}  // namespace thalweg
