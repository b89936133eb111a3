#include <doctest/doctest.h>

#include <numbers>

#include "mesh/build/box.hpp"
#include "mesh/build/join.hpp"
#include "mesh/core/cell_shapes.hpp"
#include "mesh/coupling/moving_mesh.hpp"
#include "mesh/partition/distribute.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;
using doctest::Contains;
using test::Cells;

namespace {

using std::numbers::pi;

// A unit mesh as a block whose side k has the name names[k], or none.
FaceList block(const test::UnitMesh& recipe, const std::string& zone,
               const std::vector<std::string>& names) {
  ElementMesh elements = test::unit_elements(recipe);
  std::ranges::transform(elements.points, elements.points.begin(), recipe.mapping);
  for (std::size_t k = 0; k < elements.groups.size(); ++k) {
    elements.groups[k].name = names[k];
    if (names[k].empty()) elements.groups[k].elements.clear();
  }
  FaceList faces = connect_elements(elements);
  faces.zones.push_back({zone, std::vector<Index>(faces.n_cells)});
  std::iota(faces.zones[0].cells.begin(), faces.zones[0].cells.end(), 0);
  return faces;
}

// Quarters of the ring from r to r + 1 and z to z + 1, whose cuts are joined. The rows of points
// along the cuts must match, so only the inside is disturbed.
void add_ring(std::vector<FaceList>& blocks, int dimension, int n, Cells cells, double r, double z,
              const std::string& zone, const std::array<std::string, 4>& names,
              const Motion& placement) {
  for (int quarter = 0; quarter < 4; ++quarter) {
    const auto mapping = [&](const Vec3& p) {
      const double angle = pi / 2 * (quarter + p[1] + 0.05 * std::sin(2 * pi * p[1]) * (1 + p[2]));
      return placement({(r + p[0]) * std::cos(angle), (r + p[0]) * std::sin(angle), z + p[2]});
    };
    blocks.push_back(block({dimension, n, cells, 1, 0, mapping}, zone,
                           {names[0], names[1], "", "", names[2], names[3]}));
  }
}

// The zone 'rotor' within a ring and, in 3D, under another, all meshed differently.
MeshShare machine(int dimension, Cells cells, const Motion& placement) {
  std::vector<FaceList> blocks;
  add_ring(blocks, dimension, 3, cells, 1, 0, "rotor", {"wall", "a", "wall", "a"}, placement);
  add_ring(blocks, dimension, 4, Cells::boxes, 2, 0, "stator", {"b", "wall", "wall", "wall"},
           placement);
  if (dimension == 3)
    add_ring(blocks, 3, 2, cells, 1, 1, "stator", {"wall", "wall", "b", "wall"}, placement);
  return assemble(join_blocks(blocks));
}

// Also that pieces come in opposite pairs, and that the cells keep their shapes.
void check_closed(const Mesh& mesh) {
  Communicator& ranks = mesh.communicator();
  const MeshQuality quality = measure_quality(mesh);
  CHECK(quality.openness.max < 1e-10);
  CHECK(quality.n_regions == 1);
  CHECK(std::is_sorted(mesh.owner.begin(), mesh.owner.begin() + mesh.n_interior_faces));
  CHECK(std::ranges::count(cell_shapes(mesh).shapes, Shape::polyhedron) == 0);
  CHECK(std::ranges::count(cell_shapes(mesh).shapes, Shape::polygon) == 0);
  double flux = 0;
  for (const Seam& side : mesh.sliding_sides) {
    for (const Index f : side.faces) {
      const Vec3 middle = mesh.cell_centre[mesh.owner[f]] + mesh.cell_centre[mesh.neighbour[f]];
      flux += dot(mesh.face_area[f], middle) * std::exp(mesh.face_centre[f][0] / 10);
    }
  }
  CHECK(std::abs(ranks.sum(flux)) < 1e-11);
  const Ragged faces = faces_of_cells(mesh, true);
  double worst = 0;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    double swept = 0;
    for (const Index f : faces[cell])
      swept += (mesh.owner[f] == cell ? 1 : -1) * mesh.face_sweep[f];
    worst = std::max(worst, std::abs(swept));
  }
  CHECK(worst < 1e-12);
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("cells stay closed at any angle, on cylinders and on rings of any faces") {
    const Motion skew = turn_about({1, 2, 0}, {0.3, -0.5, 0.4});
    for (const int dimension : {2, 3}) {
      for (const Cells cells : {Cells::boxes, Cells::simplices}) {
        const Motion placement = dimension == 3 ? skew : Motion{.shift = {1, 2, 0}};
        const MeshShare whole = machine(dimension, cells, placement);
        const RotatingZone rotor{"rotor", placement({}), placement.rotation * Vec3{0, 0, -2}};
        test::on_ranks(2, [&](Communicator& ranks) {
          const MovingMesh moving(distribute(whole, {}, ranks),
                                  {.sliding = {{"a", "b"}, {"b", "a"}}}, {rotor});
          const Mesh start = moving.at_time(0);
          for (const double time : {0.0, 1e-9, 0.37, pi / 4, 100.0}) {
            const Mesh mesh = moving.at_time(time);
            check_closed(mesh);
            CHECK(mesh.patches.size() == 1);
            const Motion turn =
                placement.after(turn_about({}, {0, 0, -2 * time})).after(placement.inverse());
            double error = 0;
            for (Index cell = 0; cell < mesh.n_cells; ++cell) {
              const Vec3& before = start.cell_centre[cell];
              error += norm(mesh.cell_centre[cell] -
                            (mesh.cell_rotor[cell] == 0 ? turn(before) : before));
            }
            CHECK(error < 1e-9);
            // The flat ring between the radii 1 and 2 has exactly its area.
            double flat = 0;
            for (const Index f : mesh.sliding_sides[0].faces)
              flat += dot(mesh.face_area[f], placement.rotation * Vec3{0, 0, 1});
            CHECK(ranks.sum(flat) == Approx(dimension == 3 ? 3 * pi : 0).epsilon(1e-11));
          }
        });
      }
    }
  }

  TEST_CASE("a flat face sweeps its area times the velocity of its centre") {
    const MeshShare whole = machine(2, Cells::simplices, {});
    test::on_ranks(2, [&](Communicator& ranks) {
      const Mesh mesh = MovingMesh(distribute(whole, {}, ranks), {.sliding = {{"a", "b"}}},
                                   {{"rotor", {}, {0, 0, 3}}})
                            .at_time(0.2);
      double error = 0;
      for (Index f = 0; f < mesh.n_faces(); ++f) {
        const Vec3 spin{0, 0, mesh.cell_rotor[mesh.owner[f]] == 0 ? 3.0 : 0.0};
        error +=
            std::abs(mesh.face_sweep[f] - dot(cross(spin, mesh.face_centre[f]), mesh.face_area[f]));
      }
      CHECK(error < 1e-11);
    });
  }

  TEST_CASE("sides at rest that do not match are joined, beside a periodic pair too") {
    test::on_ranks(3, [](Communicator& ranks) {
      for (const int dimension : {2, 3}) {
        const auto left = [](const Vec3& p) { return p; };
        const auto right = [](const Vec3& p) { return p + Vec3{1, 0, 0}; };
        const MeshShare whole =
            assemble(join_blocks({block({dimension, 3, Cells::simplices, 1, 0, left}, "left",
                                        {"wall", "a", "low", "high", "wall", "wall"}),
                                  block({dimension, 4, Cells::boxes, 2, 0, right}, "right",
                                        {"b", "wall", "low", "high", "wall", "wall"})}));
        const Mesh mesh =
            MovingMesh(distribute(whole, {{"low", "high"}}, ranks), {.sliding = {{"a", "b"}}}, {})
                .at_time(1);
        check_closed(mesh);
        CHECK(measure_quality(mesh).boundaries.back().area == Approx(1));
        for (const Index f : mesh.seams[0].faces) CHECK(mesh.cell_centre[mesh.neighbour[f]][1] < 0);
        check_closed(MovingMesh(distribute(machine(dimension, Cells::boxes, {.shift = {1, 2, 0}}),
                                           {}, ranks),
                                {.sliding = {{"a", "b"}}}, {})
                         .at_time(0));
      }
    });
  }

  TEST_CASE("what cannot slide is refused on all ranks") {
    const MeshShare whole = machine(2, Cells::boxes, {});
    MeshShare attached = box_mesh({2, {}, {1, 1, 0}, {4, 4, 1}});
    attached.zones.push_back({"rotor", {5}});
    test::on_ranks(2, [&](Communicator& ranks) {
      const auto at_time = [&](const MeshShare& mesh, const std::vector<PeriodicPair>& pairs,
                               const char* zone, double x, double time) {
        MovingMesh(distribute(mesh, {}, ranks), {.sliding = pairs}, {{zone, {x, 0, 0}, {0, 0, 1}}})
            .at_time(time);
      };
      CHECK_THROWS_WITH(at_time(whole, {{"a", "b"}}, "rotor", 0.1, 0), Contains("origin and axis"));
      CHECK_THROWS_WITH(at_time(whole, {{"a", "b"}}, "motor", 0, 0),
                        Contains("it has rotor, stator"));
      CHECK_THROWS_WITH(at_time(whole, {{"a", "wall"}}, "rotor", 0, 0),
                        Contains("all in one rotating zone"));
      CHECK_THROWS_WITH(at_time(whole, {{"a", "a"}}, "rotor", 0, 0), Contains("not itself"));
      CHECK_NOTHROW(at_time(attached, {}, "rotor", 0, 0));
      CHECK_THROWS_WITH(at_time(attached, {}, "rotor", 0, 1), Contains("cannot move"));
      CHECK_THROWS_WITH(at_time(attached, {{"xmin", "xmax"}}, "rotor", 0, 0), Contains("'xmin'"));
      CHECK_THROWS_WITH(
          MovingMesh(distribute(attached, {}, ranks), {.sliding = {{"xmin", "xmax"}}}, {})
              .at_time(0),
          Contains("100% of the face"));
    });
  }
}
