// A body force in one zone.
#include "solver/case/offer.hpp"
#include "solver/terms/term.hpp"

namespace thalweg {

class ZoneForce final : public ZoneTerm {
 public:
  std::string name() const override { return "body_force"; }
  std::string meaning() const override { return "Force per volume, N/m³."; }
  Form options(Reading& reading) override { return vector_formula(force_, reading); }

  TermTraits traits() const override { return {Action::body_force, Dependence::time}; }
  void add_to(Sources& sources, const TermInputs& inputs) const override {
    const Mesh& mesh = inputs.stencil.mesh;
    mesh.communicator().together([&] {
      for (const Index cell : inputs.zone)
        sources.add_body_force(cell, force_(mesh.cell_centre[cell], inputs.time));
    });
  }

 private:
  VectorFormula force_;
};

template AnyPlugin offer<ZoneForce>();

}  // namespace thalweg
