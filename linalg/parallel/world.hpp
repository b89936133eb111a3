#pragma once

#include <optional>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// The processes of a run. MPI is started only under a launcher, since starting it takes longer
// than solving a small case. If the program has started it, that must also end it.
class World {
 public:
  // A library keeps its messages apart from those of the program around it.
  enum class Role { program, library };

  // Throws if the launcher belongs to another MPI, whose processes would each run alone.
  explicit World(Role role = Role::program);
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  // One rank per process.
  Communicator& communicator() { return *communicator_; }

  // How many threads every process can run within its cores, its quota and OpenMP's limits.
  // Collective.
  int available_threads();

  // Ends all processes, after a failure of which the others do not know.
  [[noreturn]] void abort(int status) const;
  // Does so when this process ends, in place of waiting for the others.
  void abort_on_exit() { aborts_on_exit_ = communicator_->size() > 1; }
  bool aborts_on_exit() const { return aborts_on_exit_; }

 private:
  int n_rivals_ = 1;  // The processes that may run on the processors of this one.
  bool owns_mpi_ = false;
  bool aborts_on_exit_ = false;
  std::optional<Communicator> communicator_;
};

}  // namespace thalweg
