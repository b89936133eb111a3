// k and a rate as one 2x2 block system, stepped in their logarithms so that they stay positive.
#pragma once

#include "solver/models/turbulence/transported.hpp"

namespace thalweg {

template <int D>
class TwoEquations final : public TransportedTurbulence<D, 2> {
 public:
  TwoEquations(const ModelContext<D>& context, const Closure& closure);

  void list_unknowns(std::vector<Unknown>& unknowns) override {
    unknowns.push_back({"turbulence", {transport_.value, transport_.past}, this->n_cells_});
  }
  void update_gradients() override;
  void update_residual(std::vector<NamedValue>& residuals) override;
  void save() override;
  void prepare(const StepControl& control) override;
  void move(std::span<float> step) override;

 private:
  using Base = TransportedTurbulence<D, 2>;
  using Base::flow_, Base::stencil_, Base::n_cells_, Base::transport_, Base::system_, Base::walls_,
      Base::viscosity_;

  TwoScalars evaluate_sources();
  double production_derivative(Index cell, const TurbulentSources& sources) const;
  double wall_stiffness(Index cell) const;

  TwoScalars units_;
  Array<char> is_wall_cell_;
  Array<Block<2>> derivatives_;  // Of the sources, in the units of the matrix.
  Array<char> is_overproducing_;
  Array<char> was_overproducing_;    // In the saved state.
  bool trusts_derivatives_ = false;  // As in the last step's control.
};

extern template class TwoEquations<2>;
extern template class TwoEquations<3>;

}  // namespace thalweg
