// One of two surfaces that touch. Where they overlap the mesh has interior faces, and else walls.
#include "solver/case/offer.hpp"

namespace thalweg {

class Interface final : public BoundaryPlugin {
 public:
  std::string name() const override { return "interface"; }
  BoundaryTraits traits() const override { return {.pairing = Pairing::interface}; }
};

template AnyPlugin offer<Interface>();

}  // namespace thalweg
