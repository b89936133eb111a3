// Scalars on a support of their own, without the flow's equations.
#include <doctest/doctest.h>

#include "mesh/partition/distribute.hpp"
#include "solver/fv/transport_system.hpp"
#include "tests/support/meshes.hpp"

namespace thalweg::test {

// phi'' = 0 between phi(0) = 0 and phi(1) = 1.
TEST_CASE("conduction through a solid converges to the straight line") {
  Communicator alone;
  const Mesh mesh = distribute(unit_mesh({.cells = Cells::simplices}), {}, alone);
  const Support<2> support(mesh, GradientScheme::least_squares);
  const Array<double> at_rest(mesh.n_faces(), 0.0);
  const TimeWeights steady;
  ScalarTransport<2, 1> transport(support, {at_rest, steady, 1, false}, {});
  std::ranges::fill(transport.diffusivity, 1.0);
  for (Index b = 0; b < mesh.n_boundary_faces(); ++b) {
    const BoundaryFace& face = support.stencil.boundary[b];
    if (std::abs(face.normal[0]) > 0.5)
      transport.boundary[b] = {
          .value = face.normal[0] > 0 ? 1.0 : 0.0, .coefficient = face.conductance, .share = 1};
  }
  TransportSystem<2, 1> system(transport, nullptr);
  system.set_row_units(1);
  system.assemble();
  system.factor({.renews_aggregates = true});
  std::vector<float> step(mesh.n_cells);
  for (int k = 0; k < 30; ++k) {
    transport.update_gradients();
    std::ranges::fill(transport.residual, 0.0);
    transport.add_residual();
    system.solve_closely(step, 1);
    for (Index cell = 0; cell < mesh.n_cells; ++cell) transport.value[cell] += step[cell];
  }
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    CHECK(transport.value[cell] == doctest::Approx(mesh.cell_centre[cell][0]).epsilon(1e-7));
}

}  // namespace thalweg::test
