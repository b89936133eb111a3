// Measures the memory traffic of the main kernels against the triad, on a cube of a million cells.
// The bytes counted are those that a kernel cannot avoid moving, as in the STREAM benchmark.
#include <fmt/core.h>

#include <algorithm>

#include "linalg/block/block_ilu.hpp"
#include "linalg/timings.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/partition/distribute.hpp"
#include "solver/models/catalogue.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {
namespace {

constexpr auto cavity = R"(
mesh: {box: {cells: [100, 100, 100], stretch: 4}}
fluid: {density: 1, viscosity: 1.0e-3}
boundaries: {ymax: {type: wall, velocity: [1, 0, 0]}, "*": {type: wall}}
schemes: {convection: upwind}
)";

struct Measure {
  double seconds;
  double n_bytes;
};

// Over some seconds, since on a shared machine the bandwidth comes and goes.
template <class Kernel>
double best_seconds(Kernel kernel) {
  double best = INFINITY;
  for (const Stopwatch all; all.seconds() < 3;) {
    const Stopwatch stopwatch;
    kernel();
    best = std::min(best, stopwatch.seconds());
  }
  return best;
}

Measure triad() {
  constexpr std::size_t n = 20'000'000;
  Array<double> a(n);
  const Array<double> b(n, 1.0);
  const Array<double> c(n, 2.0);
  const double seconds = best_seconds([&] {
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) a[i] = b[i] + 3 * c[i];
    asm volatile("" : : "r"(a.data()) : "memory");
  });
  return {seconds, 3.0 * sizeof(double) * n};
}

// The product with, and one ILU solve of, a factored matrix of 4x4 blocks with the mesh's pattern.
std::array<Measure, 2> block_kernels(const Mesh& mesh) {
  std::vector<Entry> entries;
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    entries.push_back({mesh.owner[face], mesh.neighbour[face]});
    entries.push_back({mesh.neighbour[face], mesh.owner[face]});
  }
  Array<Index> slots;
  BlockMatrix<4> matrix(std::make_shared<Pattern>(mesh.communicator(), mesh.n_cells,
                                                  std::span<const Address>(), entries, slots),
                        Couplings::factored);
  matrix.pattern().for_each_slot([&](Index row, Index slot) {
    if (slot == row) matrix[row] = Block<4>::identity(7);
    if (slot != row) matrix.factored(slot).add(Point<4>{0, 0, 0, -1}, Point<4>{0, 0, 0, 1});
  });
  BlockIlu<4> ilu(matrix);
  ilu.update();
  const Array<float> x(matrix.vector_size(), 1.0F);
  Array<float> y(x.size());
  const double n_rows = mesh.n_cells;
  const double matrix_bytes =
      (sizeof(Block<4>) + 2 * sizeof(Index)) * n_rows +
      (sizeof(FactoredBlock) + sizeof(Index)) * static_cast<double>(entries.size());
  // The solve reads the pivots in both of its sweeps, and rewrites its result in the second.
  return {Measure{best_seconds([&] { matrix.apply(x, y); }),
                  matrix_bytes + 2 * n_rows * sizeof(Point<4>)},
          Measure{best_seconds([&] { ilu.apply(x, y); }),
                  matrix_bytes + n_rows * (sizeof(Block<4>) + 4 * sizeof(Point<4>))}};
}

// The mean evaluation of gradients and residual during a solve, and that solve's seconds.
std::pair<Measure, double> residual_and_solve(const Case& setup, const Mesh& mesh) {
  const auto solver = FlowSolver::create(setup, mesh);
  reset_timings();
  const Stopwatch stopwatch;
  while (solver->progress().status == Status::running) solver->iterate();
  const double solve_seconds = stopwatch.seconds();
  double seconds = 0;
  for (const Timing& section : timings()) {
    if (section.depth == 0 && (section.name == "gradients" || section.name == "residual")) {
      seconds += section.seconds / static_cast<double>(section.n_calls);
    }
  }
  // A cell's four unknowns are read twice, their gradient is written and read, and its residual is
  // written. A face's geometry is read twice, and its flux written.
  const double n_bytes =
      8.0 * (2 * 4 + 2 * 12 + 4) * mesh.n_cells + (2 * 48 + 8.0) * mesh.n_faces();
  return {{seconds, n_bytes}, solve_seconds};
}

void print_table() {
  Communicator alone;
  const Case setup = parse_case(cavity);
  const Mesh mesh = distribute(load_mesh(setup.mesh), {}, alone);
  const Measure stream = triad();
  const auto print_row = [&](const char* name, const Measure& measure) {
    const double rate = measure.n_bytes / measure.seconds;
    fmt::print("| {} | {:.1f} | {:.0f} | {:.1f} | {:.0f}% |\n", name, 1e3 * measure.seconds,
               measure.n_bytes / 1e6, rate / 1e9, 100 * rate * stream.seconds / stream.n_bytes);
  };
  fmt::print("| Kernel | ms | MB | GB/s | Of the triad |\n| --- | --- | --- | --- | --- |\n");
  print_row("Triad", stream);
  const auto [product, sweep] = block_kernels(mesh);
  print_row("Block matrix times vector", product);
  print_row("Block ILU solve", sweep);
  const auto [residual, solve_seconds] = residual_and_solve(setup, mesh);
  print_row("Residual, with gradients", residual);
  fmt::print("\nThe whole iteration to the default tolerance costs {:.0f} residual evaluations.\n",
             solve_seconds / residual.seconds);
}

}  // namespace
}  // namespace thalweg

int main() {
  try {
    thalweg::print_table();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
