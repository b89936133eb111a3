// Thalweg as a library: load or build a case, run it, read its fields and summary.
//
//   find_package(thalweg REQUIRED)
//   target_link_libraries(my_program PRIVATE thalweg::thalweg)
//
// Under mpirun every process makes the same calls. Thalweg starts and ends MPI itself.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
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
  std::string status;  // "converged", "settled", "finished", "stopped" or "diverged".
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

}  // namespace thalweg::api

#pragma GCC visibility pop
