#include "tools/thalweg/commands.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "solver/case/text.hpp"
#include "solver/io/report/tables.hpp"
#include "solver/models/catalogue.hpp"
#include "solver/run/init/init.hpp"
#include "solver/run/run.hpp"
#include "solver/run/simulation.hpp"
#include "tools/thalweg/console.hpp"
#include "tools/thalweg/text_table.hpp"

namespace thalweg {
namespace {

int exit_status(Status status) {
  if (succeeded(status)) return 0;
  return status == Status::diverged ? 4 : 3;
}

Case read_on_all(World& world, const Arguments& arguments) {
  const ScopedTimer timer("read case");
  Case setup;
  world.communicator().together([&] { setup = read_case(arguments.file, arguments.settings); });
  return setup;
}

// Whether a file is a case rather than a mesh: by its extension, or else by its first lines.
bool is_case_file(const std::filesystem::path& file) {
  const std::string extension = file.extension().string();
  if (equal_ignoring_case(extension, ".yaml") || equal_ignoring_case(extension, ".yml"))
    return true;
  std::string start(4096, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), size_of(start));
  return std::ranges::any_of(std::array{"mesh:", "fluid:", "boundaries:"}, [&](const char* key) {
    return ('\n' + start).find('\n' + std::string(key)) != std::string::npos;
  });
}

void print_check(const Domain& domain, const std::vector<std::string>& warnings, bool as_json) {
  if (!domain.mesh.communicator().is_root()) return;
  for (const std::string& warning : warnings) print_warning(warning);
  const MeshQuality& quality = domain.quality;
  if (as_json) return fmt::print("{}", quality_json(quality, warnings));
  fmt::print("{}\n{}\n{}", table_text(size_rows(quality)), table_text(boundary_size_rows(quality)),
             table_text(quality_rows(quality)));
}

void print_timings(const Summary& summary) {
  const double n_iterations = std::max(1, summary.progress.iterations);
  fmt::print(
      "\n{}Per iteration of {} it sent {:.1f} messages of {:.0f} bytes in all, and joined {:.1f} "
      "reductions.\n",
      table_text(timing_rows(summary.timings)), summary.method,
      summary.traffic.n_messages / n_iterations, summary.traffic.n_bytes / n_iterations,
      summary.traffic.n_reductions / n_iterations);
}

void print_peak_memory(Communicator& processes) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double own = 1024e-6 * static_cast<double>(usage.ru_maxrss);
  const double other = processes.max(processes.is_root() ? 0 : own);
  std::vector<double> all = processes.gather(std::vector{own});
  if (!processes.is_root()) return;
  fmt::print("Peak memory: {:.0f} MB in the first process, at most {:.0f} MB in another.\n", own,
             other);
  std::ranges::sort(all);
  if (all.size() > 2) fmt::print("The median process took {:.0f} MB.\n", all[(all.size() - 1) / 2]);
}

}  // namespace

RunOptions options_for(const std::string& name, const Arguments& arguments) {
  RunOptions options{arguments.output, arguments.n_threads, arguments.clock, arguments.restart};
  const bool has_name = name.find_first_not_of('.') != std::string::npos;
  if (options.output.empty()) options.output = "results/" + (has_name ? name : "case");
  return options;
}

int run_command(World& world, const Arguments& arguments) {
  const Case setup = read_on_all(world, arguments);
  const RunOptions options = options_for(setup.name, arguments);
  Console console(arguments.quiet);
  const Summary summary = run_case(world, setup, options, console);
  if (world.communicator().is_root()) {
    if (!arguments.quiet) {
      fmt::print("\n{}\n", table_text(group_rows(summary)));
      for (const Rows& rows :
           {pressure_change_rows(summary), zone_rows(summary), drive_rows(summary)}) {
        if (rows.size() > 1) fmt::print("{}\n", table_text(rows));
      }
      if (!summary.coefficients.empty()) fmt::print("{}\n", table_text(coefficient_rows(summary)));
      if (!summary.probe_names.empty())
        fmt::print("{}\n", table_text(probe_rows(setup.fields, summary)));
      fmt::print("Results are in {}\n", options.output.string());
    }
    if (arguments.timings) {
      print_timings(summary);
      fmt::print("Outside the iteration the busiest rank worked {:.3f} s, waits left out.\n",
                 summary.busiest_seconds);
    }
  }
  if (arguments.timings) print_peak_memory(world.communicator());
  return exit_status(summary.progress.status);
}

int compare_command(World& world, const Arguments& arguments) {
  const Case setup = read_on_all(world, arguments);
  const RunOptions options = options_for(setup.name, arguments);
  Console console(arguments.quiet);
  const auto outcomes = compare_methods(world, setup, arguments.methods, options, console);
  if (world.communicator().is_root()) {
    if (!arguments.quiet) {
      fmt::print("\n{}\nResults are in {}\n", table_text(comparison_rows(outcomes)),
                 options.output.string());
    }
    for (const Outcome& outcome : outcomes) {
      if (arguments.timings) print_timings(outcome.summary);
    }
  }
  int status = outcomes.size() < arguments.methods.size() ? exit_status(Status::stopped) : 0;
  for (const Outcome& outcome : outcomes) {
    status = std::max(status, exit_status(outcome.summary.progress.status));
  }
  return status;
}

int check_command(World& world, const Arguments& arguments) {
  if (arguments.settings.empty() && !world.communicator().any(is_case_file(arguments.file))) {
    const Domain domain = load_domain(world, {.file = arguments.file});
    print_check(domain, domain.warnings, arguments.json);
    return 0;
  }
  on_domain(world, read_on_all(world, arguments), 1, [&](const Domain& domain) {
    Observer nobody;
    const Simulation simulation(domain, domain.setup, nobody, {});
    print_check(domain, simulation.summary().warnings, arguments.json);
  });
  return 0;
}

int init_command(World& world, const Arguments& arguments) {
  const Domain domain = load_domain(world, {.file = arguments.file}, true);
  const Draft draft = draft_case(domain, arguments.starter);
  if (world.communicator().is_root()) {
    for (const std::string& warning : domain.warnings) print_warning(warning);
    for (const std::string& warning : draft.warnings()) print_warning(warning);
    fmt::print("{}", draft.text());
  }
  return 0;
}

}  // namespace thalweg
