// The terms on face zones.
#pragma once

#include "solver/fv/boundary_condition.hpp"
#include "solver/terms/term.hpp"

namespace thalweg {

class ScreenTerm final : public Term {
 public:
  ScreenTerm(const FaceZone& zone, const ScreenCondition& condition)
      : zone_(zone), condition_(condition) {}

  TermTraits traits() const override { return {Action::screen, Dependence::time}; }
  void add_to(Sources& sources, const TermInputs& inputs) const override {
    const double viscous = condition_.viscous(inputs.setup.fluid),
                 inertial = condition_.inertial(inputs.setup.fluid);
    for (const Index f : zone_.faces) {
      if (inputs.stencil.faces[f].conductance > 0) sources.add_screen({f, viscous, inertial});
    }
  }

 private:
  const FaceZone& zone_;
  const ScreenCondition& condition_;
};

// A fan's rise, which is one of the unknowns.
class UniformJump final : public Term {
 public:
  UniformJump(const FaceZone& zone, const double& rise) : zone_(zone), rise_(rise) {}

  TermTraits traits() const override { return {Action::jump, Dependence::flow}; }
  void add_to(Sources& sources, const TermInputs& /*inputs*/) const override {
    for (std::size_t k = 0; k < zone_.faces.size(); ++k)
      sources.add_jump(zone_.faces[k], zone_.signs[k] * rise_);
  }

 private:
  const FaceZone& zone_;
  const double& rise_;
};

}  // namespace thalweg
