#include "solver/run/loaded_mesh.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/timings.hpp"
#include "mesh/core/limits.hpp"
#include "mesh/formats/load.hpp"

namespace thalweg {
namespace {

// With fewer cells each, threads wait for each other longer than they work.
constexpr Index min_cells_per_thread = 5000;

// The estimate is a lower bound, so a case that passes may still be too large.
void require_memory(const std::string& file, double n_cells, bool is_3d, Communicator& ranks) {
  const double bytes_per_cell = is_3d ? 1000 : 700;
  ranks.together([&] {
    check_memory(bytes_per_cell * n_cells / ranks.n_processes(),
                 fmt::format("{}: solving on {:.0f} cells", file, n_cells));
  });
}

int useful_threads(double n_cells, int n_processes) {
  return static_cast<int>(std::clamp(n_cells / n_processes / min_cells_per_thread, 1.0, 1024.0));
}

}  // namespace

LoadedMesh::LoadedMesh(World& world, const Case& setup, int n_threads) : source_(setup.mesh) {
  Communicator& processes = world.communicator();
  const std::optional<Box>& box = source_.box;
  if (box) require_memory(setup.file, box->n_cells(), box->cells[2] > 1, processes);
  const bool in_shares = is_read_in_shares(source_, processes);
  MeshShare whole;
  processes.together([&] {
    if (in_shares || !processes.is_root()) return;
    const ScopedTimer timer("read mesh");
    whole = load_mesh(source_);
  });
  // Threads that read a file learn its size only then. If it is too small for so many, fewer begin
  // again, which costs little.
  const bool chooses_threads = n_threads == 0;
  if (chooses_threads) {
    const double n_cells = box         ? box->n_cells()
                           : in_shares ? INFINITY
                                       : processes.max(1.0 * whole.n_cells);
    n_threads = useful_threads(n_cells, processes.size());
    if (n_threads > 1) n_threads = std::min(n_threads, world.available_threads());
  }
  while (n_threads > 0) {
    shares_.assign(n_threads, {});
    team_ = std::make_unique<Team>(processes, std::exchange(n_threads, 0));
    team_->run([&](Communicator& ranks) {
      const ScopedTimer timer("read mesh");
      MeshShare& share = shares_[ranks.thread()];
      share = in_shares ? load_mesh(source_, ranks)
                        : from_root(ranks.is_root() ? std::move(whole) : MeshShare(), ranks);
      const double n_cells = ranks.sum(1.0 * share.n_cells);
      const int fewer = useful_threads(n_cells, ranks.n_processes());
      if (!chooses_threads || fewer >= ranks.n_threads())
        return require_memory(setup.file, n_cells, share.dimension == 3, ranks);
      if (ranks.thread() == 0) n_threads = fewer;
    });
  }
}

Domain LoadedMesh::domain_for(const Case& setup, Communicator& ranks) const {
  return fit_domain(setup, shares_[ranks.thread()], ranks);
}

Domain LoadedMesh::last_domain_for(const Case& setup, Communicator& ranks) {
  return fit_domain(setup, std::move(shares_[ranks.thread()]), ranks);
}

void on_domain(World& world, const Case& setup, int n_threads,
               const std::function<void(const Domain&)>& body) {
  LoadedMesh mesh(world, setup, n_threads);
  mesh.team().run([&](Communicator& ranks) { body(mesh.last_domain_for(setup, ranks)); });
}

}  // namespace thalweg
