// What crosses an interior face in the flow's equations.
#include "solver/fv/convection.hpp"
#include "solver/fv/flow_equations.hpp"
#include "solver/fv/strain.hpp"

namespace thalweg {
namespace {

// The velocity that a face carries, less that of the owner and less that of the neighbour.
template <int D, ConvectionScheme scheme>
[[gnu::always_inline]] inline std::array<State<D>, 2> reconstruct(const Slopes<State<D>>& slopes,
                                                                  double weight, double flux,
                                                                  State<D> own, State<D> change,
                                                                  State<D> rise) {
  if constexpr (scheme == ConvectionScheme::upwind) return {};
  if constexpr (scheme == ConvectionScheme::linear) return {rise, rise - change};
  const Vec4 slope = flux > 0 ? slopes.own.lanes : slopes.other.lanes;
  const double share = scheme == ConvectionScheme::limited
                           ? vector_limiter<D>(slope, change.lanes)
                           : smoothness<D>(slope - change.lanes, own.lanes, (own + change).lanes);
  return {share * slopes.from_owner(weight), share * slopes.from_neighbour(weight)};
}

// What a parabola adds to the linearly interpolated u . S:  w (1 - w) (grad_P - grad_N)(u) . d / 2.
// Without it, flow from large cells to small ones gains total pressure, and an aerofoil loses drag.
template <int D>
[[gnu::always_inline]] inline double curvature_flux(const InteriorFace& face,
                                                    const Slopes<State<D>>& slopes, State<D> own,
                                                    State<D> change) {
  const Vec4 second = (slopes.own - slopes.other).lanes;
  return 0.5 * face.weight * (1 - face.weight) * dot<D>(second, face.area) *
         smoothness<D>(second, own.lanes, (own + change).lanes);
}

template <int D>
[[gnu::always_inline]] inline FlowGradient<D> mean(const FlowGradient<D>& a,
                                                   const FlowGradient<D>& b) {
  FlowGradient<D> result;
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) result[k] = 0.5 * (a[k] + b[k]);
  return result;
}

}  // namespace

// Reads each face once, and its two cells' states and gradients.
template <int D>
template <bool orthogonal, ConvectionScheme convection>
void FlowEquations<D>::sweep_interior_faces() {
  const InteriorFaces& faces = stencil.faces;
  const Viscosity& viscosity = inputs.viscosity;
  const Index* first_face = stencil.first_face.data();
  const FlowGradient<D>* gradients = gradients_.data();
  const double* diagonals = diagonals_.data();
  Balance<D>* residuals = residuals_.data();
  double* fluxes = mass_fluxes_.data();
  const double rho = density, convects = inputs.convects, mu = viscosity.uniform_part;
  const bool is_uniform = !viscosity.varies();
  const bool is_plain = defects_.empty() && stencil.mesh.face_sweep.empty() &&
                        !face_drag_.is_active() && !inputs.sources.has_screens();
  for (Index cell = 0, n = stencil.n_cells(); cell < n; ++cell) {
    const State<D> own = inputs.state[cell];
    const FlowGradient<D> own_gradient = gradients[cell];
    Balance<D> sum = residuals[cell];
    for (Index f = first_face[cell], end = first_face[cell + 1]; f < end; ++f) {
      const InteriorFace face = faces[f];
      const FlowGradient<D>& other_gradient = gradients[face.neighbour];
      const State<D> change = jump(f, own);

      // (compact less interpolated gradient) . S, the face's value less the owner's, and grad . S.
      auto slopes = stencil.slopes<D, orthogonal, State<D>>(f, own_gradient, other_gradient);
      State<D> bent{};
      if constexpr (!orthogonal) {
        bent = support.wall_layer.bend(f, face, own_gradient, other_gradient, viscosity.eddy_shares,
                                       slopes);
      }
      const State<D> excess = face.conductance * (change - slopes.over_delta(face.weight));
      State<D> rise = (1 - face.weight) * change;
      State<D> normal_gradient = face.conductance * change;
      if constexpr (!orthogonal) {
        rise += slopes.skew(face.weight);
        normal_gradient =
            along<D>(face_gradient(face, own_gradient, other_gradient), face.area) + excess + bent;
      }

      double defect = -2 / (diagonals[cell] + diagonals[face.neighbour]) * excess.pressure();
      if (!is_plain) {
        defect = -mobility(f, cell, face.neighbour) * (excess.pressure() + defect_memory(f));
        if (!defects_.empty() && screens_.at(f) == nullptr) defects_[f] = defect;
        defect -= sweep(f);
        if (const auto* edge = face_drag_.edge_at(f)) [[unlikely]]
          defect += dot<D>(edge_shift(*edge).velocity(), face.area);
      }
      if (convection == ConvectionScheme::linear_upwind &&
          (is_plain || face_drag_.edge_at(f) == nullptr))
        defect += curvature_flux<D>(face, slopes, own, change);
      double flux = rho * (dot<D>((own + rise).lanes, face.area) + defect);
      if (!is_plain && screens_.at(f) != nullptr) [[unlikely]]
        flux = rho * screens_.at(f)->velocity * std::sqrt(dot<D>(face.area, face.area));
      fluxes[f] = flux;

      const auto [from_owner, from_neighbour] =
          reconstruct<D, convection>(slopes, face.weight, flux, own, change, rise);
      const double carrier = convects * flux;
      const double outflow = 0.5 * (carrier + std::abs(carrier));
      Vec4 transport =
          (outflow * from_owner + (carrier - outflow) * (change + from_neighbour)).lanes;
      if (is_uniform) {
        transport -= mu * normal_gradient.lanes;
      } else {
        const double whole = viscosity.at_face(f);
        const double part =
            viscosity.for_gradient(viscosity.for_gradient(whole, cell), face.neighbour);
        transport -=
            (part * normal_gradient + (whole - part) * face.conductance * change).lanes +
            (part - mu) * transposed_stress<D>(mean<D>(own_gradient, other_gradient), face.area);
      }
      if (!dissipations_.empty()) [[unlikely]] {
        add_dissipation(face, 0.5 * carrier * change.lanes - transport, rise.lanes, change.lanes);
      }
      sum += Balance<D>::of(transport + rise.pressure() * face.area, flux);
      residuals[face.neighbour] -= Balance<D>::of(
          transport - carrier * change.lanes + (rise - change).pressure() * face.area, flux);
    }
    residuals[cell] = sum;
  }
}

template <int D>
void FlowEquations<D>::add_interior_fluxes() {
  const auto add = [&]<ConvectionScheme convection>() {
    if (scheme != convection) return;
    if (stencil.is_orthogonal) return sweep_interior_faces<true, convection>();
    sweep_interior_faces<false, convection>();
  };
  add.template operator()<ConvectionScheme::upwind>();
  add.template operator()<ConvectionScheme::linear>();
  add.template operator()<ConvectionScheme::linear_upwind>();
  add.template operator()<ConvectionScheme::limited>();
}

// The force on a face does work over the way from each cell's velocity to the face's. Of
// convection, `stress` holds what differs from carrying the mean of the two, which would conserve
// energy.
template <int D>
[[gnu::noinline]] void FlowEquations<D>::add_dissipation(const InteriorFace& face, Vec4 stress,
                                                         Vec4 rise, Vec4 change) {
  stress +=
      inputs.viscosity.uniform_part *
      transposed_stress<D>(mean<D>(gradients_[face.owner], gradients_[face.neighbour]), face.area);
  dissipations_[face.owner] += dot<D>(stress, rise);
  dissipations_[face.neighbour] += dot<D>(stress, change - rise);
}

// What an edge's weights add to the linearly interpolated values of its face.
template <int D>
[[gnu::noinline]] State<D> FlowEquations<D>::edge_shift(
    const typename FaceDrag<D>::Edge& edge) const {
  const InteriorFace face = stencil.faces[edge.face];
  const State<D> plain = jump(edge.face, inputs.state[face.owner]);
  const State<D> shift = (1 - face.weight) * (face_drag_.one_sided_jumps(edge, plain)[0] - plain);
  if (stencil.is_orthogonal) return shift;
  const auto slopes = stencil.slopes<D, false, State<D>>(edge.face, gradients_[face.owner],
                                                         gradients_[face.neighbour]);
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

template void FlowEquations<2>::add_interior_fluxes();
template void FlowEquations<3>::add_interior_fluxes();
template void FlowEquations<2>::add_edge_pressures();
template void FlowEquations<3>::add_edge_pressures();

}  // namespace thalweg
