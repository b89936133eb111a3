#include <doctest/doctest.h>

#include <numbers>

#include "mesh/build/box.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/partition/distribute.hpp"
#include "mesh/partition/partition.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;
using doctest::Contains;
using std::numbers::pi;
using test::Cells;

namespace {

void check_ordering(const Mesh& mesh) {
  bool ordered = std::is_sorted(mesh.owner.begin(), mesh.owner.begin() + mesh.n_interior_faces);
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    ordered = ordered && mesh.owner[face] < std::min(mesh.neighbour[face], mesh.n_cells);
  }
  CHECK(ordered);
  CHECK(mesh.patches.front().first_face == mesh.n_interior_faces);
  CHECK(mesh.patches.back().end_face == mesh.n_faces());
}

// A sector of the ring 1 < r < 2, between the sides ymin and ymax, then turned and moved.
MeshShare sector(int dimension, double angle, double twist, const Motion& placement) {
  return test::unit_mesh(
      {.dimension = dimension, .n = 6, .mapping = [&](const Vec3& p) {
         const double phi = angle * p[1] + twist * (p[2] * p[2] + p[0]);
         return placement({(1 + p[0]) * std::cos(phi), (1 + p[0]) * std::sin(phi), p[2]});
       }});
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("every cell lands on one rank with its geometry, its zone and true ghosts") {
    for (const Cells cells : {Cells::boxes, Cells::simplices, Cells::polyhedra}) {
      for (const int dimension : {2, 3}) {
        MeshShare whole = test::unit_mesh({dimension, 4, cells});
        whole.zones.push_back({"some", {1, 5, 11}});
        whole.warnings.emplace_back("odd");
        const Geometry exact = measure_cells(whole);
        test::on_ranks(3, [&](Communicator& ranks) {
          const Mesh mesh = distribute(ranks.is_root() ? whole : MeshShare{}, {}, ranks);
          check_ordering(mesh);
          CHECK(mesh.warnings == whole.warnings);
          Array<GlobalIndex> ids = mesh.cell_id;
          Array<GlobalIndex> all = ranks.all_gather(ids);
          std::ranges::sort(all);
          CHECK(size_of(all) == whole.n_cells);
          CHECK(std::ranges::adjacent_find(all) == all.end());
          ids.resize(mesh.n_total_cells());
          mesh.halo.exchange(ids);
          double error = 0;
          for (Index cell = 0; cell < mesh.n_total_cells(); ++cell) {
            error = std::max(error, norm(mesh.cell_centre[cell] - exact.cell_centre[ids[cell]]));
          }
          CHECK(error < 1e-14);
          GlobalIndex id_sum = 0;
          for (const Index cell : mesh.zones[0].cells) id_sum += ids[cell];
          CHECK(ranks.sum(id_sum) == 17);
          CHECK(measure_quality(mesh).n_faces == whole.n_faces());
        });
      }
    }
  }

  TEST_CASE("two cells go to four ranks") {
    test::on_ranks(4, [](Communicator& ranks) {
      const Mesh mesh = distribute(box_mesh({.cells = {2, 1, 1}}), {{"xmin", "xmax"}}, ranks);
      CHECK(ranks.sum(mesh.n_cells) == 2);
      CHECK(mesh.patches.size() == 4);
      CHECK(measure_quality(mesh).volume == Approx(1));
    });
  }

  TEST_CASE("regions are numbered by their first cells, and a periodic pair joins two") {
    ElementMesh strips = test::unit_elements({.n = 5});
    WideRagged kept;
    for (Index cell = 0; cell < 25; ++cell) {
      if (cell % 5 % 2 == 0) kept.push_back(strips.elements[2][cell]);
    }
    strips.elements[2] = kept;
    const MeshShare whole = assemble(connect_elements(strips));
    test::on_ranks(2, [&](Communicator& ranks) {
      const Mesh mesh = distribute(whole, {}, ranks);
      CHECK(mesh.n_regions == 3);
      for (Index cell = 0; cell < mesh.n_cells; ++cell) {
        CHECK(mesh.cell_region[cell] == mesh.cell_id[cell] % 3);
      }
      CHECK(distribute(whole, {{"xmin", "xmax"}}, ranks).n_regions == 2);
    });
  }

  TEST_CASE("a periodic box of 1, 2 or 8 cells has no seam") {
    for (const int dimension : {2, 3}) {
      for (const int n : {1, 2, 8}) {
        for (const int n_threads : {1, 2, 3}) {
          test::on_ranks(n_threads, [&](Communicator& ranks) {
            const Mesh mesh =
                distribute(box_mesh({dimension, {}, {0.5 * n, 1.5, 1}, {n, 3, 2}}),
                           {{"xmin", "xmax"}, {"xmax", "xmin"}, {"ymax", "ymin"}}, ranks);
            CHECK(size_of(mesh.patches) == 2 * dimension - 4);
            CHECK(mesh.turned_ghosts.empty());
            CHECK(norm(mesh.seams[0].translation - Vec3{0.5 * n, 0, 0}) < 1e-14);
            CHECK(norm(mesh.seams[3].translation - Vec3{0, 1.5, 0}) < 1e-14);
            CHECK(ranks.sum(size_of(mesh.seams[1].faces)) == 3 * (dimension - 1));
            double error = 0;
            for (Index f = 0; f < mesh.n_interior_faces; ++f) {
              const Vec3 line =
                  mesh.cell_centre[mesh.neighbour[f]] - mesh.cell_centre[mesh.owner[f]];
              error =
                  std::max(error, norm(line - 0.5 / norm(mesh.face_area[f]) * mesh.face_area[f]));
            }
            CHECK(error < 1e-14);
          });
        }
      }
    }
  }

  TEST_CASE("the rotation of a sector is found, also if twisted, skew or half a ring") {
    const Motion skew{{Vec3{2, -1, 2} / 3, Vec3{2, 2, -1} / 3, Vec3{-1, 2, 2} / 3}, {5, -3, 7}};
    for (const int dimension : {2, 3}) {
      for (const double angle : {0.1, pi / 2, pi}) {
        for (const double twist : {0.0, 0.05}) {
          const Motion placement = dimension == 3 ? skew : Motion{.shift = {5, -3, 0}};
          const MeshShare whole = sector(dimension, angle, twist, placement);
          test::on_ranks(2, [&](Communicator& ranks) {
            const Mesh mesh = distribute(whole, {{"ymin", "ymax"}}, ranks);
            const Motion found = placement.inverse().after(mesh.seams[0].motion.after(placement));
            CHECK(norm(found({1, 0, 1}) - Vec3{std::cos(angle), std::sin(angle), 1}) < 1e-11);
            CHECK(ranks.sum(size_of(mesh.turned_ghosts)) == (dimension == 2 ? 12 : 72));
            // The vector from the axis to a cell turns into that of its image.
            Array<Vec3> arms = mesh.cell_centre;
            for (Vec3& arm : arms) arm -= placement.shift;
            mesh.halo.exchange(arms);
            double error = 0;
            for (const auto& [cell, rotation] : mesh.turned_ghosts) {
              error += norm(placement.shift + rotation * arms[cell] - mesh.cell_centre[cell]);
            }
            CHECK(error < 1e-9);
          });
        }
      }
    }
  }

  TEST_CASE(
      "a pair that does not match stays two patches, and a wrong one is refused on all ranks") {
    MeshShare whole = box_mesh({2, {}, {1, 1, 0}, {2, 4, 1}});
    whole.points[8][1] += 0.1;  // (1, 0.5)
    test::on_ranks(2, [&](Communicator& ranks) {
      CHECK(distribute(whole, {{"xmin", "xmax"}}, ranks).patches.size() == 4);
      CHECK_THROWS_WITH(distribute(whole, {{"xmin", "top"}}, ranks), Contains("it has xmin, xmax"));
      CHECK_THROWS_WITH(distribute(whole, {{"xmin", "xmin"}}, ranks), Contains("not itself"));
    });
  }
}

TEST_CASE("the sides of a pair that a file rounded get exactly opposite areas") {
  MeshShare whole = box_mesh({.cells = {2, 3, 3}});
  for (Index i = 0; i < size_of(whole.points); ++i) whole.points[i][1] += 1e-6 * std::sin(i * i);
  Communicator alone;
  const Mesh mesh = distribute(whole, {{"xmin", "xmax"}}, alone);
  for (const Index face : mesh.seams[0].faces) {
    const Index other = std::ranges::min(mesh.seams[1].faces, {}, [&](Index f) {
      return norm(mesh.face_centre[f] - mesh.face_centre[face]);
    });
    CHECK(norm(mesh.face_area[face] + mesh.face_area[other]) < 1e-15);
  }
}

TEST_CASE("renumbering gives a long strip the bandwidth of its width") {
  Communicator alone;
  const Mesh mesh = distribute(box_mesh({2, {}, {1, 1, 0}, {100, 4, 1}}), {}, alone);
  Index bandwidth = 0;
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    bandwidth = std::max(bandwidth, mesh.neighbour[face] - mesh.owner[face]);
  }
  CHECK(bandwidth <= 5);
}

TEST_CASE("partitions are balanced, short, and spare the strong couplings of thin cells") {
  // The counts of cut faces with normals along x and along y.
  const auto cuts = [](const Box& box, int n_parts) {
    const MeshShare mesh = box_mesh(box);
    const Array<Index> part = partition_cells(mesh, n_parts);
    for (int p = 0; p < n_parts; ++p) {
      CHECK(std::ranges::count(part, p) == Approx(1.0 * mesh.n_cells / n_parts).epsilon(0.03));
    }
    std::array<int, 2> counts{};
    for (Index f = 0; f < mesh.n_interior_faces(); ++f) {
      counts[mesh.neighbour[f] != mesh.owner[f] + 1] +=
          part[mesh.owner[f]] != part[mesh.neighbour[f]];
    }
    return counts;
  };
  const auto square = cuts({2, {}, {1, 1, 0}, {200, 200, 1}}, 4);
  CHECK(square[0] + square[1] < 1.3 * 400);
  // By count alone the best cut would be the 60 faces across y.
  CHECK(cuts({2, {}, {1, 1e-3, 0}, {60, 200, 1}}, 2)[1] <= 2);
}
