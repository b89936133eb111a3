// Thalweg as a library: load or build a case, run it or step through it, read its fields and
// summary.
//
//   find_package(thalweg REQUIRED)
//   target_link_libraries(my_program PRIVATE thalweg::thalweg)
//
// Under mpirun every process makes the same calls. Thalweg starts and ends MPI itself, unless the
// program has started it before.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)

namespace thalweg::api {

// A case in the language of the case reference. It is read and checked by `run`.
struct Case {
  // The case file. With `text` it is not read, and only names the case and its folder.
  std::filesystem::path file = "case.yaml";
  std::string text;
  // Changes of the form "key.path=VALUE", as with --set.
  std::vector<std::string> settings;
};

struct Iteration {
  int number = 0;  // 0 is the initial field.
  double time = 0;
  std::map<std::string, double> residuals;
};

struct Options {
  std::filesystem::path output;  // The folder for result files. If empty, none are written.
  int threads = 0;               // In each process. With 0 the mesh's size decides.
  // Called in the first process after every iteration or time step. Return false to stop the run.
  std::function<bool(const Iteration&)> on_iteration;
};

struct Boundary {
  double area = 0;
  double mass_flow = 0;  // Out of the domain.
  double mean_pressure = 0;
  std::array<double, 3> force{};  // That the fluid exerts.
  std::array<double, 3> moment{};
};

struct Field {
  int n_components = 1;
  std::vector<double> values;  // Cell after cell.
};

struct Result {
  std::string status;  // "converged", "settled", "finished", "stopped", "diverged" or "running".
  int iterations = 0;
  std::map<std::string, Boundary> boundaries;
  std::string summary;  // The text of summary.json.

  // This process's cells (all of them without mpirun) by their place in the mesh file, ascending.
  std::vector<std::int64_t> cell_ids;
  // On those cells: "centre", "volume", and the arrays of solution.vtu such as "velocity".
  std::map<std::string, Field> fields;
};

// Bad input or a fault of the system, with the message that the command would print. Under mpirun,
// a fault that strikes in the middle of an iteration may be thrown in one process only.
// That process should then end, which ends the others.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Solves the case. It prints nothing and leaves signals alone. Call it from one thread at a time.
Result run(const Case& setup, const Options& options = {});

// The same, step by step. Use all solvers from one thread at a time.
class Solver {
 public:
  // Reads the mesh, and sets the initial field.
  explicit Solver(const Case& setup, const Options& options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  // One iteration, or one step in time. Returns whether more are to come. When the run ends, its
  // files are written.
  bool step();
  // All that are to come.
  Result run();
  // Writes the files of the present state, with the status "stopped". Later steps go on from it.
  void stop();

  // Changes a value of the case, such as "parameters.speed" or "boundaries.inlet.velocity", to a
  // number or to a text in YAML. The run goes on from the present state, also if it had ended. A
  // change that is refused leaves all as it was: so is one of the mesh, or of what is solved for.
  void set(const std::string& key, const std::string& value);
  void set(const std::string& key, double value);

  // A process may call these two alone.
  Result result() const;
  std::map<std::string, std::vector<double>> history() const;  // The columns of history.csv.

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace thalweg::api

#pragma GCC visibility pop
