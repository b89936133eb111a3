// The seam for terms of the momentum equation, in cells or on interior faces. A term fills
// `Sources` with its value and derivative, and these reach every method's matrix and Rhie and
// Chow's flux.
#pragma once

#include <span>

#include "solver/case/case.hpp"
#include "solver/fv/sources.hpp"

namespace thalweg {

// What a term depends on, each including those before it.
enum class Dependence { time, flow, models };

struct TermTraits {
  Action action;
  Dependence dependence;
};

struct TermInputs {
  const Case& setup;
  const Stencil& stencil;
  double time;
  const Vec4* states;           // Of State<D>, with ghosts.
  std::span<const Index> zone;  // The cells of a zone's term.

  Vec3 velocity(Index cell) const {
    return {states[cell][0], states[cell][1],
            stencil.mesh.n_components() == 3 ? states[cell][2] : 0};
  }
  // How a cell's zone turns, or null.
  const Rotation* rotation(Index cell) const {
    const int rotor = stencil.mesh.cell_rotor.empty() ? -1 : stencil.mesh.cell_rotor[cell];
    return rotor < 0 ? nullptr : &setup.rotors[rotor].rotation;
  }
};

class Term {
 public:
  virtual ~Term() = default;
  virtual TermTraits traits() const = 0;
  // The force per volume that it may come to exert, if it depends on the models.
  virtual double force_scale() const { return 0; }
  // Called on all ranks.
  virtual void add_to(Sources& sources, const TermInputs& inputs) const = 0;
};

// A term that a case gives to a zone.
class ZoneTerm : public ZonePlugin, public Term {
 public:
  // Why it cannot act in this case, and what to do; or empty.
  virtual std::string objection(const Case& /*setup*/) const { return ""; }
};

}  // namespace thalweg
