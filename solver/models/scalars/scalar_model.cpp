#include "solver/models/scalars/scalar_model.hpp"

#include "linalg/vector_ops.hpp"
#include "solver/models/wall_law.hpp"

namespace thalweg {
namespace {

// Of the mesh's hydraulic diameter. A scalable law's sublayer grows without end as turbulence dies.
constexpr double thickest_sublayer = 0.02;
constexpr double source_margin = 4;  // Times the rise that a cell's own source gives it.
// Of the first sweep, by the second. Or else a cycle of two would pass for a fixed point.
constexpr double most_undone = 0.5;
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
      system_(transport_, nullptr),
      conditions_(spec_, stencil_, flow_.boundaries, context.properties.time),
      free_level_(context.setup, spec_, stencil_, conditions_),
      range_(conditions_.set_initial_field(context.setup, transport_.value)),
      sources_(n_cells_) {
  transport_.molecular_diffusivity = spec_.diffusivity;
  std::ranges::fill(transport_.diffusivity, spec_.diffusivity);
}

template <int D>
std::vector<std::string> ScalarModel<D>::take_warnings() {
  std::vector<std::string> warnings = free_level_.take_warnings();
  std::ranges::move(conditions_.take_warnings(), std::back_inserter(warnings));
  if (context_.setup.time) warnings.clear();  // The flow may turn.
  return warnings;
}

template <int D>
void ScalarModel<D>::initialize() {
  system_.set_row_units(1 / context_.scales.momentum_unit());
}

template <int D>
void ScalarModel<D>::load(const SavedState& start) {
  if (const Array<double>* values = find_array(start.cell_arrays, spec_.name))
    std::copy_n(values->begin(), n_cells_, transport_.value.begin());
}

// The boundary's values on it do not depend on the eddy viscosity, which is not yet known.
template <int D>
void ScalarModel<D>::update_gradients() {
  set_boundary();
  transport_.update_gradients();
}

// About what a cell passes to its neighbours for each unit of its value, in kg/s.
template <int D>
double ScalarModel<D>::exchange(Index cell) const {
  return flow_.throughflow(cell) +
         transport_.diffusivity[cell] * (D == 2 ? 1 : std::cbrt(stencil_.mesh.cell_volume[cell]));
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
  for (Index cell = 0; cell < n_cells_; ++cell) {
    if (sources_[cell] != 0)
      heed(sources_[cell],
           transport_.value[cell] + source_margin * sources_[cell] / exchange(cell));
    if (context_.setup.time) bounds.include(transport_.past.old[cell]);
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b)
    heed(conditions_.flux(b),
         transport_.value[stencil_.boundary[b].cell] + transport_.boundary[b].rise);
  bounds = {std::min(bounds.low, range_.initial.low), std::max(bounds.high, range_.initial.high)};
  bounds.join(stencil_.communicator());
  transport_.bounds = bounds.low <= bounds.high ? bounds : ScalarBounds{-1e100, 1e100};
}

template <int D>
void ScalarModel<D>::update_residual(std::vector<NamedValue>& residuals) {
  evaluate_residual();
  measure_residual();
  residuals.push_back({spec_.name, imbalance_.relative()});
}

template <int D>
void ScalarModel<D>::evaluate_residual() {
  for (Index cell = 0; cell < n_cells_; ++cell) {
    transport_.diffusivity[cell] =
        spec_.diffusivity + flow_.inputs.viscosity.eddy_in(cell) / spec_.turbulent_prandtl;
    sources_[cell] =
        stencil_.mesh.cell_volume[cell] * (conditions_.source(cell) + free_level_.remainder(cell));
  }
  add_sources();
  set_boundary();
  if (transport_.is_bounded()) find_bounds();
  transport_.update_residual();
  for (Index cell = 0; cell < n_cells_; ++cell) transport_.residual[cell] -= sources_[cell];
}

// A small diagonal holds a free level.
template <int D>
void ScalarModel<D>::prepare(const StepControl& control) {
  system_.assemble();
  for (Index cell = 0; cell < n_cells_; ++cell) {
    if (free_level_.is_free(cell)) system_.add(cell, 0, 0, 1e-5 * system_.diagonal(cell));
  }
  add_pseudo_time(control);
  system_.factor(control);
}

// While the flow is well ahead, a second sweep on its fluxes costs less than another iteration.
template <int D>
void ScalarModel<D>::correct(std::span<float> step, std::span<float> weights) {
  const double of_flow = std::max(flow_.momentum().relative(), flow_.continuity().relative());
  system_.solve_closely(step, range_.span);
  std::ranges::fill(weights, 1.0F);
  if (!(imbalance_.relative() > lagging * of_flow)) return;
  ScalarModel::move(step);
  ScalarModel::update_gradients();
  evaluate_residual();
  second_step_.resize(step.size());
  system_.solve_closely(second_step_, range_.span);
  std::array products{local_dot(step, step), local_dot(step, second_step_)};
  stencil_.communicator().sum(products);
  const double undone = -products[1] / products[0];
  const auto share = static_cast<float>(undone > most_undone ? most_undone / undone : 1);
  for (std::size_t k = 0; k < step.size(); ++k) step[k] += share * second_step_[k];
  transport_.value = saved_;
}

template <int D>
void ScalarModel<D>::move(std::span<float> step) {
  free_level_.keep_mean(step);
  for (Index cell = 0; cell < n_cells_; ++cell)
    transport_.value[cell] = saved_[cell] + range_.span * step[cell];
}

// On the boundary, what its fluxes imply; where fluid crosses it, what that carries.
template <int D>
void ScalarModel<D>::append_carried(Index f, std::vector<double>& values) const {
  const Mesh& mesh = stencil_.mesh;
  const Index cell = mesh.owner[f], b = f - mesh.n_interior_faces;
  if (b < 0) {
    values.push_back(
        transport_.value_at(cell, to_vec4(mesh.face_centre[f] - mesh.cell_centre[cell])));
    return;
  }
  const double own = transport_.value[cell], flux = flow_.mass_fluxes()[f];
  if (flux != 0) return values.push_back(flux < 0 ? transport_.boundary[b].value : own);
  const double diffusivity = boundary_diffusivity(b);
  const double inner = own + recovery(b, diffusivity);
  const ScalarBoundary<double> edge = conditions_.boundary(b, diffusivity, inner);
  const double aside = along<D>(transport_.gradient[cell], stencil_.boundary[b].offset);
  values.push_back(edge.share == 1 ? edge.value
                                   : inner + edge.jump(inner) + (1 - edge.share) * aside);
}

template <int D>
void ScalarModel<D>::append_residuals(std::vector<CellField>& fields) const {
  fields.push_back({spec_.name, 1, {}});
  for (Index cell = 0; cell < n_cells_; ++cell)
    fields.back().values.push_back(imbalance_.share(std::abs(transport_.residual[cell])));
}

template <int D>
double ScalarModel<D>::conducted(Index b) const {
  return transport_.boundary[b].inflow(transport_.value[stencil_.boundary[b].cell]);
}

template <int D>
double ScalarModel<D>::boundary_diffusivity(Index b) const {
  const Viscosity& viscosity = flow_.inputs.viscosity;
  if (viscosity.walls.empty() || !flow_.boundaries.entry(b).is.wall)
    return transport_.diffusivity[stencil_.boundary[b].cell];
  const WallShear& wall = viscosity.walls[b];
  const double y = stencil_.boundary[b].distance;
  const double per_length =
      std::max(flow_.density * wall.friction_velocity / viscosity.typical, 1e-6 / y);
  const double t_plus =
      scalar_profile(y * per_length, flow_.boundaries.entry(b).roughness * per_length,
                     viscosity.typical / spec_.diffusivity, wall.is_scalable);
  return std::max(viscosity.typical * y * per_length / t_plus,
                  spec_.diffusivity * y / (y + thickest_sublayer * context_.scales.length));
}

// The share of the jump to a wall that belongs in the cell's gradient. A wall law gives it as the
// wall's diffusivity over that at the cell's centre. Else, through the gradient the jump would
// change what leaves the cell by F jump / 4, and the wall itself gives conductance times jump.
// Where the first is more, the jump lies in a layer that the cell does not resolve.
template <int D>
double ScalarModel<D>::resolved_share(Index b, double diffusivity) const {
  const Viscosity& viscosity = flow_.inputs.viscosity;
  const BoundaryFace& face = stencil_.boundary[b];
  if (!viscosity.walls.empty() && viscosity.walls[b].viscosity > 0) {
    const double eddy =
        viscosity.walls[b].viscosity / viscosity.walls[b].resolved_share - viscosity.typical;
    return std::min(
        diffusivity / (spec_.diffusivity + std::max(eddy, 0.0) / spec_.turbulent_prandtl), 1.0);
  }
  const double conductance = diffusivity * face.conductance,
               carried = flow_.throughflow(face.cell) / 4;
  return carried == 0 ? 1 : conductance / std::hypot(conductance, carried);
}

template <int D>
void ScalarModel<D>::set_boundary() {
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const double diffusivity = boundary_diffusivity(b);
    ScalarBoundary<double>& edge = transport_.boundary[b];
    edge = conditions_.boundary(b, diffusivity, transport_.value[stencil_.boundary[b].cell]);
    if (flow_.boundaries[b].kind != FaceKind::wall) continue;
    edge.source -= edge.coefficient * recovery(b, diffusivity);
    const double resolved = resolved_share(b, diffusivity);
    edge.share *= resolved;
    edge.rise *= resolved;
  }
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
  stencil_.communicator().sum(sums);
  imbalance_ = Imbalance::of(sums[0], sums[1]);
}

template class ScalarModel<2>;
template class ScalarModel<3>;

}  // namespace thalweg
