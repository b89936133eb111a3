#include "mesh/build/agglomerate.hpp"
#include "mesh/partition/distribute.hpp"

#include <doctest/doctest.h>

#include "tests/support/meshes.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;
using test::Cells;

namespace {

// The unit square or cube, whatever the groups are.
void check_agglomerate(Communicator& ranks, int dimension, Cells cells) {
  const Mesh fine =
      distribute(test::unit_mesh({.dimension = dimension, .n = 4, .cells = cells}), {}, ranks);
  Array<Index> group(fine.n_cells);
  for (Index cell = 0; cell < fine.n_cells; ++cell) group[cell] = cell / 3;
  const Mesh mesh = agglomerate(fine, group, (fine.n_cells + 2) / 3);

  Array<Vec3> opening(mesh.n_total_cells());
  double surface = 0;
  for (Index f = 0; f < mesh.n_faces(); ++f) {
    opening[mesh.owner[f]] += mesh.face_area[f];
    if (f < mesh.n_interior_faces) {
      CHECK(mesh.owner[f] < mesh.neighbour[f]);
      opening[mesh.neighbour[f]] -= mesh.face_area[f];
    } else {
      surface += norm(mesh.face_area[f]);
    }
  }
  double moment = 0;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    CHECK(norm(opening[cell]) < 1e-14);
    moment += mesh.cell_volume[cell] * mesh.cell_centre[cell][0];
  }
  CHECK(ranks.sum(moment) == Approx(0.5));
  CHECK(ranks.sum(surface) == Approx(2 * dimension));
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("across a periodic pair, a group sees its neighbour one period away") {
    test::on_ranks(2, [](Communicator& ranks) {
      const Mesh fine = distribute(test::unit_mesh({.n = 6}), {{"xmin", "xmax"}}, ranks);
      Array<Index> group(fine.n_cells);
      for (Index cell = 0; cell < fine.n_cells; ++cell) group[cell] = cell / 4;
      const Mesh mesh = agglomerate(fine, group, (fine.n_cells + 3) / 4);
      Array<Vec3> sources = mesh.cell_centre;
      mesh.halo.exchange(sources);
      for (const Seam& seam : mesh.seams) {
        double area = 0;
        for (const Index f : seam.faces) {
          area += norm(mesh.face_area[f]);
          const Index ghost = mesh.neighbour[f];
          CHECK(norm(mesh.cell_centre[ghost] + seam.translation - sources[ghost]) < 1e-14);
        }
        CHECK(ranks.sum(area) == Approx(1));
      }
      CHECK(mesh.seams.size() == 2);
    });
  }

  TEST_CASE("agglomerated cells are closed, and fill the domain") {
    test::on_ranks(2, [](Communicator& ranks) {
      for (const int dimension : {2, 3}) {
        for (const Cells cells : {Cells::boxes, Cells::simplices, Cells::polyhedra})
          check_agglomerate(ranks, dimension, cells);
      }
    });
  }
}
