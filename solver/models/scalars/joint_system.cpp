#include "solver/models/scalars/joint_system.hpp"

#include "linalg/timings.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {

template <int D>
JointSystem<D>::JointSystem(const ModelContext<D>& context, const ScalarTransport<D, 1>& fluid,
                            const Solids<D>& solids)
    : whole_(context.whole),
      fluid_part_(*context.fluid_part),
      fluid_(fluid),
      solids_(solids),
      connectivity_(whole_),
      matrix_(connectivity_.pattern(), Couplings::exact, LastUnknown::differences),
      amg_(matrix_, {.aggregate_size = whole_.dimension == 2 ? 4 : 8,
                     .cycle = Cycle::k,
                     .ilu = {.pivots_only = true}}),
      right_side_(whole_.n_cells) {
  const Mesh& mesh = solids.part.mesh;
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    unit_ = std::max(unit_, solids.transport.diffusivity[cell] * mesh.cell_volume[cell] /
                                std::pow(mesh.cell_width(cell), 2));
  unit_ = whole_.communicator().max(unit_);
}

template <int D>
void JointSystem<D>::couple(Index cell, Index whole_face, double coefficient) {
  const Index slot = cell == whole_.owner[whole_face] ? connectivity_.owner_slot(whole_face)
                                                      : connectivity_.neighbour_slot(whole_face);
  matrix_.add(cell, slot, {static_cast<float>(-coefficient / unit_)});
  diagonal_[cell] += coefficient;
}

template <int D>
void JointSystem<D>::add_part(const ScalarTransport<D, 1>& transport, const Submesh& part) {
  const Mesh& mesh = part.mesh;
  const Carrier& carrier = transport.carrier;
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const double diffusive = implicit_conductance(transport, f), flux = carrier.mass_fluxes[f];
    couple(part.first_cell + mesh.owner[f], part.whole_face[f],
           upwind_coefficient(diffusive, flux));
    if (mesh.neighbour[f] < mesh.n_cells)
      couple(part.first_cell + mesh.neighbour[f], part.whole_face[f],
             upwind_coefficient(diffusive, -flux));
  }
  const auto add_own = [&](Index cell, double coefficient) {
    add(part.first_cell + cell, coefficient);
    diagonal_[part.first_cell + cell] += coefficient;
  };
  for (Index f = mesh.n_interior_faces; f < mesh.n_faces(); ++f) {
    const double coefficient = transport.boundary[f - mesh.n_interior_faces].coefficient;
    if (f < part.first_contact) {
      add_own(mesh.owner[f], upwind_coefficient(coefficient, carrier.mass_fluxes[f]));
    } else {
      couple(part.first_cell + mesh.owner[f], part.whole_face[f], coefficient);
    }
  }
  const Array<double>& volumes =
      transport.capacities.empty() ? mesh.cell_volume : transport.capacities;
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    add_own(cell, carrier.time.now * carrier.density * volumes[cell]);
}

template <int D>
void JointSystem<D>::assemble() {
  const ScopedTimer timer("scalar assembly");
  matrix_.set_zero();
  diagonal_.assign(whole_.n_cells, 0.0);
  add_part(fluid_, fluid_part_);
  add_part(solids_.transport, solids_.part);
}

template <int D>
void JointSystem<D>::factor(const StepControl& control) {
  const ScopedTimer timer("scalar set-up");
  if (control.renews_aggregates) return amg_.rebuild();
  amg_.update();
}

template <int D>
void JointSystem<D>::solve_closely(std::span<float> step, double unit) {
  const ScopedTimer timer("scalar solve");
  const Index first_solid = solids_.part.first_cell;
  for (Index cell = 0; cell < whole_.n_cells; ++cell) {
    const double residual =
        cell < first_solid ? fluid_.residual[cell] : solids_.transport.residual[cell - first_solid];
    right_side_[cell] = static_cast<float>(-residual / (unit * unit_));
  }
  gmres_.solve(whole_.communicator(), matrix_, amg_, right_side_, step, {0.01, 20});
}

template class JointSystem<2>;
template class JointSystem<3>;

}  // namespace thalweg
