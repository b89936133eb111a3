// A transported viscosity phi of either sign. Its steps are in asinh(phi / nu), which is a
// logarithm where turbulence acts, and passes through zero.
#pragma once

#include "solver/models/turbulence/transported.hpp"

namespace thalweg {

template <int D>
class OneEquation final : public TransportedTurbulence<D, 1> {
 public:
  OneEquation(const ModelContext<D>& context, const Closure& closure);

  void list_unknowns(std::vector<Unknown>& unknowns) override {
    unknowns.push_back(
        {this->fields_[0].name, {transport_.value, transport_.past}, this->n_cells_});
  }
  void update_gradients() override;
  void update_residual(std::vector<NamedValue>& residuals) override;
  void prepare(const StepControl& control) override;
  void move(std::span<float> step) override;

 private:
  using Base = TransportedTurbulence<D, 1>;
  using Base::flow_, Base::stencil_, Base::n_cells_, Base::transport_, Base::system_, Base::walls_,
      Base::viscosity_;

  void set_wall_coefficients();

  Array<double> units_;  // d(phi) / d(step), with ghosts.
  Array<double> derivatives_;
};

extern template class OneEquation<2>;
extern template class OneEquation<3>;

}  // namespace thalweg
