// The thalweg command: its arguments, and how failures become exit statuses.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <csignal>
#include <cstring>

#include "linalg/error.hpp"
#include "tools/thalweg/commands.hpp"
#include "tools/thalweg/console.hpp"
#include "tools/thalweg/heap.hpp"
#include "tools/thalweg/linsolve.hpp"

namespace thalweg {
namespace {

void add_settings(CLI::App& command, Arguments& arguments) {
  command.add_option("--set", arguments.settings, "Change a value of the case; may be repeated")
      ->type_name("KEY.PATH=VALUE")
      ->take_all()
      ->allow_extra_args(false);
}

void add_solving_options(CLI::App& command, Arguments& arguments) {
  command.add_option("CASE", arguments.file, "The case, a YAML file")->required()->type_name("");
  command.add_option("--output", arguments.output, "Folder for the results [results/<case name>]")
      ->type_name("DIR");
  command
      .add_option("--threads", arguments.n_threads, "Threads in each process [by mesh and cores]")
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  add_settings(command, arguments);
  command.add_flag("--quiet", arguments.quiet, "Print only warnings and errors");
}

void add_linsolve_options(CLI::App& command, Arguments& arguments, SystemSource& source) {
  command
      .add_option("SYSTEM", arguments.file,
                  "The matrix, or a folder with matrix.mtx, rhs.mtx and more")
      ->required()
      ->type_name("");
  for (const auto& [part, meaning] : system_parts()) {
    std::string option = "--" + part;
    std::ranges::replace(option, '_', '-');
    command.add_option(option, source.files[part], meaning)->type_name("FILE");
  }
  command
      .add_option("--split", source.split,
                  "In place of --fields: the sizes of its runs of unknowns")
      ->type_name("NU,NV,NP")
      ->delimiter(',')
      ->take_all()
      ->allow_extra_args(false);
  add_settings(command, arguments);
  command.get_option("--set")->description(
      "Set a key of a case's solver, such as linear.restart=20");
  // These add to the list that --set assigns, so they come after it.
  const auto add_setting = [&](const char* option, const char* key, const char* meaning) {
    const auto set = [&arguments, key](const std::string& value) {
      arguments.settings.push_back(key + ("=" + value));
    };
    command.add_option_function<std::string>(option, set, meaning)->type_name("VALUE");
  };
  add_setting("--krylov", "krylov", "As solver.krylov in a case [gmres]");
  add_setting("--preconditioner", "preconditioner", "As solver.preconditioner [amg or silu]");
  add_setting("--tolerance", "linear_tolerance", "Of the residual's reduction [1e-6]");
  command.add_option("--output", arguments.output, "Write the solution")->type_name("FILE");
  command.add_option("--threads", arguments.n_threads, "Threads in each process [1]")
      ->type_name("N")
      ->check(CLI::Range(1, 1024).description(""));
  command.add_flag("--json", arguments.json, "Report as JSON");
}

int dispatch(World& world, Arguments& arguments, int argc, char** argv) {
  CLI::App app("Thalweg solves incompressible flow on unstructured meshes.", "thalweg");
  app.set_version_flag("--version", "thalweg " THALWEG_VERSION);
  app.require_subcommand(0, 1);
  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.footer(
      "Exit status: 0 converged, settled or finished, 1 system fault, 2 bad input,\n"
      "3 stopped early, 4 diverged. In parallel: mpirun -n N thalweg run CASE");

  CLI::App* run = app.add_subcommand("run", "Solve a case");
  add_solving_options(*run, arguments);
  run->add_flag("--restart", arguments.restart, "Go on from the checkpoint in the results folder");

  CLI::App* compare = app.add_subcommand("compare", "Solve a case once with each method");
  add_solving_options(*compare, arguments);
  compare
      ->add_option("--methods", arguments.methods,
                   "Also coupled:PRECONDITIONER [simple,simplec,simpler,coupled]")
      ->type_name("A,B")
      ->delimiter(',')
      ->take_all()
      ->allow_extra_args(false);

  for (CLI::App* command : {run, compare})
    command->add_flag("--timings", arguments.timings, "Show where the time went");

  CLI::App* sweep =
      app.add_subcommand("sweep", "Solve a case for every combination of some values");
  add_solving_options(*sweep, arguments);
  sweep
      ->add_option("--vary", arguments.variations,
                   "A key of the case and its values; may be repeated")
      ->type_name("'KEY.PATH=[A, B]'")
      ->required()
      ->take_all()
      ->allow_extra_args(false);
  sweep->add_flag("--restart", arguments.restart, "Keep the runs that have ended, and do the rest");

  CLI::App* check = app.add_subcommand("check", "Validate a case or mesh, and report on the mesh");
  check->add_option("FILE", arguments.file, "A case or a mesh")->required()->type_name("");
  check->add_flag("--json", arguments.json, "Report as JSON");
  add_settings(*check, arguments);

  CLI::App* init = app.add_subcommand(
      "init", "Print a case: OpenFOAM's or Fluent's taken over, or a starter for a mesh");
  init->add_option("SOURCE", arguments.file, "An OpenFOAM case folder, a Fluent case, or a mesh")
      ->required()
      ->type_name("");

  init->add_flag("--starter", arguments.starter, "Take only the mesh of a case");

  SystemSource system;
  CLI::App* linsolve =
      app.add_subcommand("linsolve", "Solve a linear system in Matrix Market files");
  add_linsolve_options(*linsolve, arguments, system);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return world.communicator().is_root() ? app.exit(request) : 0;
  } catch (const CLI::ParseError& error) {
    throw Error(Fault::input, fmt::format("thalweg: {}; see thalweg --help", error.what()), true);
  }
  if (*run) return run_command(world, arguments);
  if (*compare) return compare_command(world, arguments);
  if (*sweep) return sweep_command(world, arguments);
  if (*check) return check_command(world, arguments);
  if (*init) return init_command(world, arguments);
  if (*linsolve) return linsolve_command(world, arguments, system);
  throw Error(Fault::input, app.help(), true);
}

int fail(World& world, const Error& error) {
  const int status = static_cast<int>(error.fault());
  if (!error.on_all_ranks() || world.communicator().is_root()) print_error(error.what());
  if (!error.on_all_ranks() && world.communicator().size() > 1) world.abort(status);
  return status;
}

int guarded_dispatch(World& world, Arguments& arguments, int argc, char** argv) {
  try {
    const int status = dispatch(world, arguments, argc, argv);
    if (std::fflush(stdout) != 0) throw system_error("cannot print: {}", std::strerror(errno));
    return status;
  } catch (const Error& error) {
    return fail(world, error);
  } catch (const std::bad_alloc&) {
    return fail(world, system_error("out of memory; use a smaller mesh, or more nodes"));
  } catch (const std::exception& error) {
    return fail(world, system_error("thalweg: {}", error.what()));
  }
}

}  // namespace
}  // namespace thalweg

int main(int argc, char** argv) {
  thalweg::prepare_heap();
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then a write error like a full disk.
  try {
    thalweg::Arguments arguments;
    thalweg::World world;
    return thalweg::guarded_dispatch(world, arguments, argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return static_cast<int>(thalweg::Fault::input);
  }
}
