#include "solver/models/problem.hpp"

#include "solver/core/fields.hpp"
#include "solver/models/energy/energy.hpp"
#include "solver/models/rheology/rheology.hpp"
#include "solver/models/scalars/scalar_model.hpp"
#include "solver/models/turbulence/turbulence.hpp"

namespace thalweg {
namespace {

std::vector<int> turbulent_walls(const Case& setup, const Mesh& mesh) {
  std::vector<int> patches;
  for (int patch = 0; setup.turbulence && patch < size_of(mesh.patches); ++patch) {
    if (find_boundary(setup.boundaries, mesh.patches[patch].name)->is.wall)
      patches.push_back(patch);
  }
  return patches;
}

}  // namespace

template <int D>
Problem<D>::Problem(const Case& of_setup, const Mesh& mesh, double time)
    : setup(of_setup),
      whole(mesh),
      fluid_part(solid_zones(setup).empty() ? std::nullopt : std::optional(fluid_of(whole))),
      terms(setup, fluid_mesh(), controls),
      support(fluid_mesh(), setup.schemes.gradient, terms.media(),
              turbulent_walls(setup, fluid_mesh())),
      stencil(support.stencil),
      boundaries(setup, stencil, time),
      fans(find_fans(setup, stencil.mesh)),
      inputs(setup, stencil),
      flow(setup, support, boundaries, inputs),
      properties{.time = time},
      region_volumes_(stencil.mesh.n_regions, 0.0) {
  if (setup.heat) models.push_back(make_energy(context(), *setup.heat));
  for (const PassiveScalar& scalar : setup.scalars)
    models.push_back(make_scalar(context(), scalar));
  for (const auto& model : models) model->add_terms(terms);
  terms.provide(inputs.sources, stencil);
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    region_volumes_[stencil.mesh.cell_region[cell]] += mesh.cell_volume[cell];
  }
  mesh.communicator().sum(region_volumes_);
  for (int patch = 0; patch < size_of(stencil.mesh.patches); ++patch) {
    if (boundaries.holds_flow(patch)) controls.pressures[stencil.mesh.patches[patch].name] = 0;
  }
  static_mean_faces_ =
      boundaries.faces_where([&](Index b) { return boundaries[b].has_static_mean(); });
  has_static_means_ = mesh.communicator().any(!static_mean_faces_.empty());
  const std::optional<Vec3> direction = weight_direction(setup);
  const auto is_hydrostatic = [](const Boundary& entry) { return entry.is.hydrostatic; };
  if (direction && std::ranges::any_of(setup.boundaries, is_hydrostatic)) {
    const auto is_chosen = [&](Index b) { return is_hydrostatic(boundaries.entry(b)); };
    layer_weight_.emplace(stencil, boundaries.faces_where(is_chosen), *direction);
  }
}

// A varying viscosity and the speed that it allows depend on each other.
template <int D>
void Problem<D>::estimate(double known_speed) {
  evaluate_terms(Dependence::time);
  double shear_rate = 1, head = 0;
  for (const FanSite& fan : fans)
    head = std::max(head, fan.jet_pressure(flow.density, properties.time));
  for (int pass = 0; pass < (setup.fluid.law ? 5 : 1); ++pass) {
    if (setup.fluid.law)
      inputs.viscosity.typical = typical_viscosity(setup, stencil.mesh, properties, shear_rate);
    scales = estimate_scales(flow, known_speed, terms.force_scale(), head);
    shear_rate = 4 * scales.speed / scales.length;
  }
}

template <int D>
void Problem<D>::initialize_models() {
  const auto put_first = [&](std::unique_ptr<Model> model) {
    model->add_terms(terms);
    models.insert(models.begin(), std::move(model));
  };
  if (setup.fluid.law) put_first(make_rheology(context()));
  if (setup.turbulence) put_first(make_turbulence(context(), setup.turbulence.as<Closure>()));
  for (const auto& model : models) model->initialize();
  level_closed_regions();
}

template <int D>
void Problem<D>::load(const SavedState& start) {
  const Array<double>* velocity = find_array(start.cell_arrays, "velocity");
  const Array<double>* pressure = find_array(start.cell_arrays, "pressure");
  const double level = pressure_level();
  const double shift =
      start.is_guess ? level - start.number("reference_pressure").value_or(level) : 0;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    State<D>& state = inputs.state[cell];
    for (int k = 0; velocity != nullptr && k < D; ++k) state.lanes[k] = (*velocity)[3 * cell + k];
    if (pressure == nullptr) continue;
    const double reference = boundaries.reference_pressure(stencil.mesh.cell_region[cell]);
    state = State<D>::of(state.velocity(), (*pressure)[cell] + shift - reference);
  }
  level_closed_regions();
  for (const auto& model : models) start.is_guess ? model->take_guess(start) : model->load(start);
}

template <int D>
std::vector<Unknown> Problem<D>::unknowns() {
  std::vector<Unknown> list{{"flow", {inputs.state, inputs.past}, stencil.n_cells()}};
  for (const auto& model : models) model->list_unknowns(list);
  std::vector<std::string> names;
  for (Unknown& unknown : list) {
    unknown.name = distinct_name(names, unknown.name, " scalar");
    names.push_back(unknown.name);
  }
  return list;
}

template <int D>
void Problem<D>::set_time(double time) {
  if (std::exchange(properties.time, time) == time) return;
  boundaries.set_time(time);
  for (const auto& model : models) model->follow_time();
}

template <int D>
void Problem<D>::begin_step(double time, const TimeWeights& weights, double ratio) {
  set_time(time);
  inputs.time = weights;
  defect_levels().push();
  for (const Unknown& unknown : unknowns()) unknown.levels.push();
  for (Index cell = 0; cell < stencil.n_cells(); ++cell)
    inputs.state[cell] += ratio * (inputs.past.old[cell] - inputs.past.older[cell]);
}

template <int D>
void Problem<D>::evaluate_terms(Dependence most) {
  const auto* states = reinterpret_cast<const Vec4*>(inputs.state.data());
  terms.evaluate(inputs.sources, {setup, stencil, properties.time, states}, most);
  std::ranges::fill(inputs.added_pressures, OnFace<double>{});
  if (layer_weight_) layer_weight_->find(inputs.sources, inputs.added_pressures);
  add_held_pressures();
  if (has_static_means_) add_dynamic_pressures();
}

template <int D>
void Problem<D>::add_dynamic_pressures() {
  const std::vector<Index>& faces = static_mean_faces_;
  std::vector<double> sums(2 * stencil.mesh.patches.size(),
                           0.0);  // Of area times u_n^2, and of area.
  for (const Index b : faces) {
    const BoundaryFace& face = stencil.boundary[b];
    const double entry = std::min(dot<D>(inputs.state[face.cell].velocity(), face.normal), 0.0);
    sums[2 * boundaries[b].patch] += face.conductance * face.distance * entry * entry;
    sums[2 * boundaries[b].patch + 1] += face.conductance * face.distance;
  }
  stencil.communicator().sum(sums);
  inputs.added_pressures.resize(stencil.boundary.size());
  for (const Index b : faces) {
    const double* sum = &sums[2 * boundaries[b].patch];
    const double pressure = 0.5 * boundaries[b].dynamic_share * flow.density * sum[0] / sum[1];
    inputs.added_pressures[b] = {pressure, pressure};
  }
}

template <int D>
void Problem<D>::add_held_pressures() {
  const Mesh& mesh = stencil.mesh;
  for (int patch = 0; patch < size_of(mesh.patches); ++patch) {
    if (!boundaries.holds_flow(patch)) continue;
    const auto& [name, first, end] = mesh.patches[patch];
    const double pressure = controls.pressures.at(name);
    inputs.added_pressures.resize(stencil.boundary.size());
    for (Index f = first; f < end; ++f) {
      OnFace<double>& added = inputs.added_pressures[f - mesh.n_interior_faces];
      added = {added.centre + pressure, added.foot + pressure};
    }
  }
}

template <int D>
void Problem<D>::update_viscosity() {
  for (const auto& model : models) model->set_viscosity(inputs.viscosity);
  inputs.viscosity.compose(stencil);
}

template <int D>
void Problem<D>::evaluate() {
  stencil.exchange(inputs.state);
  for (const auto& model : models) model->apply_wall_law(inputs.viscosity);
  evaluate_terms();
  flow.update_gradients();
  for (const auto& model : models) model->update_gradients();
  update_viscosity();
  flow.update_residual();
  residuals = {{"momentum", flow.momentum().relative()},
               {"continuity", flow.continuity().relative()}};
  for (const auto& model : models) model->update_residual(residuals);
}

// The gradients stay. A change of force then reaches the residual through the faces' jumps alone,
// just as the matrix's pressure does, so that one step balances its hydrostatic part exactly.
template <int D>
void Problem<D>::reevaluate_flow(bool is_short_step) {
  const bool terms_follow = terms.depend_on(Dependence::models);
  const bool viscosity_follows = std::ranges::any_of(models, &Model::viscosity_follows_models);
  for (const auto& model : models) {
    if (model->wall_law_follows_models()) model->apply_wall_law(inputs.viscosity);
  }
  if (viscosity_follows && !terms_follow && is_short_step) {
    const Array<double> before = inputs.viscosity.at_faces();
    update_viscosity();
    return flow.follow_viscosity(before);
  }
  if (terms_follow) {
    saved_ = inputs.state;
    for (Index cell = 0; cell < size_of(properties.pressure_shift); ++cell)
      inputs.state[cell].add_pressure(properties.pressure_shift[cell]);
    stencil.exchange(inputs.state);
    evaluate_terms();
  }
  if (viscosity_follows) update_viscosity();
  if (terms_follow || viscosity_follows) flow.update_residual();
}

template <int D>
void Problem<D>::release_gradients() {
  flow.release_gradients();
  for (const auto& model : models) model->release_gradients();
}

// The flow's state is copied only once it changes, which is after the linear solve has freed
// memory.
template <int D>
void Problem<D>::save() {
  saved_ = Array<State<D>>();
  for (const auto& model : models) model->save();
}

template <int D>
void Problem<D>::move_flow(std::span<const FloatLanes4> step) {
  if (saved_.empty()) saved_ = inputs.state;
  const Vec4 units = scales.unknowns<D>().lanes;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    inputs.state[cell].lanes = saved_[cell].lanes + to_doubles(step[cell]) * units;
    if (!properties.pressure_shift.empty())
      inputs.state[cell].add_pressure(properties.pressure_shift[cell]);
  }
  level_closed_regions();
}

// The mean pressure of a closed region is zero.
template <int D>
void Problem<D>::level_closed_regions() {
  const Mesh& mesh = stencil.mesh;
  bool any_is_closed = false;
  for (Index region = 0; region < mesh.n_regions; ++region)
    any_is_closed |= boundaries.is_closed(region);
  if (!any_is_closed) return;
  std::vector<double> means(mesh.n_regions, 0.0);
  for (Index cell = 0; cell < mesh.n_cells;) {
    const Index region = mesh.cell_region[cell];
    double sum = 0;
    for (; cell < mesh.n_cells && mesh.cell_region[cell] == region; ++cell) {
      sum += mesh.cell_volume[cell] * inputs.state[cell].pressure();
    }
    if (boundaries.is_closed(region)) means[region] += sum / region_volumes_[region];
  }
  mesh.communicator().sum(means);
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    inputs.state[cell].add_pressure(-means[mesh.cell_region[cell]]);
}

template class Problem<2>;
template class Problem<3>;

}  // namespace thalweg
