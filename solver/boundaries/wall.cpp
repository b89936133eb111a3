// u = u_wall + b du/dn, with Navier's slip length b. A wall in a turning zone turns with it, unless
// it states a motion of its own.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class Wall final : public BoundaryCondition {
 public:
  std::string name() const override { return "wall"; }
  Form options(Reading& reading) override {
    return map_of({
        {"velocity", maybe(velocity_, vector_formula, reading), "Of the wall, m/s."},
        {"rotation", maybe(rotation_, rotation_form, reading), "The wall turns about an axis."},
        {"slip_length", number(slip_length_, not_negative),
         "Navier slip: the fluid slides at this length times its shear rate, m."},
    });
  }
  BoundaryTraits traits() const override {
    return {.wall = true,
            .uniform = !rotation_ && (!velocity_ || velocity_->is_constant()),
            .slipping = slip_length_ > 0,
            .carried = !rotation_ && !velocity_,
            .baffle = true,
            .rotation = rotation_};
  }

  FaceCondition at(const FaceSite& site) const override {
    const Rotation* rotation = rotation_ ? &*rotation_ : velocity_ ? nullptr : site.zone;
    const auto own = velocity_ ? site(*velocity_) : OnFace<Vec3>();
    const auto turning = site.turning(rotation);
    const Vec3 centre = own.centre + turning.centre;
    // A wall moves across itself only as its zone does.
    const Vec3 relative = centre - site.turning(site.zone).centre;
    const Vec3 across = dot(relative, site.normal) * site.normal;
    constexpr double faceting = 0.3;  // Flat faces on a round wall stay below this sine.
    return {.kind = FaceKind::wall,
            .velocity = {centre - across, own.foot + turning.foot - across},
            .slip = slip_length_ / (slip_length_ + site.distance),
            .rotation = rotation,
            .is_askew = norm(across) > faceting * norm(relative) + 1e-9 * norm(centre)};
  }

 private:
  std::optional<VectorFormula> velocity_;
  std::optional<Rotation> rotation_;
  double slip_length_ = 0;
};

template AnyPlugin offer<Wall>();

}  // namespace thalweg
