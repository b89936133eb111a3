#pragma once

#include <memory>

#include "solver/terms/controls.hpp"
#include "solver/terms/term.hpp"

namespace thalweg {

// All the terms of a case on a mesh. Its operations are collective.
class Terms {
 public:
  // Keeps references to all three.
  Terms(const Case& setup, const Mesh& mesh, Controls& controls);
  // One that acts everywhere, and is no drag.
  void add(std::unique_ptr<Term> term);

  // As in Support: cells of one medium lie in the same zones with drag.
  Array<int> media() const;
  double force_scale() const;
  bool depend_on(Dependence dependence) const;
  // Fills `sources` from the terms that depend on no more than `most`.
  void evaluate(Sources& sources, TermInputs inputs, Dependence most = Dependence::models);
  // Makes room for their actions.
  void provide(Sources& sources, const Stencil& stencil) const;

 private:
  struct Entry {
    const Term* term;
    std::span<const Index> zone;
  };

  const Mesh& mesh_;
  std::vector<std::unique_ptr<Term>> owned_;
  std::vector<Entry> entries_;
  std::optional<double> evaluated_at_;
};

}  // namespace thalweg
