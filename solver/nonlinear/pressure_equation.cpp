#include "solver/nonlinear/pressure_equation.hpp"

#include "linalg/timings.hpp"

namespace thalweg {
namespace {

constexpr int most_iterations = 50;

AmgSettings pressure_multigrid() {
  return {
      .aggregate_size = 8, .cycle = Cycle::k, .ilu = {.pivots_only = true}, .is_symmetric = true};
}

}  // namespace

template <int D>
PressureEquation<D>::PressureEquation(const FlowEquations<D>& flow)
    : mobility(flow.stencil.n_total_cells(), 1.0),
      flow_(flow),
      stencil_(flow.stencil),
      connectivity_(flow.support.connectivity),
      matrix_(connectivity_.pattern(), Couplings::exact, LastUnknown::differences),
      amg_(matrix_, pressure_multigrid()),
      right_side_(stencil_.n_cells()),
      solution_(stencil_.n_cells()) {}

template <int D>
void PressureEquation<D>::assemble(bool revises_aggregates) {
  const ScopedTimer timer("pressure matrix");
  stencil_.mesh.halo.exchange(mobility);
  const Index n_cells = stencil_.n_cells();
  if (unit_ == 0) {
    for (Index cell = 0; cell < n_cells; ++cell) {
      const double width =
          stencil_.mesh.cell_volume[cell] / std::pow(stencil_.mesh.cell_width(cell), 2);
      unit_ = std::max(unit_, width * mobility[cell]);
    }
    unit_ = stencil_.communicator().max(unit_);
  }
  // The cross terms left out at an oblique face can double its flux, so it counts up to double.
  const auto obliquity = [&](Index f) {
    if (stencil_.is_orthogonal || least_thickness > 0) return 1.0;
    const Vec4 across = stencil_.faces[f].area * stencil_.faces[f].reach();
    return 2 - dot<D>(across, across) / dot<D>(stencil_.delta(f), stencil_.delta(f));
  };
  matrix_.set_zero();
  diagonal_.assign(stencil_.n_total_cells(), 0.0F);
  const auto add = [&](Index cell, float value) { matrix_[cell].columns[0] += value; };
  for (Index f = 0; f < size_of(stencil_.faces); ++f) {
    const InteriorFace face = stencil_.faces[f];
    const auto k = static_cast<float>(
        obliquity(f) * conductance(face) *
        in_series(f, 0.5 * (mobility[face.owner] + mobility[face.neighbour])) / unit_);
    diagonal_[face.owner] += k;
    diagonal_[face.neighbour] += k;
    matrix_.add(face.owner, connectivity_.owner_slot(f), {-k});
    if (face.neighbour < n_cells)
      matrix_.add(face.neighbour, connectivity_.neighbour_slot(f), {-k});
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const BoundaryFace& face = stencil_.boundary[b];
    if (!is_open(b)) continue;
    add(face.cell,
        static_cast<float>(conductance(face) *
                           in_series(size_of(stencil_.faces) + b, mobility[face.cell]) / unit_));
  }
  for (const Index cell : flow_.boundaries.pinned_cells())
    add(cell, diagonal_[cell] > 0 ? diagonal_[cell] : 1);
  if (revises_aggregates) return amg_.rebuild();
  amg_.update();
}

template <int D>
void PressureEquation<D>::add_outflow(Array<State<D>>& field, Array<double>& imbalance) const {
  stencil_.exchange(field);
  for (Index f = 0; f < size_of(stencil_.faces); ++f) {
    const InteriorFace face = stencil_.faces[f];
    const double w = flow_.face_drag().weights(f, face.weight).velocity;
    const Vec4 velocity = (w * field[face.owner] + (1 - w) * field[face.neighbour]).velocity();
    const double flux = open_share(f) * flow_.density * dot<D>(velocity, face.area);
    imbalance[face.owner] += flux;
    imbalance[face.neighbour] -= flux;
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const BoundaryFace& face = stencil_.boundary[b];
    if (!flow_.boundaries[b].fixes_pressure()) continue;
    imbalance[face.cell] += flow_.density * dot<D>(field[face.cell].velocity(), face.area);
  }
}

template <int D>
void PressureEquation<D>::add_jump(const FaceZone& zone, double rise,
                                   Array<double>& imbalance) const {
  for (std::size_t k = 0; k < zone.faces.size(); ++k) {
    const InteriorFace face = stencil_.faces[zone.faces[k]];
    const double flux = flow_.density * conductance(face) * zone.signs[k] * rise;
    imbalance[face.owner] += flux;
    imbalance[face.neighbour] -= flux;
  }
}

template <int D>
int PressureEquation<D>::solve(const Array<double>& imbalance, Array<State<D>>& field,
                               double tolerance) {
  const ScopedTimer timer("pressure solve");
  double largest = 0;
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    largest = std::max(largest, std::abs(imbalance[cell]));
  }
  largest = stencil_.communicator().max(largest);
  const double scale = largest > 0 ? -1 / largest : 0;
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    right_side_[cell] = static_cast<float>(imbalance[cell] * scale);
  }
  const KrylovResult result = cg_.solve(stencil_.communicator(), matrix_, amg_, right_side_,
                                        solution_, {tolerance, most_iterations});
  const double unit = largest / (flow_.density * unit_);
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    field[cell] = State<D>::of(field[cell].velocity(), solution_[cell] * unit);
  }
  return result.iterations;
}

template <int D>
void PressureEquation<D>::find_push(Array<State<D>>& field, Array<Vec4>& push) const {
  stencil_.exchange(field);
  push.assign(stencil_.n_total_cells(), Vec4{});
  for (Index f = 0; f < size_of(stencil_.faces); ++f) {
    const InteriorFace face = stencil_.faces[f];
    const double w = flow_.face_drag().weights(f, face.weight).pressure;
    const Vec4 force =
        open_share(f) * (field[face.owner] - field[face.neighbour]).pressure() * face.area;
    push[face.owner] += (1 - w) * force;
    push[face.neighbour] += w * force;
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const BoundaryFace& face = stencil_.boundary[b];
    if (flow_.boundaries[b].fixes_pressure())
      push[face.cell] += field[face.cell].pressure() * face.area;
  }
}

template class PressureEquation<2>;
template class PressureEquation<3>;

}  // namespace thalweg
