#pragma once

#include <functional>

#include "linalg/parallel/communicator.hpp"
#include "linalg/parallel/team.hpp"
#include "linalg/parallel/world.hpp"

namespace thalweg::test {

World& processes();
// One rank per process of the test program: several under mpirun.
inline Communicator& world() { return processes().communicator(); }

// Runs `body` on `n_threads` ranks in every process. Use CHECK inside it, not REQUIRE or SUBCASE.
inline void on_ranks(int n_threads, const std::function<void(Communicator&)>& body) {
  Team(world(), n_threads).run(body);
}

}  // namespace thalweg::test
