#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// Every process split into ranks, one for each thread. The ranks last from one `run` to the next,
// so what they build may be kept. All calls are collective over the processes.
class Team {
 public:
  Team(Communicator& processes, int n_threads);

  int n_threads() const { return ranks_.empty() ? 1 : size_of(ranks_); }

  // Runs `body` on every rank; the calling thread is its process's first. An error in one thread
  // ends the others of its process and is rethrown here. Unless all ranks have thrown it, the team
  // can do no more.
  void run(const std::function<void(Communicator&)>& body);

 private:
  struct alignas(128) Rank {  // On cache lines of its own.
    Communicator communicator;
  };

  Communicator& processes_;
  std::vector<Rank> ranks_;  // Empty with one thread, whose rank is the process's.
};

}  // namespace thalweg
