#include "solver/nonlinear/coarse_start.hpp"

#include "amg/pairwise.hpp"
#include "linalg/error.hpp"
#include "linalg/timings.hpp"
#include "mesh/build/agglomerate.hpp"
#include "solver/models/readings.hpp"
#include "solver/nonlinear/initial_field.hpp"

namespace thalweg {
namespace {

constexpr GlobalIndex fewest_cells = 4000;
constexpr int most_coarse_iterations = 25;
// Of the largest residual. Beyond the first, the meshes differ by more than the error. The second
// serves if three steps have left most of it, and the third once the iterations are spent.
constexpr std::array<double, 3> rough_tolerances{0.03, 0.1, 0.3};
constexpr double stalling = 0.75;

// Cells may join a group if they have the same number, which is a hash of their zones.
Array<unsigned> kinds_of_cells(const Case& setup, const Mesh& mesh) {
  Array<unsigned> kinds(mesh.n_cells, 0);
  for (Index cell = 0; cell < mesh.n_cells && !mesh.cell_material.empty(); ++cell)
    kinds[cell] = mesh.cell_material[cell];
  for (unsigned k = 0; k < mesh.zones.size(); ++k) {
    if (std::ranges::count(setup.zones, mesh.zones[k].name, &ZoneSettings::name) == 0) continue;
    for (const Index cell : mesh.zones[k].cells) kinds[cell] = 31 * kinds[cell] + 1021 * (k + 1);
  }
  return kinds;
}

// The strength is (|S| / |d|)^(1/2), so that mild stretching leaves the groups of a regular mesh
// regular.
StrengthGraph face_graph(const Case& setup, const Mesh& mesh) {
  const Array<unsigned> kinds = kinds_of_cells(setup, mesh);
  Array<float> strengths(mesh.n_interior_faces, -1);
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const Index owner = mesh.owner[f], neighbour = mesh.neighbour[f];
    if (neighbour >= mesh.n_cells || kinds[owner] != kinds[neighbour]) continue;
    const Vec3 delta = mesh.cell_centre[neighbour] - mesh.cell_centre[owner];
    const double square = dot(mesh.face_area[f], mesh.face_area[f]) / dot(delta, delta);
    strengths[f] = std::sqrt(static_cast<float>(std::sqrt(square)));
  }
  for (const FaceZone& zone : mesh.face_zones) {
    for (const Index f : zone.faces) strengths[f] = -1;
  }
  StrengthGraph graph;
  group_items(mesh.n_cells, graph.start, graph.links, [&](auto visit) {
    for (Index f = 0; f < mesh.n_interior_faces; ++f) {
      if (!(strengths[f] >= 0)) continue;
      visit(mesh.owner[f], StrengthGraph::Link{mesh.neighbour[f], strengths[f]});
      visit(mesh.neighbour[f], StrengthGraph::Link{mesh.owner[f], strengths[f]});
    }
  });
  return graph;
}

// A coarse wall has no shape of its own.
template <int D>
void average_wall_distances(const Problem<D>& fine, const Array<Index>& group, Problem<D>& coarse) {
  const Array<double>& distances = fine.properties.wall_distances;
  if (distances.empty()) return;
  Array<double>& means = coarse.properties.wall_distances;
  means.resize(coarse.stencil.n_cells());
  for (Index cell = 0; cell < fine.stencil.n_cells(); ++cell) {
    means[group[cell]] +=
        distances[cell] * fine.whole.cell_volume[cell] / coarse.whole.cell_volume[group[cell]];
  }
}

template <int D>
bool take_coarse_solution(Problem<D>& problem, int& n_iterations);

template <int D>
bool solve_roughly(Problem<D>& problem, int& n_iterations) {
  set_initial_flow(problem);
  problem.initialize_models();
  const bool is_near =
      CoarseStart<D>::suits(problem) && take_coarse_solution(problem, n_iterations);
  if (!is_near) add_potential_flow(problem);
  Iteration<D> iteration(problem);
  // A plain flow may fail, since that costs little.
  iteration.start(is_near ? Start::near : problem.models.empty() ? Start::rough : Start::far);
  std::vector<double> history;
  for (int k = 0; k < most_coarse_iterations; ++k) {
    iteration.advance();
    ++n_iterations;
    if (iteration.failure() != nullptr) return false;
    const double residual = history.emplace_back(largest(problem.residuals));
    const bool has_stalled = k >= 3 && residual > stalling * history[k - 3];
    if (residual < rough_tolerances[has_stalled ? 1 : 0]) return true;
  }
  return history.back() < rough_tolerances[2];
}

template <int D>
void interpolate(const Problem<D>& coarse, const Array<Index>& group, Problem<D>& fine) {
  const Mesh& mesh = fine.stencil.mesh;
  const auto offset_of = [&](Index cell) {
    return to_vec4(fine.whole.cell_centre[cell] - coarse.whole.cell_centre[group[cell]]);
  };
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Index source = group[cell];
    State<D>& state = fine.inputs.state[cell];
    state = coarse.inputs.state[source] + along<D>(coarse.flow.gradient(source), offset_of(cell));
    state.add_pressure(
        dot<D>(coarse.inputs.sources.body_force(source), offset_of(cell)) +
        coarse.boundaries.reference_pressure(coarse.stencil.mesh.cell_region[source]) -
        fine.boundaries.reference_pressure(mesh.cell_region[cell]));
  }
  fine.controls.take(coarse.controls);

  const Readings<D> readings(coarse);
  SavedState guess;
  for (const std::string& name : readings.scalar_names())
    guess.cell_arrays.push_back({name, 1, Array<double>(fine.whole.n_cells)});
  std::vector<double> values;
  for (Index cell = 0; cell < fine.whole.n_cells && !guess.cell_arrays.empty(); ++cell) {
    values.clear();
    readings.append_scalars(group[cell], offset_of(cell), values);
    for (std::size_t k = 0; k < values.size(); ++k) guess.cell_arrays[k].values[cell] = values[k];
  }
  for (const auto& model : fine.models) model->take_guess(guess);
}

template <int D>
bool take_coarse_solution(Problem<D>& problem, int& n_iterations) {
  const ScopedTimer timer("coarse start");
  const Mesh& fine = problem.whole;
  const Aggregates groups = aggregate_pairwise(face_graph(problem.setup, fine), fine.dimension);
  if (2 * fine.communicator().sum(GlobalIndex{groups.count}) > fine.n_global_cells) return false;
  const Mesh mesh = agglomerate(fine, groups.of_point, groups.count);
  try {
    Problem<D> coarse(problem.setup, mesh, 0);
    average_wall_distances(problem, groups.of_point, coarse);
    if (!solve_roughly(coarse, n_iterations)) return false;
    interpolate(coarse, groups.of_point, problem);
    return true;
  } catch (const Error& error) {
    // A formula may not hold at the coarse centres, or given flows not balance on the coarse faces.
    if (!error.on_all_ranks()) throw;
    return false;
  }
}

}  // namespace

bool takes_near_starts(const SolverSettings& solver) {
  return solver.method == Method::coupled && solver.has_multigrid() &&
         solver.linearization == Linearization::automatic;
}

template <int D>
bool CoarseStart<D>::suits(const Problem<D>& problem) {
  const Case& setup = problem.setup;
  return takes_near_starts(setup.solver) && setup.equations != Equations::stokes && !setup.time &&
         !setup.initial.velocity && !setup.initial.pressure && problem.scales.is_driven &&
         problem.stencil.mesh.n_global_cells >= fewest_cells;
}

template <int D>
CoarseStart<D>::CoarseStart(Problem<D>& problem, Iteration<D>& iteration)
    : problem_(problem), iteration_(iteration), first_controls_(problem.controls) {
  const std::vector<Unknown> unknowns = problem.unknowns();
  for (const Unknown& unknown : std::span(unknowns).subspan(1))
    first_unknowns_.emplace_back(unknown.levels.now.begin(), unknown.levels.now.end());
  const bool is_near = take_coarse_solution(problem, n_iterations_);
  if (!is_near) add_potential_flow(problem);
  iteration.start(is_near ? Start::near : Start::far);
}

template <int D>
bool CoarseStart<D>::review() {
  if (!iteration_.has_false_start()) return iteration_.is_on_trial();
  const std::vector<Unknown> unknowns = problem_.unknowns();
  for (std::size_t k = 0; k < first_unknowns_.size(); ++k)
    std::ranges::copy(first_unknowns_[k], unknowns[k + 1].levels.now.begin());
  problem_.controls.take(first_controls_);
  set_uniform_flow(problem_);
  add_potential_flow(problem_);
  iteration_.start();
  return false;
}

template class CoarseStart<2>;
template class CoarseStart<3>;

}  // namespace thalweg
