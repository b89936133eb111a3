#include "solver/models/turbulence/eddy_viscosity.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/strain.hpp"
#include "solver/models/turbulence/turbulence.hpp"

namespace thalweg {

template <int D>
EddyViscosity<D>::EddyViscosity(const ModelContext<D>& context, const Closure& closure)
    : context_(context),
      closure_(closure),
      flow_(context.flow),
      stencil_(flow_.stencil),
      n_cells_(stencil_.n_cells()),
      fields_(closure.fields()),
      viscosity_(flow_.inputs.viscosity.typical / flow_.density),
      walls_(find_wall_cells(stencil_, flow_.boundaries)),
      distances_(context.properties.wall_distances),
      strains_(n_cells_),
      invariants_(closure.traits().needs_invariants ? n_cells_ : 0) {
  const ClosureTraits traits = closure.traits();
  if (!traits.needs_distance || stencil_.communicator().any(!distances_.empty())) return;
  distances_ = distance_to_walls(context.setup, stencil_.mesh, traits.roughness_offset,
                                 flow_.support.wall_layer.wall_distances());
}

// The gradients depend on these, so the eddy viscosity is that without strain.
template <int D>
void EddyViscosity<D>::find_eddy_shares(Array<float>& shares) const {
  shares.resize(stencil_.n_total_cells());
  const std::vector<Index>& cells = flow_.support.wall_layer.cells();
  Points points;
  std::array<double, batch> eddies;
  for (Index first = 0; first < size_of(cells); first += batch) {
    const Index n = std::min(batch, size_of(cells) - first);
    for (Index k = 0; k < n; ++k) {
      const Index cell = cells[first + k];
      points[k] = {.distance = distances_.empty() ? 0 : distances_[cell], .viscosity = viscosity_};
      gather_unknowns(cell, {&points[k], 1});
    }
    closure_.find_eddy_viscosities(std::span(points).first(n), eddies.data());
    for (Index k = 0; k < n; ++k)
      shares[cells[first + k]] = static_cast<float>(eddies[k] / (eddies[k] + viscosity_));
  }
  stencil_.mesh.halo.exchange(shares);
}

template <int D>
void EddyViscosity<D>::apply_wall_law(Viscosity& viscosity) {
  if (!std::exchange(has_marked_walls_, true) && !closure_.traits().is_scalable) {
    viscosity.is_on_wall = mark_wall_cells(stencil_, walls_);
    viscosity.heeds_buffer_layer = fields_.size() < 2;
  }
  viscosity.walls.resize(stencil_.boundary.size());
  if (!flow_.support.wall_layer.empty()) find_eddy_shares(viscosity.eddy_shares);
  const bool is_scalable = closure_.traits().is_scalable;
  for (WallCell& wall : walls_) {
    TurbulentPoint point{};
    gather_unknowns(wall.cell, {&point, 1});
    double total_area = 0;
    Vec4 sum{};
    for (const Index b : wall.faces) {
      const BoundaryFace& face = stencil_.boundary[b];
      Vec4 slip =
          flow_.inputs.state[wall.cell].velocity() - to_vec4(flow_.boundaries[b].velocity.foot);
      slip -= face.normal * dot<D>(slip, face.normal);
      const double speed = std::sqrt(dot<D>(slip, slip));
      const WallValues values = closure_.wall(
          {point.unknowns, speed, face.distance, flow_.boundaries.entry(b).roughness, viscosity_});
      viscosity.walls[b] = {flow_.density * values.viscosity, values.resolved_share,
                            values.friction_velocity, is_scalable};
      const double area = face.conductance * face.distance;
      total_area += area;
      sum += area * Vec4{values.strain, values.given, values.production, values.rate_exponent};
    }
    sum /= total_area;
    wall.values = {
        .strain = sum[0], .given = sum[1], .production = sum[2], .rate_exponent = sum[3]};
  }
}

template <int D>
void EddyViscosity<D>::update_gradients() {
  for (Index cell = 0; cell < n_cells_; ++cell)
    strains_[cell] = strain_rate<D>(flow_.gradient(cell));
  for (Index cell = 0; cell < size_of(invariants_); ++cell)
    invariants_[cell] = {vorticity<D>(flow_.gradient(cell)), strain_cubed<D>(flow_.gradient(cell))};
}

// A wall cell is in simple shear.
template <int D>
void EddyViscosity<D>::set_viscosity(Viscosity& viscosity) {
  const ScopedTimer timer("eddy viscosity");
  for (const WallCell& wall : walls_) {
    strains_[wall.cell] = wall.values.strain;
    if (!invariants_.empty()) invariants_[wall.cell] = {wall.values.strain, 0};
  }
  viscosity.eddy.resize(stencil_.n_total_cells());
  Points points;
  for (Index first = 0; first < n_cells_; first += batch)
    closure_.find_eddy_viscosities(gather(first, points), &viscosity.eddy[first]);
}

template <int D>
std::span<TurbulentPoint> EddyViscosity<D>::gather(Index first,
                                                   std::span<TurbulentPoint> points) const {
  points = points.first(std::min(size_of(points), n_cells_ - first));
  for (Index k = 0, cell = first; k < size_of(points); ++k, ++cell) {
    const auto [rotation, cubed] = invariants_.empty() ? Pair{} : invariants_[cell];
    points[k] = {.strain = strains_[cell],
                 .vorticity = rotation,
                 .strain_cubed = cubed,
                 .distance = distances_.empty() ? 0 : distances_[cell],
                 .viscosity = viscosity_};
  }
  gather_unknowns(first, points);
  return points;
}

template <int D>
std::vector<std::string> EddyViscosity<D>::scalar_names() const {
  std::vector<std::string> names;
  for (const FieldInfo& field : fields_) names.push_back(field.name);
  names.push_back(eddy_viscosity_field().name);
  return names;
}

template <int D>
void EddyViscosity<D>::append_scalars(Index cell, Vec4 displacement,
                                      std::vector<double>& values) const {
  TurbulentPoint point{};
  gather(cell, {&point, 1});
  point.unknowns = unknowns_at(cell, displacement);
  values.insert(values.end(), point.unknowns.begin(), point.unknowns.begin() + size_of(fields_));
  closure_.find_eddy_viscosities({&point, 1}, &values.emplace_back());
  values.back() *= flow_.density;
}

template class EddyViscosity<2>;
template class EddyViscosity<3>;

}  // namespace thalweg
