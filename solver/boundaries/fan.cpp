// A uniform rise in pressure across interior faces, which depends on the flow through all of them.
#include "solver/case/offer.hpp"

namespace thalweg {

class Fan final : public BoundaryPlugin {
 public:
  std::string name() const override { return "fan"; }
  Form options(Reading& reading) override {
    const auto has_length = [this](const YamlNode& node) {
      if (!std::isnormal(norm(curve_.direction))) throw node.error("the direction needs a length");
    };
    return map_of({
        Option{"direction", vector(curve_.direction, reading).then(has_length),
               "In which it blows."}
            .required(),
        Option{"pressure_rise", curve(curve_.pressure_rise, reading),
               "Pa, with `flow` in m³/s through it. A table needs a column `flow`."}
            .required(),
    });
  }
  BoundaryTraits traits() const override { return {.jump = true, .fan = curve_}; }

 private:
  FanCurve curve_;
};

template AnyPlugin offer<Fan>();

}  // namespace thalweg
