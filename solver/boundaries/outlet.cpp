// A given static pressure, with du/dn = 0 or else no viscous stress at all.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class Outlet final : public BoundaryCondition {
 public:
  std::string name() const override { return "outlet"; }
  Form options(Reading& reading) override {
    return map_of({
                      {"pressure", formula(pressure_, any_value, reading), "Static pressure, Pa."},
                      {"mass_flow", maybe(mass_flow_, schedule, reading),
                       "Out through each boundary that matches, kg/s. Its pressure is uniform, and "
                       "follows."},
                      {"hydrostatic", flag(is_hydrostatic_),
                       "Adds the weight of the fluid's layers, with a mean of zero over all such "
                       "boundaries."},
                      {"traction_free", flag(is_traction_free_),
                       "The whole stress on it is that of `pressure`, with no shear."},
                  })
        .at_most_one_of({"pressure", "mass_flow"});
  }
  BoundaryTraits traits() const override {
    return {.outlet = true, .hydrostatic = is_hydrostatic_, .mass_flow = mass_flow_};
  }

  FaceCondition at(const FaceSite& site) const override {
    return {.kind = FaceKind::open,
            .pressure = site(pressure_),
            .is_traction_free = is_traction_free_,
            .holds_scalars = false};
  }

 private:
  Formula pressure_;
  std::optional<Formula> mass_flow_;
  bool is_hydrostatic_ = false;
  bool is_traction_free_ = false;
};

template AnyPlugin offer<Outlet>();

}  // namespace thalweg
