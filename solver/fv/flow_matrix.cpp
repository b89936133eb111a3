#include "solver/fv/flow_matrix.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {
namespace {

template <int N>
Point<N> to_point(Vec4 v) {
  const FloatLanes4 all = to_floats(v);
  if constexpr (N == 2) {
    return Point<2>{all[0], all[1]};
  } else {
    return all;
  }
}

template <int D>
inline FloatLanes4 joined(Vec4 vector, double scalar) {
  return to_floats(State<D>::of(vector, scalar).lanes);
}

// The identity in the velocity's rows and columns, times `scale`.
template <int D, int N>
inline Block<N> velocity_identity(float scale) {
  Block<N> result{};
#pragma GCC unroll 3
  for (int k = 0; k < D; ++k) result.set(k, k, scale);
  return result;
}

template <int N>
inline void add_outer(Block<N>& block, Point<N> column, Point<N> row) {
#pragma GCC unroll 4
  for (int k = 0; k < N; ++k) block.columns[k] += column * row[k];
}

// Drag, screens and turned ghosts give a face other couplings than those of a FactoredBlock.
template <int D>
bool has_plain_faces(const FlowEquations<D>& flow) {
  return !flow.inputs.sources.has_drag() && !flow.inputs.sources.has_screens() &&
         flow.stencil.mesh.turned_ghosts.empty();
}

}  // namespace

template <int D, int N>
FlowMatrix<D, N>::FlowMatrix(const FlowEquations<D>& flow, const Scales& scales,
                             Couplings couplings)
    : flow_(flow),
      connectivity_(flow.support.connectivity),
      scales_(scales),
      blocks_(connectivity_.pattern(),
              N == 4 && couplings == Couplings::packed && has_plain_faces(flow)
                  ? Couplings::factored
                  : couplings,
              N > D ? LastUnknown::differences : LastUnknown::values) {}

template <int D, int N>
void FlowMatrix<D, N>::assemble(const MatrixOptions& options) {
  const ScopedTimer timer("assembly");
  blocks_.set_zero();
  diagonal_.assign(flow_.stencil.n_total_cells(), 0.0);
  pressure_diagonal_.assign(N > D ? diagonal_.size() : 0, 0.0F);
  surplus_.assign(flow_.stencil.n_cells(), 0.0);
  if (blocks_.is_factored()) {
    add_factored_faces(static_cast<float>(options.newton));
  } else {
    add_interior_faces(static_cast<float>(options.newton));
  }
  add_boundary_faces();
  add_diagonal(options);
  if constexpr (N > D) pin_closed_regions();
}

template <int D, int N>
void FlowMatrix<D, N>::release_diagonals() {
  diagonal_ = Array<double>();
  surplus_ = Array<double>();
  pressure_diagonal_ = Array<float>();
}

template <int D, int N>
void FlowMatrix<D, N>::turn_for_ghost(Index ghost, Block<N>& block) const {
  const Mat3* rotation = connectivity_.rotation(ghost);
  if (rotation == nullptr) return;
  Block<N> turn = Block<N>::identity();
  for (int k = 0; k < D * D; ++k)
    turn.set(k / D, k % D, static_cast<float>((*rotation)[k / D][k % D]));
  block = block * turn;
}

// The pressure acts through its differences, so a cell's own block holds none of it.
// Convection is upwind. The Newton terms follow the scheme: under a higher-order one, a change of
// flux acts on both cells and not on the downstream one alone.
template <int D, int N>
void FlowMatrix<D, N>::add_interior_faces(float newton) {
  const Stencil& stencil = flow_.stencil;
  const bool is_upwind = flow_.scheme == ConvectionScheme::upwind;
  const double momentum_unit = scales_.momentum_unit();
  const double area_unit = scales_.area_unit();
  const double mobility_unit = scales_.mobility_unit();
  const double newton_unit =
      flow_.inputs.convects * newton * flow_.density * scales_.speed / scales_.pressure;
  const FaceDrag<D>& drag = flow_.face_drag();
  for (Index f = 0; f < size_of(stencil.faces); ++f) {
    const InteriorFace face = stencil.faces[f];
    const auto [owner, neighbour] = std::pair(face.owner, face.neighbour);
    const double flux = flow_.inputs.convects * flow_.mass_fluxes()[f];
    const double viscous = flow_.inputs.viscosity.at_face(f) * face.conductance;
    const double for_owner = upwind_coefficient(viscous, flux);
    const double for_neighbour = upwind_coefficient(viscous, -flux);
    diagonal_[owner] += for_owner;
    diagonal_[neighbour] += for_neighbour;
    Block<N> upper = velocity_identity<D, N>(static_cast<float>(-for_owner * momentum_unit));
    Block<N> lower = velocity_identity<D, N>(static_cast<float>(-for_neighbour * momentum_unit));

    if constexpr (N > D) {
      // The flux's derivatives by each cell's unknowns, and what a unit of flux adds to its rows.
      const double open = flow_.screens().open_share(f);
      const double k =
          open * flow_.mobility(f, owner, neighbour) * face.conductance * mobility_unit;
      const FaceWeights weights = drag.weights(f, face.weight);
      const Vec4 area = face.area * (open * area_unit);
      const Point<N> by_owner = joined<D>(weights.velocity * area, k);
      const Point<N> velocities = 1 - blocks_.level_mask();
      const Point<N> by_neighbour = joined<D>((1 - weights.velocity) * area, -k);
      const Vec4 change =
          (flow_.inputs.state[neighbour] - flow_.inputs.state[owner]).lanes * newton_unit;
      const double share = is_upwind ? (flux < 0 ? 1 : 0) : 1 - face.weight;
      const Point<N> in_owner = joined<D>(share * change, 1);
      const Point<N> in_neighbour = joined<D>((1 - share) * change, -1);
      const Point<N> owner_push = to_floats((1 - weights.pressure) * area);
      const Point<N> neighbour_push = to_floats(weights.pressure * area);

      add_outer<N>(upper, in_owner, by_neighbour);
      upper.columns[D] += owner_push;
      add_outer<N>(blocks_[owner], in_owner, velocities * by_owner);
      pressure_diagonal_[owner] += k;
      pressure_diagonal_[neighbour] += k;
      if (neighbour < stencil.n_cells()) {
        add_outer<N>(lower, in_neighbour, by_owner);
        lower.columns[D] -= neighbour_push;
        add_outer<N>(blocks_[neighbour], in_neighbour, velocities * by_neighbour);
      }
    }
    if (drag.is_active() || flow_.screens().at(f) != nullptr) add_face_terms(f, upper, lower);
    if (neighbour < stencil.n_cells()) {
      blocks_.add(neighbour, connectivity_.neighbour_slot(f), lower);
    } else {
      turn_for_ghost(neighbour, upper);
    }
    blocks_.add(owner, connectivity_.owner_slot(f), upper);
  }
}

// The same couplings, by their factors. A cell's own block makes up what rounding takes from them.
template <int D, int N>
[[gnu::flatten]] void FlowMatrix<D, N>::add_factored_faces(float newton) {
  if constexpr (N == 4) {
    const Stencil& stencil = flow_.stencil;
    const bool is_upwind = flow_.scheme == ConvectionScheme::upwind;
    const double momentum_unit = scales_.momentum_unit(), per_momentum_unit = 1 / momentum_unit;
    const double area_unit = scales_.area_unit(), mobility_unit = scales_.mobility_unit();
    const double newton_unit =
        flow_.inputs.convects * newton * flow_.density * scales_.speed / scales_.pressure;
    for (Index f = 0; f < size_of(stencil.faces); ++f) {
      const InteriorFace face = stencil.faces[f];
      const double flux = flow_.inputs.convects * flow_.mass_fluxes()[f];
      const double viscous = flow_.inputs.viscosity.at_face(f) * face.conductance;
      const double k =
          flow_.free_mobility(face.owner, face.neighbour) * face.conductance * mobility_unit;
      const Vec4 change =
          (flow_.inputs.state[face.neighbour] - flow_.inputs.state[face.owner]).lanes * newton_unit;
      const double share = is_upwind ? (flux < 0 ? 1 : 0) : 1 - face.weight;
      // With the area and the flux out of the cell.
      const auto couple = [&](Index cell, Index slot, Vec4 area, double weight, Vec4 carried,
                              double outflow) {
        if (slot == cell) return;  // Its own periodic image.
        FactoredBlock& coupling = blocks_.factored(slot);
        const FactoredBlock before = coupling;
        coupling.add(joined<D>(weight * area, -k),
                     joined<D>(carried, upwind_coefficient(viscous, outflow) * momentum_unit));
        const Point<4> rest = to_floats(area) - (coupling.flux() - before.flux());
        const Point<4> rows = joined<D>(carried, 1);
#pragma GCC unroll 3
        for (int j = 0; j < D; ++j) blocks_[cell].columns[j] += rows * rest[j];
        diagonal_[cell] += (coupling.carried()[D] - before.carried()[D]) * per_momentum_unit;
        pressure_diagonal_[cell] += static_cast<float>(k);
      };
      const Vec4 area = face.area * area_unit;
      couple(face.owner, connectivity_.owner_slot(f), area, 1 - face.weight, share * change, flux);
      if (face.neighbour >= stencil.n_cells()) continue;
      couple(face.neighbour, connectivity_.neighbour_slot(f), -area, face.weight,
             (share - 1) * change, -flux);
    }
  }
}

// How the pressure at a face depends on the two velocities, by a screen or at the edge of a medium.
template <int D, int N>
void FlowMatrix<D, N>::add_face_terms(Index f, Block<N>& upper, Block<N>& lower) {
  const Sources& sources = flow_.inputs.sources;
  const InteriorFace face = flow_.stencil.faces[f];
  const double w = face.weight;
  const FaceWeights weights = flow_.face_drag().weights(f, w);
  Point<N> for_owner{}, for_neighbour{};  // What a unit of the jump in pressure adds to their rows.
  const auto add = [&](Vec4 by_owner, Vec4 by_neighbour) {
    const Point<N> own = to_point<N>(by_owner * (scales_.speed / scales_.pressure));
    const Point<N> other = to_point<N>(by_neighbour * (scales_.speed / scales_.pressure));
    add_outer<N>(blocks_[face.owner], for_owner, own);
    add_outer<N>(upper, for_owner, other);
    if (face.neighbour >= flow_.stencil.n_cells()) return;
    add_outer<N>(lower, for_neighbour, own);
    add_outer<N>(blocks_[face.neighbour], for_neighbour, other);
  };
  const Vec4 area = face.area * scales_.area_unit();
  if (const Screens::Passage* passage = flow_.screens().at(f)) {
    for_owner = to_point<N>((1 - weights.pressure) * area);
    for_neighbour = to_point<N>(weights.pressure * area);
    const Vec4 slope = face.area * (passage->open_share * passage->stiffness /
                                    std::sqrt(dot<D>(face.area, face.area)));
    add(w * slope, (1 - w) * slope);
  }
  if (flow_.face_drag().edge_at(f) == nullptr) return;
  const auto work = [&](Index cell) {  // -d(f . d) / du
    Vec4 row{};
    for (int k = 0; k < D; ++k) row[k] = dot<D>(sources.stiffness(cell)[k], flow_.stencil.delta(f));
    return row;
  };
  for_owner = to_point<N>(area);
  for_neighbour = -for_owner;
  add(-weights.pressure * (1 - w) * work(face.owner),
      (1 - weights.pressure) * w * work(face.neighbour));
}

template <int D, int N>
void FlowMatrix<D, N>::add_boundary_faces() {
  const Stencil& stencil = flow_.stencil;
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const BoundaryFace& face = stencil.boundary[b];
    const BoundaryDerivative derivative = flow_.boundary_derivative(b);
    surplus_[face.cell] += derivative.uniform;
    Block<N>& block = blocks_[face.cell];
    add_outer<N>(block, to_point<N>(face.normal * (derivative.normal * scales_.momentum_unit())),
                 to_point<N>(face.normal));
    if constexpr (N > D) {
      if (!flow_.boundaries[b].fixes_pressure()) continue;
      const Vec4 area = face.area * scales_.area_unit();
      add_outer<N>(block, Block<N>::identity().columns[D],
                   joined<D>(area, derivative.mobility * scales_.mobility_unit()));
      block.columns[D] -= to_floats(area);
      pressure_diagonal_[face.cell] += derivative.mobility * scales_.mobility_unit();
    }
  }
}

// Convection is written for u_f - u, so that test (34) asks for half the cell's net outflow.
template <int D, int N>
void FlowMatrix<D, N>::add_diagonal(const MatrixOptions& options) {
  const double momentum_unit = scales_.momentum_unit();
  const Sources& sources = flow_.inputs.sources;
  for (Index cell = 0; cell < blocks_.n_rows(); ++cell) {
    const double volume = flow_.stencil.mesh.cell_volume[cell];
    surplus_[cell] += flow_.inputs.time.now * flow_.density * volume;
    for (int k = 0; k < D && sources.has_forces(); ++k)
      blocks_[cell].columns[k] +=
          to_point<N>(sources.stiffness(cell)[k] * (volume * momentum_unit));
    if (flow_.stencil.mesh.is_axisymmetric) {
      const Tensor hoop = flow_.hoop_derivative(cell, options.newton);
      for (int k = 0; k < D; ++k) blocks_[cell].columns[k] += to_point<N>(hoop[k] * momentum_unit);
    }
    const double physical = diagonal_[cell] + surplus_[cell];
    const StepControl& control = options.pseudo_time;
    double added = relaxation_inertia(physical, options.relaxation) +
                   flow_.inputs.convects * control.pseudo_inertia(flow_, cell);
    if (!control.frequency.empty()) {
      // The pressure equation of a segregated method knows one inertia for all directions.
      const double waves = flow_.inputs.convects * control.frequency[cell] * flow_.density * volume;
      if constexpr (N == D) {
        added += waves;
      } else {
        add_outer<N>(blocks_[cell], to_point<N>(control.wave_direction * (waves * momentum_unit)),
                     to_point<N>(control.wave_direction));
      }
    }
    if (options.ensures_definiteness) added = std::max(added, 0.5 * flow_.residuals()[cell].mass());
    diagonal_[cell] = physical + added;
    surplus_[cell] += added;
    blocks_[cell] += velocity_identity<D, N>(static_cast<float>(diagonal_[cell] * momentum_unit));
  }
}

// A closed region's continuity residuals sum to zero, so the larger diagonal only picks a level.
template <int D, int N>
void FlowMatrix<D, N>::pin_closed_regions() {
  for (const Index cell : flow_.boundaries.pinned_cells()) {
    const float pin = pressure_diagonal_[cell] > 0 ? pressure_diagonal_[cell] : 1;
    blocks_[cell].add(N - 1, N - 1, pin);
    pressure_diagonal_[cell] += pin;
  }
}

template class FlowMatrix<2, 2>;
template class FlowMatrix<2, 3>;
template class FlowMatrix<3, 3>;
template class FlowMatrix<3, 4>;

}  // namespace thalweg
