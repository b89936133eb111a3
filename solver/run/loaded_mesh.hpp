#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "linalg/parallel/team.hpp"
#include "solver/run/domain.hpp"

namespace thalweg {

// A mesh as it was read, in shares on the ranks that will solve on it. It serves every case with
// the same source.
class LoadedMesh {
 public:
  // With `n_threads` 0 the mesh's size decides. Collective over the processes.
  LoadedMesh(World& world, const Case& setup, int n_threads);

  const MeshSource& source() const { return source_; }
  Team& team() { return *team_; }

  // These two are for the team's ranks, and refuse a case that does not fit. Collective.
  Domain domain_for(const Case& setup, Communicator& ranks) const;
  Domain last_domain_for(const Case& setup, Communicator& ranks);  // It uses the shares up.

 private:
  MeshSource source_;
  std::unique_ptr<Team> team_;
  std::vector<MeshShare> shares_;  // By thread.
};

// Loads the case's mesh, and runs `body` on every rank. Collective over the processes.
void on_domain(World& world, const Case& setup, int n_threads,
               const std::function<void(const Domain&)>& body);

}  // namespace thalweg
