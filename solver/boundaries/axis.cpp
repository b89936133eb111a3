// The axis of an axisymmetric mesh: a mirror, on which there is no swirl.
#include "solver/case/offer.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {

class SymmetryAxis final : public BoundaryCondition {
 public:
  std::string name() const override { return "axis"; }
  BoundaryTraits traits() const override { return {.axis = true}; }
  FaceCondition at(const FaceSite& /*site*/) const override {
    return {.kind = FaceKind::symmetry, .slip = 1, .is_axis = true};
  }
};

template AnyPlugin offer<SymmetryAxis>();

}  // namespace thalweg
