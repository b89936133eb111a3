#include "solver/fv/transport_system.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {
namespace {

template <int N>
void add_to_diagonal(Block<N>& block, Point<N> values) {
#pragma GCC unroll 2
  for (int k = 0; k < N; ++k) block.add(k, k, lane(values, k));
}

}  // namespace

template <int D, int N>
TransportSystem<D, N>::TransportSystem(const ScalarTransport<D, N>& transport,
                                       const Array<T>* units)
    : transport_(transport),
      connectivity_(transport.support.connectivity),
      units_(units),
      matrix_(connectivity_.pattern(), Couplings::packed),
      amg_(matrix_, {.aggregate_size = transport.support.stencil.mesh.dimension == 2 ? 4 : 8,
                     .ilu = {.pivots_only = true}}),
      right_side_(matrix_.vector_size()) {}

template <int D, int N>
[[gnu::flatten]] void TransportSystem<D, N>::add_interior_faces() {
  using Values = Batches<N>;
  const Stencil& stencil = transport_.support.stencil;
  stencil.faces.for_each_batch([&](const FaceBatch& face) {
    Values diffusive = transport_.face_diffusivities(face) * face.conductance;
    if (N == 1 && transport_.is_bounded())
      diffusive[0] +=
          limit_share * face.each([&](Index f) { return transport_.limit_stiffness[f]; });
    const Batch flux = face.read(transport_.carrier.mass_fluxes);
    const ByLane for_owner(
        Values::of([&](int k) { return upwind_coefficient(diffusive[k], flux); }));
    const ByLane for_neighbour(
        Values::of([&](int k) { return upwind_coefficient(diffusive[k], -flux); }));
    const auto couple = [&](Index row, Index column, Index slot, T coefficient) {
      diagonal_[row] += coefficient;
      const Point<N> entry =
          in_row_units(units_ != nullptr ? coefficient * (*units_)[column] : coefficient);
      if (slot == row) return add_to_diagonal(matrix_[row], -entry);  // Its own periodic image.
      matrix_.diagonal_coupling(slot) -= entry;
    };
    face.for_each_lane([&](int lane) {
      const Index f = face.first + lane, owner = face.owners[lane], other = face.neighbours[lane];
      couple(owner, other, connectivity_.owner_slot(f), for_owner[lane]);
      if (other < stencil.n_cells())
        couple(other, owner, connectivity_.neighbour_slot(f), for_neighbour[lane]);
    });
  });
}

template <int D, int N>
void TransportSystem<D, N>::assemble() {
  const ScopedTimer timer("scalar assembly");
  const Carrier& carrier = transport_.carrier;
  const Stencil& stencil = transport_.support.stencil;
  matrix_.set_zero();
  diagonal_.assign(stencil.n_total_cells(), T{});
  add_interior_faces();
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    diagonal_[stencil.mesh.owner[size_of(stencil.faces) + b]] += upwind_coefficient(
        transport_.boundary[b].coefficient, carrier.mass_fluxes[size_of(stencil.faces) + b]);
  }
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    diagonal_[cell] += carrier.time.now * carrier.density * stencil.mesh.cell_volume[cell];
    if (!transport_.extra_outflow.empty())
      diagonal_[cell] += transport_.extra_outflow[cell] > 0 ? transport_.extra_outflow[cell] : T{};
    add_to_diagonal(
        matrix_[cell],
        in_row_units(units_ != nullptr ? diagonal_[cell] * (*units_)[cell] : diagonal_[cell]));
  }
}

template <int D, int N>
void TransportSystem<D, N>::isolate(int lane, const Array<char>& is_marked) {
  const Pattern& p = matrix_.pattern();
  const auto clear = [&](Index slot) { set_lane(matrix_.diagonal_coupling(slot), lane, 0); };
  for (Index cell = 0; cell < p.n_rows; ++cell) {
    if (is_marked[cell] == 0) continue;
    for (int k = 0; k < N; ++k) matrix_[cell].set(lane, k, 0);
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
  diagonal_ = Array<T>();
  if (control.renews_aggregates) return amg_.rebuild();
  if (control.keeps_coarse_levels) return amg_.update_finest();
  amg_.update();
}

template <int D, int N>
void TransportSystem<D, N>::set_right_side(double unit) {
  const auto right_side = as_points<N>(std::span(right_side_));
  const double scale = -1 / unit;
  for (Index cell = 0; cell < matrix_.n_rows(); ++cell)
    right_side[cell] = in_row_units(scale * transport_.residual[cell]);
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
