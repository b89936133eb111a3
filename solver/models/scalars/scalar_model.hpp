// A scalar that the flow carries and that diffuses.
#pragma once

#include <memory>

#include "solver/fv/transport_system.hpp"
#include "solver/models/model.hpp"
#include "solver/models/scalars/free_level.hpp"

namespace thalweg {

template <int D>
class ScalarModel : public Model {
 public:
  ScalarModel(const ModelContext<D>& context, ScalarSpec spec,
              std::optional<ConvectionScheme> scheme);

  void initialize() override;
  void load(const SavedState& start) override;
  void list_unknowns(std::vector<Unknown>& unknowns) override {
    unknowns.push_back({spec_.name, {transport_.value, transport_.past}});
  }
  void follow_time() override { conditions_.set_time(context_.properties.time); }
  void update_gradients() override;
  void update_residual(std::vector<NamedValue>& residuals) override;

  int unknowns_per_cell() const override { return 1; }
  double excursion(Index cell) const override {
    return std::abs(transport_.value[cell] - range_.middle) / range_.span;
  }
  void save() override { saved_ = transport_.value; }
  void prepare(const StepControl& control) override;
  void correct(std::span<float> step, std::span<float> weights) override;
  void move(std::span<float> step) override;

  std::vector<std::string> scalar_names() const override { return {spec_.name}; }
  void append_scalars(Index cell, Vec4 displacement, std::vector<double>& values) const override {
    values.push_back(transport_.value_at(cell, displacement));
  }
  void append_residuals(std::vector<CellField>& fields) const override;
  void append_carried(Index face, std::vector<double>& values) const override;
  std::vector<std::string> take_warnings() override;

 protected:
  // To `sources_`, which holds the case's.
  virtual void add_sources() {}
  // To `system_`.
  virtual void add_pseudo_time(const StepControl& /*control*/) {}
  // What friction adds to a wall's value, beyond its cell's.
  virtual double recovery(Index /*b*/, double /*diffusivity*/) const { return 0; }
  double conducted(Index b) const;  // Into the fluid.

  const ModelContext<D> context_;
  const FlowEquations<D>& flow_;
  const Stencil& stencil_;
  const ScalarSpec spec_;
  const Index n_cells_;
  ScalarTransport<D, 1> transport_;
  TransportSystem<D, 1> system_;
  ScalarConditions conditions_;
  FreeLevel free_level_;
  const ScalarRange range_;  // Its span is the unit of steps.
  Array<double> sources_;    // In each cell as a whole.
  Imbalance imbalance_;

 private:
  double boundary_diffusivity(Index b) const;
  double resolved_share(Index b, double diffusivity) const;
  void set_boundary();
  double exchange(Index cell) const;
  void find_bounds();
  void evaluate_residual();
  void measure_residual();

  Array<double> saved_;
  Array<float> second_step_;
};

// Collective.
template <int D>
std::unique_ptr<Model> make_scalar(const ModelContext<D>& context, const PassiveScalar& scalar) {
  const double density = context.flow.density;
  return std::make_unique<ScalarModel<D>>(
      context,
      ScalarSpec{scalar.name, scalar.origin, nullptr, density * scalar.diffusivity,
                 scalar.turbulent_schmidt, scalar.source ? &*scalar.source : nullptr, density},
      context.setup.schemes.scalars);
}

extern template class ScalarModel<2>;
extern template class ScalarModel<3>;

}  // namespace thalweg
