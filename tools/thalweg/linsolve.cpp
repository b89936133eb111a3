#include "tools/thalweg/linsolve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "linalg/parallel/team.hpp"
#include "linalg/sparse/matrix_market.hpp"
#include "solver/case/options.hpp"
#include "solver/io/results/folder.hpp"
#include "solver/linear/solve_system.hpp"
#include "tools/thalweg/text_table.hpp"

namespace thalweg {
namespace {

constexpr const char* outcome_names[] = {"converged", "iteration limit", "stagnation", "breakdown"};
constexpr int outcome_statuses[] = {0, 3, 3, 4};

// The preconditioner stays empty unless it is chosen.
SolverSettings read_settings(const std::vector<std::string>& settings) {
  const auto document = parse_document("{}", "linsolve", settings);
  SolverSettings solver;
  solver_form(solver).read(*document);
  for (const auto& entry : document->children) {
    const Words linear{"krylov", "preconditioner", "linear_tolerance", "linear", "amg"};
    if (std::ranges::count(linear, entry.key) == 0) {
      throw entry.error(
          "this is for the outer iteration; use linear_tolerance or a key under linear");
    }
  }
  if (document->find("preconditioner") == nullptr) solver.preconditioner.clear();
  return solver;
}

void print_outcome(const SolverSettings& settings, const SystemSolution& solution,
                   GlobalIndex n_unknowns, int n_ranks, bool as_json) {
  const auto quoted = [&](const std::string& text) { return as_json ? '"' + text + '"' : text; };
  const double residual = solution.result.residual;
  const Rows rows{
      {"status", quoted(outcome_names[static_cast<int>(solution.result.outcome)])},
      {"krylov", quoted(settings.krylov)},
      {"preconditioner", quoted(settings.preconditioner)},
      {"unknowns", std::to_string(n_unknowns)},
      {"ranks", std::to_string(n_ranks)},
      {"iterations", std::to_string(solution.result.iterations)},
      {"products", std::to_string(solution.n_products)},
      {"velocity_iterations", std::to_string(solution.notes.n_velocity_iterations)},
      {"pressure_iterations", std::to_string(solution.notes.n_pressure_iterations)},
      {"zero_pivots", std::to_string(solution.notes.n_zero_pivots)},
      {"residual", as_json && !std::isfinite(residual) ? "null" : fmt::format("{:.3e}", residual)},
      {"setup_seconds", fmt::format("{:.4f}", solution.setup_seconds)},
      {"solve_seconds", fmt::format("{:.4f}", solution.solve_seconds)}};
  if (!as_json) return fmt::print("{}", table_text(rows));
  for (const auto& row : rows)
    fmt::print("{}\n  \"{}\": {}", &row == rows.data() ? "{" : ",", row[0], row[1]);
  fmt::print("\n}}\n");
}

void write_solution(const std::string& path, const Vector& values,
                    const Array<GlobalIndex>& file_row) {
  Vector ordered(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) ordered[file_row[k]] = values[k];
  StagedFile file(path);
  file.write(array_text(ordered));
  file.publish();
}

}  // namespace

int linsolve_command(World& world, const Arguments& arguments, SystemSource source) {
  SolverSettings chosen;
  world.communicator().together([&] { chosen = read_settings(arguments.settings); });
  source.path = arguments.file;
  int status = 0;
  Team(world.communicator(), std::max(arguments.n_threads, 1)).run([&](Communicator& ranks) {
    const LoadedSystem loaded = load_system(source, ranks);
    SolverSettings settings = chosen;
    if (settings.preconditioner.empty())
      settings.preconditioner = loaded.system.is_colocated() ? "amg" : "silu";
    const GlobalIndex n_unknowns = loaded.system.matrix.row_layout().n_global();
    const SystemSolution solution = solve_system(loaded.system, loaded.right_side, settings);
    const Vector values = ranks.gather(solution.values);
    ranks.together([&] {
      if (!ranks.is_root()) return;
      print_outcome(settings, solution, n_unknowns, ranks.size(), arguments.json);
      if (!arguments.output.empty()) write_solution(arguments.output, values, loaded.file_row);
    });
    if (ranks.rank() % ranks.n_threads() == 0)
      status = outcome_statuses[static_cast<int>(solution.result.outcome)];
  });
  return status;
}

}  // namespace thalweg
