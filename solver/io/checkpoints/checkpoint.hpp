// checkpoint.h5: all that a run needs to go on, on any number of ranks. docs/results.md gives its
// layout. The functions are collective.
#pragma once

#include <filesystem>
#include <vector>

#include "linalg/parallel/file_pieces.hpp"
#include "solver/io/results/table.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

constexpr int checkpoint_version = 1;
constexpr auto checkpoint_name = "checkpoint.h5";

struct Checkpoint {
  SavedState state;
  Table history;                     // On the root rank.
  std::vector<double> series_times;  // Of the files that solution.pvd lists.
  std::vector<std::string> warnings;
};

void write_checkpoint(const SharedPath& path, const Mesh& mesh, const SavedState& state,
                      const Table& history, const std::vector<double>& series_times);

// Refuses a damaged file, and one from another mesh.
Checkpoint read_checkpoint(const std::filesystem::path& path, const Mesh& mesh);

// The named fields of a steady run, and its numbers but for the counts, to start another case from.
SavedState read_guess(const std::filesystem::path& path, const Mesh& mesh,
                      const std::vector<std::string>& names, bool is_same_mesh);

// The named fields in a checkpoint of any mesh, at this one's cells: by a linear fit to the nearest
// cells there, kept within their values.
SavedState interpolate_checkpoint(const std::filesystem::path& path, const Mesh& mesh,
                                  const std::vector<std::string>& names);

}  // namespace thalweg
