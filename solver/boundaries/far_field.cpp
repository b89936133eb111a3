// The free stream's velocity where that enters, and its pressure elsewhere.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class FarField final : public BoundaryCondition {
 public:
  std::string name() const override { return "farfield"; }
  Form options(Reading& reading) override {
    return map_of({
        Option{"velocity", vector_formula(velocity_, reading), "Of the free stream, m/s."}
            .required(),
        {"pressure", formula(pressure_, any_value, reading), "Static pressure, Pa."},
        {"hydrostatic", flag(is_hydrostatic_), "As for an outlet."},
    });
  }
  BoundaryTraits traits() const override {
    return {.inlet = true, .free_stream = true, .hydrostatic = is_hydrostatic_};
  }

  FaceCondition at(const FaceSite& site) const override {
    constexpr double grazing_angle = 1e-3;  // A stream this nearly parallel does not enter.
    const OnFace<Vec3> velocity = site(velocity_);
    if (dot(velocity.centre, site.normal) < -grazing_angle * norm(velocity.centre))
      return {.kind = FaceKind::given, .velocity = velocity};
    return {.kind = FaceKind::stream,
            .velocity = velocity,
            .pressure = site(pressure_),
            .holds_scalars = false};
  }

 private:
  VectorFormula velocity_;
  Formula pressure_;
  bool is_hydrostatic_ = false;
};

template AnyPlugin offer<FarField>();

}  // namespace thalweg
