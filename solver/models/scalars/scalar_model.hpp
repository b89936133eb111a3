// A scalar that the flow carries and that diffuses. The temperature does so in solids, too.
#pragma once

#include <memory>

#include "solver/fv/transport_system.hpp"
#include "solver/models/model.hpp"
#include "solver/models/scalars/development.hpp"
#include "solver/models/scalars/free_level.hpp"
#include "solver/models/scalars/joint_system.hpp"

namespace thalweg {

template <int D>
class ScalarModel : public Model {
 public:
  ScalarModel(const ModelContext<D>& context, ScalarSpec spec,
              std::optional<ConvectionScheme> scheme);

  void initialize() override;
  void load(const SavedState& start) override;
  void take_guess(const SavedState& guess) override;
  void list_unknowns(std::vector<Unknown>& unknowns) override;
  void follow_time() override { conditions_.set_time(context_.properties.time); }
  void update_gradients() override;
  void update_residual(std::vector<NamedValue>& residuals) override;

  int unknowns_per_cell() const override { return 1; }
  Index n_other_unknowns() const override {
    return n_all_cells_ - n_cells_ + (development_ ? development_->n_unknowns() : 0);
  }
  double excursion(Index cell) const override {
    return std::abs(transport_.value[cell] - range_.middle) / range_.span;
  }
  double largest_excursion() const override {
    double most = 0;
    for (Index cell = 0; cell < n_cells_; ++cell)
      most = std::max(most, ScalarModel::excursion(cell));
    return most;
  }
  void save() override;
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
  // By add_to_diagonal.
  virtual void add_pseudo_time(const StepControl& /*control*/) {}
  void add_to_diagonal(Index cell, double derivative);
  // What friction adds to a wall's value, beyond its cell's.
  virtual double recovery(Index /*b*/, double /*diffusivity*/) const { return 0; }
  double conducted(Index b) const;  // Into the fluid.

  const ModelContext<D> context_;
  const FlowEquations<D>& flow_;
  const Stencil& stencil_;
  const ScalarSpec spec_;
  const Index n_cells_;
  ScalarTransport<D, 1> transport_;
  const std::unique_ptr<Solids<D>> solids_;  // Or null.
  const Index n_all_cells_;                  // With theirs.
  ScalarConditions conditions_;
  const std::optional<DuctInlet> duct_inlet_;
  FreeLevel free_level_;
  ScalarRange range_{};    // Its span is the unit of steps.
  Array<double> sources_;  // In each cell as a whole.
  Imbalance imbalance_;

 private:
  double boundary_diffusivity(Index b) const;
  double resolved_share(Index b, double diffusivity) const;
  void set_boundary(bool has_gradients);
  void touch_solids(bool has_gradients);
  void find_gradients();
  void develop();
  void solve(std::span<float> step);
  // Of any cell.
  double& value_in(Index cell) {
    return cell < n_cells_ ? transport_.value[cell] : solids_->transport.value[cell - n_cells_];
  }
  const ScalarTransport<D, 1>& transport_of(Index cell) const {
    return cell < n_cells_ ? transport_ : solids_->transport;
  }
  Index place_of(Index cell) const { return cell < n_cells_ ? cell : cell - n_cells_; }
  // Weak eddies lose what they carry on the way, which adds c / Pe_t to Pr_t (Kays 1994). This c is
  // fitted to ducts.
  double eddy_diffusivity(double eddy_viscosity) const {
    constexpr double lossy_peclet = 0.15;
    return eddy_viscosity > 0 ? eddy_viscosity / (spec_.turbulent_prandtl +
                                                  lossy_peclet * spec_.diffusivity / eddy_viscosity)
                              : 0;
  }
  double exchange(Index cell) const;
  void find_bounds();
  void evaluate_residual();
  void measure_residual();

  std::optional<TransportSystem<D, 1>> system_;  // Without solids,
  std::optional<JointSystem<D>> joint_system_;   // and with them.
  std::optional<Development<D>> development_;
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
