#include "solver/fv/transport_system.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {
namespace {

template <int N>
void add_to_diagonal(Block<N>& block, Point<N> values) {
  for (int k = 0; k < N; ++k) block.add(k, k, lane(values, k));
}

}  // namespace

template <int D, int N>
TransportSystem<D, N>::TransportSystem(const ScalarTransport<D, N>& transport,
                                       const Array<T>* units)
    : transport_(transport),
      connectivity_(transport.support.connectivity),
      units_(units),
      matrix_(connectivity_.pattern()),
      amg_(matrix_, {.aggregate_size = transport.support.stencil.mesh.dimension == 2 ? 4 : 8,
                     .cycle = units != nullptr ? Cycle::v : Cycle::w,
                     .ilu = {.pivots_only = true}}),
      right_side_(matrix_.vector_size()) {}

template <int D, int N>
inline Point<N> TransportSystem<D, N>::scaled(T coefficients, Index column_cell) const {
  coefficients *= row_scales_;
  if (units_ != nullptr) coefficients *= (*units_)[column_cell];
  Point<N> result{};
  for (int k = 0; k < N; ++k) set_lane(result, k, static_cast<float>(scalar_at(coefficients, k)));
  return result;
}

template <int D, int N>
void TransportSystem<D, N>::assemble() {
  const ScopedTimer timer("scalar assembly");
  const Carrier& carrier = transport_.carrier;
  const Stencil& stencil = transport_.support.stencil;
  matrix_.set_zero();
  diagonal_.assign(stencil.n_total_cells(), T{});
  for (Index f = 0; f < size_of(stencil.faces); ++f) {
    const InteriorFace face = stencil.faces[f];
    const T diffusive = implicit_conductance(transport_, f);
    const T for_owner = upwind_coefficient(diffusive, carrier.mass_fluxes[f]);
    const T for_neighbour = upwind_coefficient(diffusive, -carrier.mass_fluxes[f]);
    diagonal_[face.owner] += for_owner;
    add_to_diagonal(matrix_[connectivity_.owner_slot(f)], scaled(-for_owner, face.neighbour));
    if (face.neighbour >= stencil.n_cells()) continue;
    diagonal_[face.neighbour] += for_neighbour;
    add_to_diagonal(matrix_[connectivity_.neighbour_slot(f)], scaled(-for_neighbour, face.owner));
  }
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    diagonal_[stencil.boundary[b].cell] += upwind_coefficient(
        transport_.boundary[b].coefficient, carrier.mass_fluxes[size_of(stencil.faces) + b]);
  }
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    diagonal_[cell] += carrier.time.now * carrier.density * stencil.mesh.cell_volume[cell];
    if (!transport_.extra_outflow.empty())
      diagonal_[cell] += transport_.extra_outflow[cell] > 0 ? transport_.extra_outflow[cell] : T{};
    add_to_diagonal(matrix_[cell], scaled(diagonal_[cell], cell));
  }
}

template <int D, int N>
void TransportSystem<D, N>::isolate(int lane, const Array<char>& is_marked) {
  const Pattern& p = matrix_.pattern();
  const auto clear = [&](Index slot) {
    for (int k = 0; k < N; ++k) matrix_[slot].set(lane, k, 0);
  };
  for (Index cell = 0; cell < p.n_rows; ++cell) {
    if (is_marked[cell] == 0) continue;
    clear(cell);
    for (Index s = p.lower_start[cell]; s < p.lower_start[cell + 1]; ++s) clear(s);
    for (Index s = p.upper_start[cell]; s < p.upper_start[cell + 1]; ++s) clear(s);
  }
  for (Index s = p.first_ghost_slot(); s < p.n_slots(); ++s) {
    if (is_marked[p.ghost_row[s - p.first_ghost_slot()]] != 0) clear(s);
  }
}

template <int D, int N>
void TransportSystem<D, N>::factor(const StepControl& control) {
  const ScopedTimer timer("scalar set-up");
  if (control.renews_aggregates) return amg_.rebuild();
  amg_.update();
}

template <int D, int N>
void TransportSystem<D, N>::set_right_side(double unit) {
  const T scales = row_scales_ / -unit;
  for (Index cell = 0; cell < matrix_.n_rows(); ++cell) {
    const T scaled_residual = transport_.residual[cell] * scales;
    for (int k = 0; k < N; ++k)
      right_side_[cell * N + k] = static_cast<float>(scalar_at(scaled_residual, k));
  }
}

template <int D, int N>
void TransportSystem<D, N>::solve(std::span<float> step) {
  const ScopedTimer timer("scalar solve");
  set_right_side(1);
  amg_.apply(right_side_, step);
}

template <int D, int N>
void TransportSystem<D, N>::solve_closely(std::span<float> step, double unit) {
  const ScopedTimer timer("scalar solve");
  set_right_side(unit);
  gmres_.solve(matrix_.pattern().communicator(), matrix_, amg_, right_side_, step, {0.03, 10});
}

template class TransportSystem<2, 1>;
template class TransportSystem<2, 2>;
template class TransportSystem<3, 1>;
template class TransportSystem<3, 2>;

}  // namespace thalweg
