#include "mesh/core/limits.hpp"

#include "linalg/error.hpp"
#include "linalg/parallel/machine.hpp"

namespace thalweg {

void check_memory(double n_bytes, const std::string& what) {
  if (n_bytes < 1e7) return;
  const double limit = memory_limit();
  if (n_bytes <= limit) return;
  throw input_error(
      "{} needs at least {:.1f} GB of memory, and this process may use {:.1f} GB; use fewer cells "
      "or a larger machine",
      what, n_bytes / 1e9, limit / 1e9);
}

void check_cell_count(double n_cells, int dimension, const std::string& mesh_name,
                      Communicator& ranks) {
  ranks.together([&] {
    if (n_cells / ranks.size() > max_cells_per_rank) {
      throw input_error(
          "{}: {:.0f} cells are more than the limit of {} for each rank that reads them; use more "
          "ranks and a format that they read in shares, or a coarser mesh",
          mesh_name, n_cells, max_cells_per_rank);
    }
    const double bytes_per_cell = dimension == 2 ? 200 : 300;  // For simplices, the leanest cells.
    check_memory(bytes_per_cell * n_cells / ranks.n_processes(),
                 fmt::format("{}: a mesh of {:.0f} cells", mesh_name, n_cells));
  });
}

}  // namespace thalweg
