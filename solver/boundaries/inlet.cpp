// A given velocity; or one along the normal, which a flow makes uniform; or a given pressure.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class Inlet final : public BoundaryCondition {
 public:
  std::string name() const override { return "inlet"; }
  Form options(Reading& reading) override {
    return map_of({
                      {"velocity", maybe(velocity_, vector_formula, reading),
                       "Of the entering fluid, m/s."},
                      {"speed", maybe(speed_, formula, any_value, reading),
                       "Along the inward normal, m/s."},
                      {"mass_flow", maybe(mass_flow_, schedule, reading),
                       "Into the domain through each boundary that matches, kg/s."},
                      {"volume_flow", maybe(volume_flow_, schedule, reading), "Likewise, m³/s."},
                      {"pressure", maybe(pressure_, formula, any_value, reading),
                       "Static pressure, Pa. Fluid may pass either way."},
                      {"total_pressure", maybe(total_pressure_, formula, any_value, reading),
                       "Static plus dynamic pressure of the entering fluid, Pa."},
                  })
        .one_of({"velocity", "speed", "mass_flow", "volume_flow", "pressure", "total_pressure"});
  }
  BoundaryTraits traits() const override {
    return {.inlet = true, .uniform = velocity_ && velocity_->is_constant()};
  }

  FaceCondition at(const FaceSite& site) const override {
    if (velocity_) return {.kind = FaceKind::given, .velocity = site(*velocity_)};
    if (total_pressure_) return {.kind = FaceKind::open, .pressure = site(*total_pressure_)};
    if (pressure_)
      return {.kind = FaceKind::open,
              .pressure = site(*pressure_),
              .dynamic_share = site.is_turbulent ? evening_share : 0,
              .holds_scalars = false};
    OnFace<double> speed{};
    if (speed_) speed = site(*speed_);
    if (mass_flow_)
      speed.centre = speed.foot = (*mass_flow_)({}, site.time) / (site.density * site.patch_area);
    if (volume_flow_) speed.centre = speed.foot = (*volume_flow_)({}, site.time) / site.patch_area;
    return {.kind = FaceKind::given,
            .velocity = {-speed.centre * site.normal, -speed.foot * site.normal}};
  }

 private:
  // A uniform static pressure lets in the developed profile of the entering fluid's viscosity. With
  // given eddies that is no real one, and hardly determined; so the pressure evens it out.
  static constexpr double evening_share = 0.25;

  std::optional<VectorFormula> velocity_;
  std::optional<Formula> speed_;
  std::optional<Formula> mass_flow_;
  std::optional<Formula> volume_flow_;
  std::optional<Formula> pressure_;
  std::optional<Formula> total_pressure_;
};

template AnyPlugin offer<Inlet>();

}  // namespace thalweg
