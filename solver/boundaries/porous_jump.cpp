// A porous medium too thin to mesh:  dp = -(mu d + rho |u| f / 2) u thickness,  with u normal to
// it.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class PorousJump final : public ScreenCondition {
 public:
  std::string name() const override { return "porous-jump"; }
  Form options(Reading& /*reading*/) override {
    return map_of({
                      {"darcy", number(darcy_, not_negative),
                       "d, the inverse of the permeability, 1/m²."},
                      {"forchheimer", number(forchheimer_, not_negative),
                       "f, the loss coefficient per length, 1/m."},
                      Option{"thickness", number(thickness_, positive),
                             "L, m. The pressure falls by (μ d + ρ \\|u\\| f / 2) u L."}
                          .required(),
                  })
        .then([](const YamlNode& node) {
          if (node.find("darcy") == nullptr && node.find("forchheimer") == nullptr)
            throw node.error("give 'darcy', 'forchheimer' or both");
        });
  }
  BoundaryTraits traits() const override { return {.jump = true}; }

  double viscous(const Fluid& fluid) const override {
    return fluid.viscosity * darcy_ * thickness_;
  }
  double inertial(const Fluid& fluid) const override {
    return fluid.density * forchheimer_ * thickness_ / 2;
  }

 private:
  double darcy_ = 0;
  double forchheimer_ = 0;
  double thickness_ = 0;
};

template AnyPlugin offer<PorousJump>();

}  // namespace thalweg
