#include "mesh/core/geometry.hpp"
#include "mesh/build/box.hpp"
#include "mesh/partition/distribute.hpp"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <numbers>

#include "mesh/core/cell_shapes.hpp"
#include "mesh/core/quality.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/parallel.hpp"

using namespace thalweg;
using doctest::Approx;
using doctest::Contains;
using test::Cells;

namespace {

Mesh serial(MeshShare whole) {
  static Communicator alone;
  return distribute(std::move(whole), {}, alone);
}

}  // namespace

TEST_CASE("cells of every kind fill the unit cube and have its centroid") {
  CHECK(rc::check([] {
    const test::UnitMesh recipe{
        .dimension = *rc::gen::element(2, 3),
        .n = *rc::gen::element(1, 2, 3),
        .cells = *rc::gen::element(Cells::boxes, Cells::simplices, Cells::polyhedra),
        .stretch = *rc::gen::element(1.0, 2.0),
        .jitter = 0.15,
        .seed = *rc::gen::arbitrary<unsigned>()};
    const Mesh mesh = serial(test::unit_mesh(recipe));
    double volume = 0;
    Vec3 moment;
    for (Index cell = 0; cell < mesh.n_cells; ++cell) {
      volume += mesh.cell_volume[cell];
      moment += mesh.cell_volume[cell] * mesh.cell_centre[cell];
    }
    RC_ASSERT(std::abs(volume - 1) < 1e-13);
    RC_ASSERT(norm(moment - Vec3{0.5, 0.5, recipe.dimension == 3 ? 0.5 : 0}) < 1e-13);
    RC_ASSERT(size_of(mesh.patches) == 2 * recipe.dimension);
    for (int side = 0; side < 2 * recipe.dimension; ++side) {
      Vec3 area;
      for (Index f = mesh.patches[side].first_face; f < mesh.patches[side].end_face; ++f) {
        area += mesh.face_area[f];
      }
      RC_ASSERT(std::abs(area[side / 2] - (side % 2 ? 1 : -1)) < 1e-13);
    }
  }));
}

TEST_CASE("a cell with a warped face has the volume under its bilinear surface") {
  // The top is z = 1 + xy, whose mean over the unit square is 5/4.
  const Mesh mesh = serial(test::unit_mesh({.dimension = 3, .n = 1, .mapping = [](const Vec3& p) {
                                              return Vec3{p[0], p[1], p[2] * (1 + p[0] * p[1])};
                                            }}));
  CHECK(mesh.cell_volume[0] == Approx(1.25).epsilon(1e-14));
}

TEST_CASE("curved cells of aspect ratio 1e6 far from the origin keep their centroids") {
  const int n = 4;
  const double thickness = 1e-7;
  const double step = 0.1;  // Radians for each cell.
  const Vec3 origin{1000, -2000, 500};
  for (const int dimension : {2, 3}) {
    const Vec3 shift{origin[0], origin[1], dimension == 3 ? origin[2] : 0};
    const Mesh mesh = serial(
        test::unit_mesh({.dimension = dimension, .n = n, .mapping = [&](const Vec3& p) {
                           const double r = 1 + n * thickness * p[0];
                           const double angle = n * step * p[1];
                           return shift + Vec3{r * std::cos(angle), r * std::sin(angle), p[2]};
                         }}));
    for (Index cell = 0; cell < mesh.n_cells; ++cell) {
      const double layer = static_cast<double>(mesh.cell_id[cell] % n) + 0.5;
      const Vec3 arm = mesh.cell_centre[cell] - shift;
      const double radius = std::hypot(arm[0], arm[1]) / std::cos(step / 2);
      CHECK(std::abs(radius - 1 - layer * thickness) < 1e-4 * thickness);
      const double depth = dimension == 3 ? 1.0 / n : 1;
      CHECK(mesh.cell_volume[cell] / (thickness * std::sin(step) * depth) ==
            Approx(1).epsilon(1e-4));
    }
    CHECK(measure_quality(mesh).openness.max < 1e-12);
  }
}

TEST_CASE("a sheared mesh reports its angle") {
  const auto shear = [](const Vec3& p) { return Vec3{p[0] + std::sqrt(3.0) * p[1], p[1], 0}; };
  const MeshQuality quality = measure_quality(serial(test::unit_mesh({.mapping = shear})));
  CHECK(quality.non_orthogonality.max == Approx(60));
  CHECK(quality.non_orthogonality.mean == Approx(60));
  CHECK(quality.skewness.max < 1e-12);
}

TEST_CASE("each standard solid is repaired when mirrored, and comes out in VTK's order") {
  const Array<Vec3> cube{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                         {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
  struct Solid {
    std::vector<Index> corners;
    Shape shape;
    double volume;
  };
  for (const Solid& solid : {Solid{{0, 1, 3, 4}, Shape::tetrahedron, 1.0 / 6},
                             Solid{{0, 1, 2, 3, 4}, Shape::pyramid, 1.0 / 3},
                             Solid{{0, 1, 3, 4, 5, 7}, Shape::prism, 0.5},
                             Solid{{0, 1, 3, 3, 4, 5, 7, 7}, Shape::prism, 0.5},
                             Solid{{0, 1, 2, 3, 4, 5, 6, 7}, Shape::hexahedron, 1}}) {
    for (const double handedness : {1, -1}) {
      ElementMesh elements{.points = cube};
      for (Vec3& point : elements.points) point[0] *= handedness;
      elements.elements[3].push_back(solid.corners);
      const Mesh mesh = serial(assemble(connect_elements(elements)));
      CHECK(mesh.cell_volume[0] == Approx(solid.volume));
      const CellShapes shapes = cell_shapes(mesh);
      REQUIRE(shapes.shapes[0] == solid.shape);
      const auto at = [&](std::size_t i) { return mesh.points[shapes.points[0][i]]; };
      const bool triangular = solid.shape == Shape::tetrahedron || solid.shape == Shape::prism;
      const std::size_t n_base = triangular ? 3 : 4;
      const double side = dot(cross(at(1) - at(0), at(2) - at(0)), at(n_base) - at(0));
      CHECK((side < 0) == (solid.shape == Shape::prism));
      for (std::size_t i = 1; n_base + i < shapes.points[0].size(); ++i) {
        CHECK(norm(at(n_base + i) - at(i) - (at(n_base) - at(0))) < 1e-14);
      }
    }
  }
}

TEST_CASE("polygons run anticlockwise, and the face streams of polyhedra enclose their volumes") {
  for (const int dimension : {2, 3}) {
    const Mesh mesh = serial(test::unit_mesh({dimension, 2, Cells::polyhedra}));
    const CellShapes shapes = cell_shapes(mesh);
    for (Index cell = 0; cell < mesh.n_cells; ++cell) {
      double volume = dimension == 2 ? measure_face(mesh.points, shapes.points[cell]).area[2] : 0;
      const auto stream = shapes.face_streams[cell];
      if (dimension == 3 && stream.empty()) continue;
      for (std::size_t at = 1; at < stream.size(); at += stream[at] + 1) {
        const auto face = stream.subspan(at + 1, stream[at]);
        volume += dot(measure_face(mesh.points, face).area, mean_point(mesh.points, face)) / 3;
      }
      CHECK(volume == Approx(mesh.cell_volume[cell]));
    }
  }
}

TEST_CASE("a tangled cell is refused by position") {
  for (const Cells cells : {Cells::boxes, Cells::simplices}) {
    ElementMesh elements = test::unit_elements({.n = 4, .cells = cells, .jitter = 0});
    elements.points[12] = {0.9, 0.6, 0};  // The middle point, moved past its neighbour.
    CHECK_THROWS_WITH(serial(assemble(connect_elements(elements))), Contains("near (0."));
  }
  MeshShare box = box_mesh({.cells = {4, 1, 1}});
  for (Vec3& point : box.points) point[0] = point[0] == 0.5 ? 0.8 : point[0];
  CHECK_THROWS_WITH(serial(box), Contains("cell 2 near (0.775, 0.5, 0.5) is tangled"));
}
