#include "solver/io/checkpoints/checkpoint.hpp"
#include "mesh/build/box.hpp"
#include "mesh/partition/distribute.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <fstream>
#include <random>
#include <sstream>

#include "linalg/error.hpp"
#include "mesh/core/mesh_share.hpp"
#include "tests/support/parallel.hpp"

// HDF5 1.10 itself loses the header of an object whose checksum is wrong, in
// H5O__prefix_deserialize. A handle that we failed to close would show as a file left open.
extern "C" [[gnu::visibility("default")]] const char* __lsan_default_suppressions() {
  return "leak:H5FL__malloc\n";
}

namespace thalweg {
namespace {

const Vec3 field_gradient{1, -2, 3};
const Vec3 stream{0.5, 4, -1};

// A temporary file that all processes know.
struct Scratch {
  std::filesystem::path path = std::filesystem::temp_directory_path() /
                               fmt::format("thalweg-{}.h5", test::world().max(getpid()));
  ~Scratch() {
    test::world().barrier();
    unlink(path.c_str());
  }
};

Mesh periodic_box(int n, Communicator& communicator, double stretch = 1) {
  const Box box{.cells = {n, n, n}, .stretch = {1, stretch, 1}};
  return distribute(box_mesh(box), {{"xmin", "xmax"}}, communicator);
}

// A linear pressure, and the flux of a uniform stream.
SavedState linear_state(const Mesh& mesh) {
  SavedState state{{{"time", 0.25}}, {{"pressure", 1}}, {{"flux", 1}}};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    state.cell_arrays[0].values.push_back(dot(field_gradient, mesh.cell_centre[cell]));
  }
  for (const Vec3& area : mesh.face_area) state.face_arrays[0].values.push_back(dot(stream, area));
  return state;
}

void write_linear_state(const Scratch& file, int n, Communicator& communicator) {
  const Mesh mesh = periodic_box(n, communicator);
  const Table history{{"iteration", "a/b"}, {1, 10, 2, 20}};
  write_checkpoint({file.path}, mesh, linear_state(mesh),
                   communicator.is_root() ? history : Table(), {0, 0.25});
}

double largest_difference(const CellField& a, const CellField& b) {
  double largest = a.name == b.name && a.values.size() == b.values.size() ? 0 : INFINITY;
  for (std::size_t i = 0; i < a.values.size() && std::isfinite(largest); ++i) {
    largest = std::max(largest, std::abs(a.values[i] - b.values[i]));
  }
  return largest;
}

}  // namespace

TEST_CASE("a checkpoint is read on any number of ranks" * doctest::test_suite("parallel")) {
  const Scratch file;
  test::on_ranks(2, [&](Communicator& ranks) { write_linear_state(file, 4, ranks); });
  for (const int n_threads : {1, 2, 3}) {
    test::on_ranks(n_threads, [&](Communicator& ranks) {
      const Mesh mesh = periodic_box(4, ranks);
      const Checkpoint read = read_checkpoint(file.path, mesh);
      const SavedState exact = linear_state(mesh);
      CHECK(largest_difference(read.state.cell_arrays.at(0), exact.cell_arrays[0]) < 1e-14);
      CHECK(largest_difference(read.state.face_arrays.at(0), exact.face_arrays[0]) < 1e-14);
      CHECK(read.state.number("time") == 0.25);
      CHECK(read.series_times == std::vector{0, 0.25});
      if (ranks.is_root()) CHECK(read.history.column("a/b") == std::vector{10.0, 20.0});
    });
  }
}

TEST_CASE("a checkpoint of another mesh is refused, or interpolated" *
          doctest::test_suite("parallel")) {
  const Scratch file;
  write_linear_state(file, 8, test::world());
  test::on_ranks(2, [&](Communicator& ranks) {
    const Mesh coarse = periodic_box(5, ranks);
    CHECK_THROWS_WITH(read_checkpoint(file.path, coarse), doctest::Contains("512 cells, not 125"));
    CHECK_THROWS_WITH(read_checkpoint(file.path, periodic_box(8, ranks, 2)),
                      doctest::Contains("lie elsewhere"));
    CHECK(largest_difference(
              interpolate_checkpoint(file.path, coarse, {"pressure"}).cell_arrays.at(0),
              linear_state(coarse).cell_arrays[0]) < 1e-5);
  });
}

TEST_CASE("a checkpoint opens though a periodic side's points have other last bits") {
  const Scratch file;
  Communicator alone;
  write_linear_state(file, 4, alone);
  Mesh mesh = periodic_box(4, alone);
  const Index moved = mesh.face_points[mesh.seams[1].faces[0]][0];
  mesh.points[moved][0] = std::nextafter(1.0, 2.0);
  const Checkpoint read = read_checkpoint(file.path, mesh);
  CHECK(read.warnings.size() == 1);
  Array<double> expected = linear_state(mesh).face_arrays[0].values;
  for (Index f = 0; f < mesh.n_faces(); ++f) {
    const bool is_seam = std::abs(mesh.face_centre[f][0] - 0.5) > 0.499;
    if (is_seam || std::ranges::count(mesh.face_points[f], moved) > 0) expected[f] = 0;
  }
  CHECK(read.state.face_arrays.at(0).values == expected);
  CHECK(read.state.cell_arrays.at(0).values == linear_state(mesh).cell_arrays[0].values);
  std::ranges::find(mesh.points, Vec3{0.5, 0.5, 0.5})->components[0] += 1e-15;
  CHECK_THROWS_WITH(read_checkpoint(file.path, mesh), doctest::Contains("its faces differ"));
}

TEST_CASE("a damaged checkpoint is refused, unless the damage is to padding") {
  const Scratch file;
  Communicator alone;
  write_linear_state(file, 4, alone);
  const Mesh mesh = periodic_box(4, alone);
  const SavedState exact = linear_state(mesh);
  const std::string bytes = (std::stringstream() << std::ifstream(file.path).rdbuf()).str();
  std::mt19937 random(1);
  const auto count_open_files = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  };
  const auto n_open_files = count_open_files();
  int n_refused = 0;
  for (int trial = 0; trial < 200; ++trial) {
    std::string damaged = bytes;
    const std::size_t place = random() % bytes.size();
    damaged[place] = static_cast<char>(damaged[place] ^ (1 << (trial % 8)));
    std::ofstream(file.path) << (trial % 10 == 0 ? bytes.substr(0, place) : damaged);
    try {
      const SavedState state = read_checkpoint(file.path, mesh).state;
      CHECK(state.cell_arrays.at(0).values == exact.cell_arrays[0].values);
      CHECK(state.face_arrays.at(0).values == exact.face_arrays[0].values);
      CHECK(state.number("time") == 0.25);
    } catch (const Error& error) {
      CHECK(error.fault() == Fault::input);
      CHECK(error.what() == doctest::Contains("damaged"));
      ++n_refused;
    }
  }
  CHECK(n_refused > 100);
  CHECK(count_open_files() == n_open_files);
}

}  // namespace thalweg
