#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <numbers>

#include "mesh/build/box.hpp"
#include "mesh/core/facet.hpp"
#include "mesh/partition/distribute.hpp"
#include "mesh/search/locate.hpp"
#include "mesh/search/wall_distance.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using test::Cells;

namespace {

template <class Exact>
double distance_error(const Mesh& mesh, const std::vector<int>& walls, Exact exact) {
  const Array<double> distance = find_nearest_walls(mesh, walls).distances;
  double error = 0;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    error += std::abs(distance[cell] - exact(mesh.cell_centre[cell]));
  }
  return error;
}

// Makes the first face of a patch the patch 'wall', which comes before it.
void split_off_wall(MeshShare& mesh, int patch) {
  const Index first = mesh.patches[patch].first_face++;
  mesh.patches.insert(mesh.patches.begin() + patch, {"wall", first, first + 1});
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("the distance to two walls is exact on any cells and ranks, and infinite to none") {
    for (const Cells cells : {Cells::boxes, Cells::simplices, Cells::polyhedra}) {
      for (const int dimension : {2, 3}) {
        const MeshShare whole = test::unit_mesh({dimension, 4, cells, 3});
        test::on_ranks(3, [&](Communicator& ranks) {
          const Mesh mesh = distribute(whole, {}, ranks);
          CHECK(distance_error(mesh, {0, 3},
                               [](const Vec3& x) { return std::min(x[0], 1 - x[1]); }) < 1e-12);
          for (const double distance : find_nearest_walls(mesh, {}).distances)
            CHECK(std::isinf(distance));
        });
      }
    }
  }

  TEST_CASE("the direction leads from the nearest wall, or along a corner's bisector") {
    for (const int dimension : {2, 3}) {
      test::on_ranks(2, [&](Communicator& ranks) {
        const Mesh mesh =
            distribute(box_mesh({.dimension = dimension, .cells = {4, 4, 4}}), {}, ranks);
        const Array<Vec3> directions = find_nearest_walls(mesh, {0, 2}).directions;
        for (Index cell = 0; cell < mesh.n_cells; ++cell) {
          const Vec3& x = mesh.cell_centre[cell];
          const Vec3 way{x[0] < x[1] + 0.1 ? 1.0 : 0.0, x[1] < x[0] + 0.1 ? 1.0 : 0.0, 0};
          CHECK(norm(directions[cell] - way / norm(way)) < 1e-12);
        }
      });
    }
  }

  TEST_CASE("a small wall is seen from ranks without it, and across periodic seams") {
    MeshShare whole = box_mesh({.cells = {8, 3, 8}});
    split_off_wall(whole, 2);  // 0 < x, z < 1/8 at y = 0.
    test::on_ranks(3, [&](Communicator& ranks) {
      const Mesh mesh = distribute(whole, {{"xmin", "xmax"}, {"zmin", "zmax"}}, ranks);
      const auto gap = [](double x) { return std::max(0.0, std::min(x - 0.125, 1 - x)); };
      CHECK(distance_error(mesh, {0}, [&](const Vec3& x) {
              return norm({gap(x[0]), x[1], gap(x[2])});
            }) < 1e-12);
    });
  }

  TEST_CASE("a wall is seen across a rotational seam") {
    MeshShare whole = box_mesh({2, {1, 0, 0}, {2, std::numbers::pi / 2, 0}, {3, 8, 1}});
    for (Vec3& p : whole.points) p = {p[0] * std::cos(p[1]), p[0] * std::sin(p[1]), 0};
    split_off_wall(whole, 0);
    test::on_ranks(2, [&](Communicator& ranks) {
      const Mesh mesh = distribute(whole, {{"ymin", "ymax"}}, ranks);
      const Array<double> distance = find_nearest_walls(mesh, {0}).distances;
      for (Index cell = 0; cell < mesh.n_cells; ++cell) {
        // Far from the wall itself, the nearest point is the end of its image, at (0, 1).
        if (mesh.cell_id[cell] / 3 != 5) continue;
        CHECK(distance[cell] == doctest::Approx(norm(mesh.cell_centre[cell] - Vec3{0, 1, 0})));
      }
    });
  }

  TEST_CASE("points are found in cells, between them, and on or just off the boundary") {
    for (const int dimension : {2, 3}) {
      const double z = dimension == 3 ? 0.1 : 0;
      const std::vector<Vec3> points{{0.3, 0.6, z},   {0.5, 0.5, z}, {1, 0.1, z},
                                     {0.6, -0.01, z}, {0, 0, 0},     {0.6, -0.1, z}};
      const GlobalIndex ids[] = {9, 5, 3, 2, 0};
      for (const int n_threads : {1, 3}) {
        test::on_ranks(n_threads, [&](Communicator& ranks) {
          const Mesh mesh =
              distribute(box_mesh({.dimension = dimension, .cells = {4, 4, 4}}), {}, ranks);
          const auto found = locate_points(mesh, points);
          CHECK(!found[5].found());
          for (int i = 0; i < 5; ++i) {
            CHECK(ranks.sum(found[i].cell >= 0 ? 1 : 0) == 1);
            if (found[i].rank != ranks.rank()) continue;
            CHECK(mesh.cell_id[found[i].cell] == ids[i]);
            CHECK((found[i].boundary_face >= 0) == (i >= 2));
          }
        });
      }
    }
  }
}

TEST_CASE("each polyhedron holds its own centre") {
  Communicator alone;
  for (const int dimension : {2, 3}) {
    const Mesh mesh = distribute(test::unit_mesh({dimension, 3, Cells::polyhedra}), {}, alone);
    const auto found = locate_points(mesh, mesh.cell_centre);
    for (Index cell = 0; cell < mesh.n_cells; ++cell) CHECK(found[cell].cell == cell);
  }
}

TEST_CASE("the distance to a triangle is the least over a fine sampling of it") {
  CHECK(rc::check([] {
    const auto coordinate = [] { return *rc::gen::resize(100, rc::gen::inRange(-4, 5)) / 4.0; };
    const auto point = [&] { return Vec3{coordinate(), coordinate(), coordinate()}; };
    const Facet facet{point(), point(), point()};
    const Vec3 x = point();
    const int n = 20;
    double sampled = 1e9;
    for (int i = 0; i <= n; ++i) {
      for (int j = 0; i + j <= n; ++j) {
        sampled =
            std::min(sampled, norm((i * facet.a + j * facet.b + (n - i - j) * facet.c) / n - x));
      }
    }
    const double distance = std::sqrt(facet.squared_distance(x));
    RC_ASSERT(distance <= sampled + 1e-12);
    RC_ASSERT(distance >= sampled - 2.0 / n);
  }));
}
