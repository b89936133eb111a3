#include "solver/nonlinear/coarse_start.hpp"

#include "amg/pairwise.hpp"
#include "linalg/error.hpp"
#include "linalg/timings.hpp"
#include "mesh/build/agglomerate.hpp"
#include "solver/nonlinear/initial_field.hpp"
#include "solver/nonlinear/iteration.hpp"

namespace thalweg {
namespace {

constexpr GlobalIndex fewest_cells = 4000;
constexpr int most_coarse_iterations = 25;
constexpr double rough_tolerance = 0.03;  // Beyond it, the meshes differ by more than the error.

// Methods that are named for comparison start as their papers do.
template <int D>
bool suits(const Problem<D>& problem) {
  const Case& setup = problem.setup;
  const Mesh& mesh = problem.stencil.mesh;
  const SolverSettings& solver = setup.solver;
  const bool is_default = solver.method == Method::coupled && solver.has_multigrid() &&
                          solver.linearization == Linearization::automatic;
  const bool is_plain = setup.equations != Equations::stokes && problem.models.empty() &&
                        mesh.seams.empty() && setup.zones.empty() && !setup.time &&
                        !mesh.is_axisymmetric && problem.controls.pressures.empty() &&
                        !problem.inputs.sources.has_screens();
  return is_default && is_plain && !setup.initial.velocity && !setup.initial.pressure &&
         problem.scales.is_driven && mesh.n_global_cells >= fewest_cells;
}

// Mild stretching leaves the groups of a regular mesh regular.
StrengthGraph face_graph(const Stencil& stencil) {
  const Index n_cells = stencil.n_cells();
  const auto for_each_link = [&](auto visit) {
    for (const InteriorFace face : stencil.faces) {
      if (face.neighbour >= n_cells) continue;
      const float strength = std::sqrt(std::sqrt(static_cast<float>(face.conductance)));
      visit(face.owner, StrengthGraph::Link{face.neighbour, strength});
      visit(face.neighbour, StrengthGraph::Link{face.owner, strength});
    }
  };
  StrengthGraph graph;
  group_items(n_cells, graph.start, graph.links, for_each_link);
  return graph;
}

template <int D>
bool solve_roughly(Problem<D>& problem, int& n_iterations) {
  set_initial_flow(problem);
  const bool is_near = start_from_coarser_mesh(problem, n_iterations);
  Iteration<D> iteration(problem);
  iteration.start(is_near ? Start::near : Start::rough);
  for (int k = 0; k < most_coarse_iterations && iteration.failure() == nullptr; ++k) {
    iteration.advance();
    ++n_iterations;
    if (largest(problem.residuals) < rough_tolerance) return true;
  }
  return false;
}

template <int D>
void interpolate(const Problem<D>& coarse, const Array<Index>& group, Problem<D>& fine) {
  const Mesh& mesh = fine.stencil.mesh;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Index source = group[cell];
    const Vec4 offset = to_vec4(mesh.cell_centre[cell] - coarse.stencil.mesh.cell_centre[source]);
    const Index region = mesh.cell_region[cell];
    State<D>& state = fine.inputs.state[cell];
    state = coarse.inputs.state[source] + along<D>(coarse.flow.gradient(source), offset);
    state.add_pressure(dot<D>(coarse.inputs.sources.body_force(source), offset) +
                       coarse.boundaries.reference_pressure(region) -
                       fine.boundaries.reference_pressure(region));
  }
}

}  // namespace

template <int D>
bool start_from_coarser_mesh(Problem<D>& problem, int& n_iterations) {
  if (!suits(problem)) return false;
  const ScopedTimer timer("coarse start");
  const Aggregates groups = aggregate_pairwise(face_graph(problem.stencil), D);
  const Mesh& fine = problem.stencil.mesh;
  if (2 * fine.communicator().sum(GlobalIndex{groups.count}) > fine.n_global_cells) return false;
  const Mesh mesh = agglomerate(fine, groups.of_point, groups.count);
  try {
    Problem<D> coarse(problem.setup, mesh, 0);
    if (!solve_roughly(coarse, n_iterations)) return false;
    interpolate(coarse, groups.of_point, problem);
    return true;
  } catch (const Error& error) {
    // A formula may not hold at the coarse centres, or given flows not balance on the coarse faces.
    if (!error.on_all_ranks()) throw;
    return false;
  }
}

template bool start_from_coarser_mesh(Problem<2>&, int&);
template bool start_from_coarser_mesh(Problem<3>&, int&);

}  // namespace thalweg
