// What crosses an interior face in the flow's equations.
#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"
#include "solver/fv/flow_equations.hpp"
#include "solver/fv/strain.hpp"

namespace thalweg {
namespace {

// The flow's unknowns in a batch of cells: the velocity's components, then the pressure.
template <int D>
using States = Batches<D + 1>;
template <int D>
using Gradients = Gradient<D, States<D>>;

template <int D>
inline Gradients<D> gather_gradients(const FlowGradient<D>* gradients, const Index* cells) {
  const Batches<4 * D> all = gather(gradients, cells);
  Gradients<D> result;
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) result[k] = States<D>::of([&](int j) { return all[4 * k + j]; });
  return result;
}

// g . n, of the velocity along the wall.
template <int D>
inline States<D> across_layer(const Gradients<D>& gradient, const Batches<3>& normal) {
  const States<D> slope = along<D>(gradient, normal);
  const Batch outward = dot<D>(slope, normal);
  return States<D>::of([&](int k) { return k < D ? slope[k] - outward * normal[k] : Batch{}; });
}

// The velocity that faces carry, less that of their upwind cells.
template <int D>
inline States<D> reconstruct(ConvectionScheme scheme, const Slopes<States<D>>& slopes, Batch weight,
                             Batch flux, const States<D>& change, const States<D>& rise,
                             Batch squares) {
  if (scheme == ConvectionScheme::upwind) return {};
  if (scheme == ConvectionScheme::linear) return select(flux > 0, rise, rise - change);
  const States<D> slope = select(flux > 0, slopes.own, slopes.other);
  const Batch share = scheme == ConvectionScheme::limited ? vector_limiter<D>(slope, change)
                                                          : smoothness<D>(slope - change, squares);
  return share * select(flux > 0, slopes.from_owner(weight), slopes.from_neighbour(weight));
}

// What a parabola adds to the linearly interpolated u . S:  w (1 - w) (grad_P - grad_N)(u) . d / 2.
// Without it, flow from large cells to small ones gains total pressure, and an aerofoil loses drag.
template <int D>
inline Batch curvature_flux(const FaceBatch& face, const Slopes<States<D>>& slopes, Batch squares) {
  const States<D> second = slopes.own - slopes.other;
  return 0.5 * face.weight * (1 - face.weight) * dot<D>(second, face.area) *
         smoothness<D>(second, squares);
}

// As transposed_stress, of the mean of two gradients.
template <int D>
inline Batches<D> mean_transposed_stress(const Gradients<D>& a, const Gradients<D>& b,
                                         const Batches<3>& area) {
  Batch divergence{};
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) divergence += a[k][k] + b[k][k];
  return Batches<D>::of(
      [&](int k) { return 0.5 * (dot<D>(a[k] + b[k], area) - divergence * area[k]); });
}

}  // namespace

// What `jump` takes off the pressure's.
template <int D>
inline Batch FlowEquations<D>::explained_jumps(const FaceBatch& face) const {
  const Sources& sources = inputs.sources;
  Batch sum{};
  if (sources.has_body_forces()) sum = face.each([&](Index f) { return body_work(f); });
  if (sources.has_jumps() || sources.has_screens())
    sum += face.each([&](Index f) { return rise_across(f); });
  return sum;
}

// F = rho (u . S - d (excess + memory) - sweep), where `carried` is the interpolated velocity's
// u . S, and `excess` the compact less the interpolated gradient of the pressure, times S.
template <int D>
inline Batch FlowEquations<D>::find_mass_fluxes(const FaceBatch& face, Batch carried,
                                                Batch curvature, Batch excess) {
  Batch resistance =
      (gather(diagonals_.data(), face.owners) + gather(diagonals_.data(), face.neighbours))[0];
  if (face_drag_.is_active())
    resistance += 2 * face.each([&](Index f) { return face_drag_.resistance(f); });
  if (inputs.time.now != 0) {
    excess += density * (inputs.time.old * face.read(inputs.past_defects.old) +
                         inputs.time.older * face.read(inputs.past_defects.older));
  }
  Batch defect = -2 / resistance * excess;
  Batch flux = carried + defect + curvature;
  if (!stencil.mesh.face_sweep.empty()) flux -= face.read(stencil.mesh.face_sweep);
  if (face_drag_.is_active() || inputs.sources.has_screens()) [[unlikely]] {
    for (int lane = 0; lane < face.count; ++lane) {
      const Index f = face.first + lane;
      const Vec4 area = stencil.faces[f].area;
      if (const auto* edge = face_drag_.edge_at(f))
        flux[lane] += dot<D>(edge_shift(*edge).velocity(), area) - curvature[lane];
      if (screens_.at(f) == nullptr) continue;
      flux[lane] = screens_.at(f)->velocity * std::sqrt(dot<D>(area, area));
      if (!defects_.empty()) defect[lane] = defects_[f];
    }
  }
  if (!defects_.empty()) store(defect, &defects_[face.first], face.count);
  store(density * flux, &mass_fluxes_[face.first], face.count);
  return density * flux;
}

// Reads each face once, and its two cells' states and gradients.
template <int D>
template <bool orthogonal>
inline void FlowEquations<D>::add_fluxes(const FaceBatch& face) {
  const Viscosity& viscosity = inputs.viscosity;
  const State<D>* states = inputs.state.data();
  Balance<D>* residuals = residuals_.data();
  face.prefetch(states, gradients_.data(), residuals, diagonals_.data());
  __builtin_prefetch(&mass_fluxes_[face.first] + lookahead);
  const auto own = gather(states, face.owners).template first<D + 1>();
  const auto other = gather(states, face.neighbours).template first<D + 1>();
  States<D> change = other - own;
  change[D] -= explained_jumps(face);
  const Gradients<D> own_gradient = gather_gradients<D>(gradients_.data(), face.owners);
  const Gradients<D> other_gradient = gather_gradients<D>(gradients_.data(), face.neighbours);
  auto slopes =
      Stencil::slopes<D, orthogonal>(stencil.views<orthogonal>(face), own_gradient, other_gradient);
  States<D> bent{};
  if (!orthogonal && support.wall_layer.reaches(face)) {
    const std::array sides{support.wall_layer.side_of(face, 0),
                           support.wall_layer.side_of(face, 1)};
    bent = WallLayer<D>::bend(face, sides, across_layer<D>(own_gradient, sides[0].normal),
                              across_layer<D>(other_gradient, sides[1].normal),
                              viscosity.eddy_shares, slopes);
  }

  // (compact less interpolated gradient) . S, the face's value less the owner's, and grad . S.
  const States<D> excess = face.conductance * (change - slopes.over_delta(face.weight));
  const States<D> compact = face.conductance * change;
  States<D> rise = (1 - face.weight) * change;
  States<D> normal_gradient = compact;
  if constexpr (!orthogonal) {
    rise += slopes.skew(face.weight);
    normal_gradient =
        along<D>(face_gradient(face, own_gradient, other_gradient), face.area) + excess + bent;
  }

  const Batch squares = dot<D>(own, own) + dot<D>(other, other);
  const Batch curvature = scheme == ConvectionScheme::linear_upwind
                              ? curvature_flux<D>(face, slopes, squares)
                              : Batch{};
  const Batch flux = find_mass_fluxes(face, dot<D>(own + rise, face.area), curvature, excess[D]);
  const Batch carrier = inputs.convects * flux;
  States<D> transport =
      smaller(carrier, Batch{}) * change +
      carrier * reconstruct<D>(scheme, slopes, face.weight, flux, change, rise, squares);
  if (viscosity.varies()) {
    const Batch whole = face.read(viscosity.at_faces()),
                part = viscosity.for_gradients(whole, face);
    const Batches<D> turning = mean_transposed_stress<D>(own_gradient, other_gradient, face.area);
    transport -= part * normal_gradient + (whole - part) * compact +
                 (part - viscosity.uniform_part) * turning.template first<D + 1>();
  } else {
    transport -= (Batch{} + viscosity.uniform_part) * normal_gradient;
  }
  if (!dissipations_.empty()) [[unlikely]] {
    add_dissipation(face.first, face.count, ByLane(0.5 * carrier * change - transport),
                    ByLane(rise), ByLane(change));
  }

  const auto balance = [&](const States<D>& carried, Batch pressure) {
    return ByLane(
        States<D>::of([&](int k) { return k < D ? carried[k] + pressure * face.area[k] : flux; }));
  };
  const ByLane leaving = balance(transport, rise[D]);
  const ByLane entering = balance(transport - carrier * change, rise[D] - change[D]);
  face.for_each_lane([&](int lane) {
    residuals[face.owners[lane]].lanes += leaving[lane];
    residuals[face.neighbours[lane]].lanes -= entering[lane];
  });
}

template <int D>
[[gnu::flatten]] void FlowEquations<D>::add_interior_fluxes() {
  stencil.faces.for_each_batch([&](const FaceBatch& face) {
    if (support.is_orthogonal(face)) return add_fluxes<true>(face);
    add_fluxes<false>(face);
  });
}

// The force on a face does work over the way from each cell's velocity to the face's. Of
// convection, `stress` holds what differs from carrying the mean of the two, which would conserve
// energy.
template <int D>
[[gnu::noinline]] void FlowEquations<D>::add_dissipation(Index first, int count,
                                                         ByLane<D + 1> stresses,
                                                         ByLane<D + 1> rises,
                                                         ByLane<D + 1> changes) {
  for (int lane = 0; lane < count; ++lane) {
    const InteriorFace face = stencil.faces[first + lane];
    const Vec4 stress =
        stresses[lane] + 0.5 * inputs.viscosity.uniform_part *
                             (transposed_stress<D>(gradients_[face.owner], face.area) +
                              transposed_stress<D>(gradients_[face.neighbour], face.area));
    dissipations_[face.owner] += dot<D>(stress, rises[lane]);
    dissipations_[face.neighbour] += dot<D>(stress, changes[lane] - rises[lane]);
  }
}

// What an edge's weights add to the linearly interpolated values of its face.
template <int D>
[[gnu::noinline]] State<D> FlowEquations<D>::edge_shift(
    const typename FaceDrag<D>::Edge& edge) const {
  const InteriorFace face = stencil.faces[edge.face];
  const State<D> plain = jump(edge.face, inputs.state[face.owner]);
  const State<D> shift = (1 - face.weight) * (face_drag_.one_sided_jumps(edge, plain)[0] - plain);
  if (stencil.is_orthogonal) return shift;
  const auto slopes =
      stencil.slopes<D, State<D>>(edge.face, gradients_[face.owner], gradients_[face.neighbour]);
  const State<D> skews = slopes.own_skew - slopes.other_skew;
  return shift + State<D>::of((edge.weights.velocity - face.weight) * skews.velocity(),
                              (edge.weights.pressure - face.weight) * skews.pressure());
}

template <int D>
void FlowEquations<D>::add_edge_pressures() {
  for (const auto& edge : face_drag_.edges()) {
    const InteriorFace face = stencil.faces[edge.face];
    const auto force = Balance<D>::of(edge_shift(edge).pressure() * face.area, 0);
    residuals_[face.owner] += force;
    residuals_[face.neighbour] -= force;
  }
}

// Only the compact part of the stress, which is the matrix's.
template <int D>
void FlowEquations<D>::follow_viscosity(const Array<double>& before) {
  const ScopedTimer timer("residual");
  const State<D>* states = inputs.state.data();
  Balance<D>* residuals = residuals_.data();
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    Balance<D> sum{};
    for (Index f = stencil.first_face[cell]; f < stencil.first_face[cell + 1]; ++f) {
      const InteriorFace face = stencil.faces[f];
      const double gain = (inputs.viscosity.at_face(f) - before[f]) * face.conductance;
      const Balance<D> force{{gain * (states[face.neighbour] - states[cell]).velocity()}};
      sum += force;
      residuals[face.neighbour] += force;
    }
    residuals[cell] -= sum;
  }
  for (Index b = 0, f = size_of(stencil.faces); b < size_of(stencil.boundary); ++b, ++f) {
    const double gain = inputs.viscosity.at_face(f) - before[f];
    if (gain == 0) continue;
    residuals[stencil.boundary[b].cell].lanes -=
        gain * stencil.boundary[b].conductance * jump_to_foot(b).velocity();
  }
}

template void FlowEquations<2>::follow_viscosity(const Array<double>&);
template void FlowEquations<3>::follow_viscosity(const Array<double>&);
template void FlowEquations<2>::add_interior_fluxes();
template void FlowEquations<3>::add_interior_fluxes();
template void FlowEquations<2>::add_edge_pressures();
template void FlowEquations<3>::add_edge_pressures();

}  // namespace thalweg
