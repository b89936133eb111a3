#include <doctest/doctest.h>

#include "linalg/error.hpp"
#include "mesh/build/box.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/partition/distribute.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;

TEST_SUITE("parallel") {
  TEST_CASE("a stretched box has its exact sizes on any rank count") {
    for (const int dimension : {2, 3}) {
      for (const int n_threads : {1, 3}) {
        test::on_ranks(n_threads, [&](Communicator& ranks) {
          const Box box{dimension, {1, 1, 1}, {3, 4, 5}, {6, 5, 4}, {4, 1, 1}};
          const MeshQuality quality = measure_quality(distribute(box_mesh(box), {}, ranks));
          const double depth = dimension == 2 ? 1 : 4;
          CHECK(quality.n_cells == 30 * depth);
          CHECK(quality.n_faces == (dimension == 2 ? 71 : 434));
          CHECK(quality.volume == Approx(6 * depth));
          CHECK(quality.max_cell_volume / quality.min_cell_volume == Approx(4));
          CHECK(quality.volume_ratio.max == Approx(2));  // Widths 1, 2, 4, 4, 2, 1.
          CHECK(quality.aspect_ratio.max == Approx((dimension == 2 ? 0.6 : 1) * 7));
          CHECK(quality.non_orthogonality.max < 1e-10);
          CHECK(quality.boundaries[1].name == "xmax");
          CHECK(quality.boundaries[1].area == Approx(3 * depth));
          CHECK(quality.shapes[0].name == (dimension == 2 ? "quadrilaterals" : "hexahedra"));
        });
      }
    }
  }
}

TEST_CASE("an empty or huge box is refused") {
  CHECK_THROWS_WITH(box_mesh({.max = {1, 0, 1}}), doctest::Contains("along y"));
  CHECK_THROWS_WITH(box_mesh({.cells = {100000, 100000, 100000}}), doctest::Contains("limit"));
}
