#include "solver/models/scalars/scalar_model.hpp"

#include "linalg/vector_ops.hpp"

namespace thalweg {
namespace {

constexpr double source_margin = 4;  // Times the rise that a cell's own source gives it.
// Of the first sweep, by the second. Or else a cycle of two would pass for a fixed point.
constexpr double most_undone = 0.5;
// Acceleration that fits a passive field's steps as closely as the flow's serves neither.
constexpr float passive_weight = 0.1F;
constexpr double lagging = 3;  // Times the flow's residual.

TransportScheme scheme_for(ConvectionScheme of_flow, std::optional<ConvectionScheme> named) {
  return {
      .convection = named.value_or(of_flow),
      .is_bounded = named != ConvectionScheme::linear && named != ConvectionScheme::linear_upwind};
}

}  // namespace

template <int D>
ScalarModel<D>::ScalarModel(const ModelContext<D>& context, ScalarSpec spec,
                            std::optional<ConvectionScheme> scheme)
    : context_(context),
      flow_(context.flow),
      stencil_(flow_.stencil),
      spec_(std::move(spec)),
      n_cells_(stencil_.n_cells()),
      transport_(flow_.support, context.carrier(), scheme_for(flow_.scheme, scheme)),
      solids_(spec_.heat != nullptr && context.fluid_part != nullptr
                  ? std::make_unique<Solids<D>>(context, transport_.is_bounded())
                  : nullptr),
      n_all_cells_(solids_ ? context.whole.n_cells : n_cells_),
      conditions_(context.setup, spec_, flow_.boundaries,
                  {solids_ ? context.whole : stencil_.mesh, stencil_,
                   solids_ ? &solids_->support.stencil : nullptr},
                  context.properties.time),
      duct_inlet_(find_duct_inlet(context.setup, spec_, conditions_.domain.mesh)),
      free_level_(context.setup, spec_, conditions_, duct_inlet_.has_value()),
      sources_(n_all_cells_),
      saved_(n_all_cells_) {
  transport_.molecular_diffusivity = spec_.diffusivity;
  std::ranges::fill(transport_.diffusivity, spec_.diffusivity);
  if (solids_) {
    joint_system_.emplace(context, transport_, *solids_);
  } else {
    system_.emplace(transport_, nullptr);
  }
  range_ = conditions_.set_initial_field(saved_);
  if (duct_inlet_ && (duct_inlet_->bulk_value || free_level_.is_developing())) {
    development_.emplace(context, *duct_inlet_, conditions_, transport_).start(saved_);
  }
  for (Index cell = 0; cell < n_all_cells_; ++cell) value_in(cell) = saved_[cell];
}

template <int D>
void ScalarModel<D>::list_unknowns(std::vector<Unknown>& unknowns) {
  unknowns.push_back({spec_.name, {transport_.value, transport_.past}, n_cells_});
  if (!solids_) return;
  unknowns.push_back({"solid temperature",
                      {solids_->transport.value, solids_->transport.past},
                      n_all_cells_ - n_cells_,
                      n_cells_});
}

template <int D>
void ScalarModel<D>::save() {
  for (Index cell = 0; cell < n_all_cells_; ++cell) saved_[cell] = value_in(cell);
  if (development_) development_->save();
}

template <int D>
std::vector<std::string> ScalarModel<D>::take_warnings() {
  std::vector<std::string> warnings = free_level_.take_warnings();
  if (development_ && development_->holds_level()) warnings.clear();
  std::ranges::move(conditions_.take_warnings(), std::back_inserter(warnings));
  if (context_.setup.time) warnings.clear();  // The flow may turn.
  return warnings;
}

template <int D>
void ScalarModel<D>::initialize() {
  if (system_) system_->set_row_units(1 / context_.scales.momentum_unit());
}

template <int D>
void ScalarModel<D>::load(const SavedState& start) {
  const Array<double>* values = find_array(start.cell_arrays, spec_.name);
  for (Index cell = 0; values != nullptr && cell < n_all_cells_; ++cell)
    value_in(cell) = (*values)[cell];
}

// A developing field keeps its own start, which suits its rate of development.
template <int D>
void ScalarModel<D>::take_guess(const SavedState& guess) {
  const Array<double>* values = find_array(guess.cell_arrays, spec_.name);
  if (development_ || values == nullptr) return;
  ScalarModel::save();
  Array<float> step(n_all_cells_);
  for (Index cell = 0; cell < n_all_cells_; ++cell)
    step[cell] = static_cast<float>(((*values)[cell] - saved_[cell]) / range_.span);
  ScalarModel::move(step);
}

// The boundary's values on it do not depend on the eddy viscosity, which is not yet known.
template <int D>
void ScalarModel<D>::find_gradients() {
  const bool is_skewed =
      solids_ && !(stencil_.is_orthogonal && solids_->support.stencil.is_orthogonal);
  for (int pass = 0; pass < (is_skewed ? 2 : 1); ++pass) {
    set_boundary(pass > 0);
    transport_.update_gradients();
    if (solids_) solids_->transport.update_gradients();
  }
}

// Those of a developing field wait for the mass fluxes.
template <int D>
void ScalarModel<D>::update_gradients() {
  if (!development_) find_gradients();
}

template <int D>
void ScalarModel<D>::develop() {
  if (!development_) return;
  double supply = std::accumulate(sources_.begin(), sources_.end(), 0.0);
  for (Index b = 0; b < conditions_.domain.n_faces(); ++b) supply += conditions_.flux(b);
  development_->balance(supply);
  development_->set_images(transport_);
  if (solids_) development_->set_images(solids_->transport);
  find_gradients();
}

// About what a cell passes to its neighbours for each unit of its value, in kg/s.
template <int D>
double ScalarModel<D>::exchange(Index cell) const {
  const Mesh& mesh = conditions_.domain.mesh;
  const double width = mesh.cell_width(cell);
  return (cell < n_cells_ ? flow_.throughflow(cell) : 0) +
         transport_of(cell).diffusivity[place_of(cell)] * mesh.cell_volume[cell] / (width * width);
}

// The maximum principle: a field is highest on the boundary, at a source, or before this step. The
// bound lies a little beyond a source, so that a smooth peak is left alone.
template <int D>
void ScalarModel<D>::find_bounds() {
  ScalarBounds bounds = conditions_.given_values();
  const auto heed = [&](double supply, double value) {
    if (supply < 0) bounds.low = std::min(bounds.low, value);
    if (supply > 0) bounds.high = std::max(bounds.high, value);
  };
  for (Index cell = 0; cell < n_all_cells_; ++cell) {
    if (sources_[cell] != 0)
      heed(sources_[cell], value_in(cell) + source_margin * sources_[cell] / exchange(cell));
    if (context_.setup.time) bounds.include(transport_of(cell).past.old[place_of(cell)]);
  }
  for (Index b = 0; b < conditions_.domain.n_faces(); ++b) {
    const Index cell = conditions_.domain.cell_of(b);
    const Index own = conditions_.domain.is_wetted(b) ? b : b - size_of(stencil_.boundary);
    heed(conditions_.flux(b), value_in(cell) + transport_of(cell).boundary[own].rise);
  }
  bounds = {std::min(bounds.low, range_.initial.low), std::max(bounds.high, range_.initial.high)};
  bounds.join(stencil_.communicator());
  transport_.bounds =
      bounds.low <= bounds.high && !development_ ? bounds : ScalarBounds{-1e100, 1e100};
  if (solids_) solids_->transport.bounds = transport_.bounds;
}

template <int D>
void ScalarModel<D>::update_residual(std::vector<NamedValue>& residuals) {
  evaluate_residual();
  measure_residual();
  residuals.push_back({spec_.name, imbalance_.relative()});
}

template <int D>
void ScalarModel<D>::evaluate_residual() {
  for (Index cell = 0; cell < n_cells_; ++cell)
    transport_.diffusivity[cell] =
        spec_.diffusivity + eddy_diffusivity(flow_.inputs.viscosity.eddy_in(cell));
  for (Index cell = 0; cell < n_all_cells_; ++cell)
    sources_[cell] = conditions_.domain.mesh.cell_volume[cell] *
                     (conditions_.source(cell) + free_level_.remainder(cell));
  add_sources();
  develop();
  set_boundary(true);
  if (transport_.is_bounded()) find_bounds();
  for (Index cell = 0; cell < n_cells_; ++cell) transport_.residual[cell] = -sources_[cell];
  transport_.add_residual();
  if (!solids_) return;
  for (Index cell = n_cells_; cell < n_all_cells_; ++cell)
    solids_->transport.residual[cell - n_cells_] = -sources_[cell];
  solids_->transport.add_residual();
}

template <int D>
void ScalarModel<D>::add_to_diagonal(Index cell, double derivative) {
  if (system_) system_->add(cell, 0, 0, derivative);
  if (joint_system_) joint_system_->add(cell, derivative);
}

// A small diagonal holds a free level.
template <int D>
void ScalarModel<D>::prepare(const StepControl& control) {
  if (system_) system_->assemble();
  if (joint_system_) joint_system_->assemble();
  for (Index cell = 0; cell < n_all_cells_; ++cell) {
    if (!free_level_.is_free(cell)) continue;
    if (system_) add_to_diagonal(cell, 1e-5 * system_->diagonal(cell));
    if (joint_system_) add_to_diagonal(cell, 1e-8 * joint_system_->diagonal(cell));
  }
  if (development_ && system_) development_->add_to(*system_);
  add_pseudo_time(control);
  if (system_) system_->factor(control);
  if (joint_system_) joint_system_->factor(control);
}

template <int D>
void ScalarModel<D>::solve(std::span<float> step) {
  if (system_) system_->solve_closely(step.first(n_all_cells_), range_.span);
  if (joint_system_) joint_system_->solve_closely(step.first(n_all_cells_), range_.span);
}

// While the flow is well ahead, a second sweep on its fluxes costs less than another iteration.
template <int D>
void ScalarModel<D>::correct(std::span<float> step, std::span<float> weights) {
  const double of_flow = std::max(flow_.momentum().relative(), flow_.continuity().relative());
  solve(step);
  const bool sets_viscosity = spec_.heat != nullptr && context_.setup.fluid.law;
  std::ranges::fill(weights, sets_viscosity ? 1 : passive_weight);
  if (development_) return development_->complete(step, range_.span);
  if (!(imbalance_.relative() > lagging * of_flow)) return;
  ScalarModel::move(step);
  ScalarModel::update_gradients();
  evaluate_residual();
  second_step_.resize(step.size());
  solve(second_step_);
  std::array products{local_dot(step, step), local_dot(step, second_step_)};
  stencil_.communicator().sum(products);
  const double undone = -products[1] / products[0];
  const auto share = static_cast<float>(undone > most_undone ? most_undone / undone : 1);
  for (std::size_t k = 0; k < step.size(); ++k) step[k] += share * second_step_[k];
  for (Index cell = 0; cell < n_all_cells_; ++cell) value_in(cell) = saved_[cell];
}

template <int D>
void ScalarModel<D>::move(std::span<float> step) {
  if (!development_ || !development_->holds_level())
    free_level_.keep_mean(step.first(n_all_cells_));
  if (development_) development_->move(step);
  for (Index cell = 0; cell < n_all_cells_; ++cell)
    value_in(cell) = saved_[cell] + range_.span * step[cell];
}

template <int D>
void ScalarModel<D>::append_residuals(std::vector<CellField>& fields) const {
  fields.push_back({spec_.name, 1, {}});
  for (Index cell = 0; cell < n_all_cells_; ++cell)
    fields.back().values.push_back(
        imbalance_.share(std::abs(transport_of(cell).residual[place_of(cell)])));
}

// Against the sources, convection and the boundary's fluxes, with a share of the round-off.
template <int D>
void ScalarModel<D>::measure_residual() {
  std::array<double, 2> sums{};
  for (Index cell = 0; cell < n_cells_; ++cell) {
    const double volume = stencil_.mesh.cell_volume[cell];
    const Vec4 velocity = flow_.inputs.state[cell].velocity();
    const double change =
        std::abs(along<D>(transport_.gradient[cell], velocity)) + std::abs(transport_.rate(cell));
    sums[0] += std::abs(transport_.residual[cell]);
    sums[1] += std::abs(sources_[cell]) + flow_.density * volume * change +
               1e-6 * exchange(cell) * (range_.span + std::abs(transport_.value[cell]));
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) sums[1] += std::abs(conducted(b));
  if (solids_) {
    const ScalarTransport<D, 1>& solid = solids_->transport;
    for (Index cell = n_cells_, own = 0; cell < n_all_cells_; ++cell, ++own) {
      sums[0] += std::abs(solid.residual[own]);
      sums[1] += std::abs(sources_[cell]) + solid.capacities[own] * std::abs(solid.rate(own)) +
                 1e-8 * (exchange(cell) + solid.capacities[own] * solid.carrier.time.now) *
                     (range_.span + std::abs(solid.value[own]));
    }
    for (Index b = 0; b < size_of(solid.boundary); ++b) sums[1] += std::abs(solids_->conducted(b));
  }
  stencil_.communicator().sum(sums);
  if (development_) sums[0] += sums[1] * development_->level_error(range_.span);
  imbalance_ = Imbalance::of(sums[0], sums[1]);
}

template class ScalarModel<2>;
template class ScalarModel<3>;

}  // namespace thalweg
