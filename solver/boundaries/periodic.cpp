// One side of a periodic pair. The mesh joins the two, and their faces become interior ones.
#include "solver/case/offer.hpp"

namespace thalweg {

class Periodic final : public BoundaryPlugin {
 public:
  std::string name() const override { return "periodic"; }
  Form options(Reading& reading) override {
    return map_of({
        {"mass_flow", maybe(mass_flow_, schedule, reading),
         "Into the domain through this side, kg/s."},
        {"bulk_temperature", maybe(bulk_temperature_, number, any_value),
         "Of the fluid that enters through this side, K, in fully developed heat transfer."},
    });
  }
  BoundaryTraits traits() const override {
    return {.pairing = Pairing::periodic,
            .mass_flow = mass_flow_,
            .bulk_temperature = bulk_temperature_};
  }

 private:
  std::optional<Formula> mass_flow_;
  std::optional<double> bulk_temperature_;
};

template AnyPlugin offer<Periodic>();

}  // namespace thalweg
