// What this process may use of its machine. A container or a batch job sets limits on the process's
// control group, or on one above it.
#pragma once

#include <filesystem>

namespace thalweg {

// Both are infinite without a limit, and read groups of version 1 and 2. `root` stands for "/".
double group_memory_bytes(const std::filesystem::path& root = "/");
double group_processors(const std::filesystem::path& root = "/");  // The quota over its period.

// The least of the machine's memory, the process's limits and its control group's.
double memory_limit();

}  // namespace thalweg
