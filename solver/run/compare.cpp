#include <algorithm>
#include <cmath>

#include "solver/case/options.hpp"
#include "solver/case/text.hpp"
#include "solver/io/report/report.hpp"
#include "solver/run/run.hpp"
#include "solver/run/simulation.hpp"

namespace thalweg {
namespace {

struct Entry {
  std::string label;
  SolverSettings solver;
};

std::size_t position_in(const Words& names, std::string_view word) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (equal_ignoring_case(names[i], trimmed(word))) return i;
  }
  throw Error(
      Fault::input,
      fmt::format("--methods: unknown name '{}'; {}", shortened(word), suggestion(word, names)),
      true);
}

Entry parse_method(std::string_view text, const SolverSettings& base) {
  const std::size_t colon = text.find(':');
  const std::size_t method = position_in(method_names(), text.substr(0, colon));
  Entry entry{method_names()[method], base};
  entry.solver.method = static_cast<Method>(method);
  if (colon == std::string_view::npos) return entry;
  if (entry.solver.method != Method::coupled) {
    throw Error(Fault::input, "--methods: only 'coupled' takes a preconditioner after a colon",
                true);
  }
  const Words& names = preconditioner_names();
  entry.solver.preconditioner = names[position_in(names, text.substr(colon + 1))];
  entry.label += ":" + entry.solver.preconditioner;
  return entry;
}

std::filesystem::path folder_of(std::string label, const std::filesystem::path& output) {
  std::ranges::replace(label, ':', '-');
  return output.empty() ? output : output / label;
}

double relative_distance(const Mesh& mesh, const Array<double>& velocity,
                         const Array<double>& reference) {
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < velocity.size(); ++i) {
    sums[0] += mesh.cell_volume[i / 3] * std::pow(velocity[i] - reference[i], 2);
    sums[1] += mesh.cell_volume[i / 3] * std::pow(reference[i], 2);
  }
  mesh.communicator().sum(sums);
  return sums[0] == 0 ? 0 : std::sqrt(sums[0] / sums[1]);
}

void rank_against_first(const Mesh& mesh, const std::vector<Array<double>>& velocities,
                        std::vector<Outcome>& outcomes) {
  const auto first = std::ranges::find_if(
      outcomes, [](const Outcome& outcome) { return succeeded(outcome.summary.progress.status); });
  for (std::size_t i = 0; first != outcomes.end() && i < outcomes.size(); ++i) {
    outcomes[i].difference =
        relative_distance(mesh, velocities[i], velocities[first - outcomes.begin()]);
    if (succeeded(outcomes[i].summary.progress.status)) {
      outcomes[i].speed_up = first->seconds() / outcomes[i].seconds();
    }
  }
}

std::vector<Outcome> race(const Domain& domain, const std::vector<Entry>& entries,
                          const std::filesystem::path& output, Observer& observer) {
  Communicator& communicator = domain.mesh.communicator();
  std::vector<Outcome> outcomes;
  std::vector<Array<double>> velocities;
  for (const Entry& entry : entries) {
    Case setup = domain.setup;
    setup.solver = entry.solver;
    setup.method_warnings.clear();
    reset_timings();
    Simulation simulation(domain, setup, observer, {folder_of(entry.label, output)});
    simulation.rename(entry.label);
    outcomes.push_back(simulation.run());
    velocities.push_back(std::move(simulation.solver().cell_fields()[0].values));
    if (communicator.any(observer.wants_stop())) break;
  }
  rank_against_first(domain.mesh, velocities, outcomes);
  return outcomes;
}

}  // namespace

std::vector<Outcome> compare_methods(World& world, const Case& setup,
                                     const std::vector<std::string>& methods,
                                     const RunOptions& options, Observer& observer) {
  require_one_job(world, setup, options);
  std::vector<Entry> entries;
  entries.reserve(methods.size());
  for (const std::string& method : methods) entries.push_back(parse_method(method, setup.solver));
  std::vector<Outcome> result;
  on_domain(world, setup, options.n_threads, [&](const Domain& domain) {
    announce(domain, observer);
    OutputFolder folder(options.output, domain.mesh.communicator());
    std::vector<Outcome> outcomes = race(domain, entries, options.output, observer);
    if (folder.writes()) {
      folder.stage("report.html").write(comparison_report(domain.setup, domain.quality, outcomes));
      folder.stage("compare.json").write(comparison_json(outcomes));
    }
    folder.commit();
    if (domain.leads_process()) result = std::move(outcomes);
  });
  return result;
}

}  // namespace thalweg
