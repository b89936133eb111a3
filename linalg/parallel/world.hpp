#pragma once

#include <optional>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// The processes of a run. MPI is started only under a launcher, since starting it takes longer
// than solving a small case.
class World {
 public:
  // Throws if the launcher belongs to another MPI, whose processes would each run alone.
  World();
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

 private:
  int n_rivals_ = 1;  // The processes that may run on the processors of this one.
  bool aborts_on_exit_ = false;
  std::optional<Communicator> communicator_;
};

}  // namespace thalweg
