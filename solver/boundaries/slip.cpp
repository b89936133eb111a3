// A wall without friction: u . n = 0 and no shear. It may be curved, so pressure is extrapolated.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class Slip final : public BoundaryCondition {
 public:
  std::string name() const override { return "slip"; }
  BoundaryTraits traits() const override { return {.baffle = true}; }
  FaceCondition at(const FaceSite& site) const override {
    return {.kind = FaceKind::wall, .velocity = site.turning(site.zone), .slip = 1};
  }
};

template AnyPlugin offer<Slip>();

}  // namespace thalweg
