// One file that all ranks write or read, each at places of its own: through MPI-IO between
// processes, and directly within one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

struct FilePiece {
  std::uint64_t offset;
  std::span<const std::byte> bytes;
};

// A file that the root has made.
struct SharedPath {
  std::filesystem::path path;
  bool is_seen_by_all = true;  // If not, the root writes for the others.
  bool syncs = false;          // Other nodes' pieces must reach the disk before the call returns.
};

// Returns a failing rank's errno on all, or 0. Collective.
int write_pieces(Communicator& ranks, const SharedPath& file, const std::vector<FilePiece>& pieces);

// Returns whether all was there.
bool read_piece(Communicator& ranks, const std::filesystem::path& path, std::uint64_t offset,
                std::span<std::byte> bytes);

// Whether all ranks find these files, with the same sizes and times of change. Collective.
bool all_see(Communicator& ranks, const std::vector<std::filesystem::path>& paths);

}  // namespace thalweg
