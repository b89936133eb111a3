#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "mesh/build/box.hpp"
#include "mesh/build/face_zones.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/core/solid_walls.hpp"
#include "mesh/core/submesh.hpp"
#include "mesh/coupling/overlap.hpp"
#include "mesh/coupling/period.hpp"
#include "mesh/partition/distribute.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;

namespace {

int any_count(int least, int end) { return *rc::gen::resize(100, rc::gen::inRange(least, end)); }

// The rectangle [0, width] x [0, 1] with a bulge along z, facing up or down.
std::vector<Polygon> sheet(int nx, int ny, double width, double bulge, bool faces_up) {
  const auto at = [&](int i, int j) {
    const double x = width * i / nx, y = 1.0 * j / ny;
    return Vec3{x, y, 16 * bulge * x * (1 - x) * y * (1 - y)};
  };
  std::vector<Polygon> faces;
  for (int k = 0; k < nx * ny; ++k) {
    const int i = k % nx, j = k / nx;
    faces.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
    if (!faces_up) std::ranges::reverse(faces.back());
  }
  return faces;
}

}  // namespace

TEST_CASE("the pieces and bare parts of an overlap close every face") {
  CHECK(rc::check([] {
    const bool is_partial = *rc::gen::arbitrary<bool>();
    const double bulge = any_count(0, 3) * 0.05;
    const std::array sides{
        sheet(any_count(3, 7), any_count(3, 7), 1, bulge, true),
        sheet(any_count(3, 7), any_count(3, 7), is_partial ? 0.63 : 1, bulge, false)};
    Overlap overlap(sides[0], sides[1], 3);
    std::array<std::vector<Fragment>, 2> left;
    for (const int side : {0, 1}) {
      for (const Polygon& face : sides[side])
        left[side].push_back({size_of(left[side]), area_of(face)});
    }
    overlap.close(left, {std::vector<bool>(sides[0].size()), std::vector<bool>(sides[1].size())});
    RC_ASSERT(std::abs(overlap.bare_shares[0] - (is_partial ? 0.37 : 0)) < 0.03);
    RC_ASSERT(overlap.bare[1].empty());
    for (const int side : {0, 1}) {
      for (const Piece& piece : overlap.pieces)
        left[side][piece.faces[side]].area -= (1 - 2 * side) * piece.area;
      for (const Fragment& part : overlap.bare[side]) left[side][part.face].area -= part.area;
      for (const Fragment& rest : left[side]) RC_ASSERT(norm(rest.area) < 1e-5);
    }
  }));
}

TEST_CASE("the turn between two meshes of a curved side is found from their corners") {
  CHECK(rc::check([] {
    const Motion turn = turn_about({-2, 0.3, 0}, any_count(5, 170) * 0.0174 * Vec3{0, 0.96, 0.28});
    std::vector<Polygon> second = sheet(5, 3, 0.8, 0, false);
    for (Polygon& face : second) std::ranges::transform(face, face.begin(), turn);
    const std::vector<Motion> found = likely_periods(sheet(4, 6, 0.8, 0, true), second, 3);
    RC_ASSERT(norm(found.at(0)({1, 2, 3}) - turn({1, 2, 3})) < 1e-9);
  }));
}

TEST_CASE("a face zone points one way, and as a baffle has two sides") {
  MeshShare mesh = box_mesh({.cells = {4, 3, 2}});
  FaceZone& zone = mesh.face_zones.emplace_back(FaceZone{"plate"});
  for (Index f = 0; f < mesh.n_interior_faces(); ++f) {
    if (std::abs(measure_face(mesh.points, mesh.face_points[f]).centre[0] - 0.5) > 1e-9) continue;
    zone.faces.push_back(f);
    if (zone.faces.size() % 2 == 0) continue;
    std::swap(mesh.owner[f], mesh.neighbour[f]);
    std::ranges::reverse(mesh.face_points.edit(f));
  }
  CHECK(orient(mesh, zone, Vec3{-3, 4, 0}) == Approx(0.6));
  for (std::size_t k = 0; k < zone.faces.size(); ++k)
    CHECK(zone.signs[k] * measure_face(mesh.points, mesh.face_points[zone.faces[k]]).area[0] < 0);
  split_into_baffles(mesh, {"plate"});
  CHECK(mesh.patches.back().end_face - mesh.patches.back().first_face == 12);
  test::on_ranks(2,
                 [&](Communicator& ranks) { CHECK(distribute(mesh, {}, ranks).n_regions == 2); });
}

TEST_SUITE("parallel") {
  TEST_CASE("two solid slabs part the fluid into three closed regions on any number of ranks") {
    MeshShare whole = box_mesh({.cells = {8, 3, 3}});
    for (const Vec3& centre : measure_cells(whole).cell_centre) {
      const int layer = static_cast<int>(8 * centre[0]);
      whole.cell_material.push_back(layer == 2 ? 1 : layer == 5 ? 2 : 0);
    }
    for (const int n_ranks : {1, 2, 5}) {
      test::on_ranks(n_ranks, [&](Communicator& ranks) {
        Mesh mesh = distribute(whole, {}, ranks);
        find_solid_walls(mesh, {"a", "b"});
        const Submesh fluid = fluid_of(mesh), solids = solids_of(mesh);
        CHECK(fluid.mesh.n_regions == 3);
        CHECK(solids.mesh.n_global_cells == 18);
        for (const Submesh* part : {&fluid, &solids}) {
          CHECK(ranks.sum(part->mesh.n_faces() - part->first_contact) == 36);
          CHECK(measure_quality(part->mesh).openness.max < 1e-12);
        }
      });
    }
  }
}
