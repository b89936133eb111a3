#include "solver/run/run.hpp"

#include <fmt/format.h>

#include "linalg/error.hpp"
#include "solver/run/simulation.hpp"

namespace thalweg {

void announce(const Domain& domain, Observer& observer) {
  if (!domain.mesh.communicator().is_root()) return;
  observer.on_domain(domain);
  for (const std::string& warning : domain.warnings) observer.on_warning(warning);
}

void require_one_job(World& world, const Case& setup, const RunOptions& options) {
  const std::string job = fmt::format("{} {} {} {} {}", setup.text, fmt::join(setup.settings, " "),
                                      options.output.empty(), options.n_threads, options.restarts);
  if (world.communicator().agree_on(job)) return;
  throw Error(Fault::input,
              setup.file +
                  ": the processes were given different cases or options; put the same "
                  "file on every node, and do not edit it while the run starts",
              true);
}

Summary run_case(World& world, const Case& setup, const RunOptions& options, Observer& observer) {
  require_one_job(world, setup, options);
  Summary summary;
  on_domain(world, setup, options.n_threads, [&](const Domain& domain) {
    announce(domain, observer);
    const Outcome result = Simulation(domain, domain.setup, observer, options).run();
    if (domain.leads_process()) summary = result.summary;
  });
  return summary;
}

}  // namespace thalweg
