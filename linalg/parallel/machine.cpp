#include "linalg/parallel/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace thalweg {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

// The least of limit_in(folder) over the groups that hold this process for a controller. Lines read
// "4:cpu,cpuacct:/job" in version 1, and "0::/job" in version 2. A container may see its own group
// at the top only.
template <class LimitIn>
double least_limit(const fs::path& root, const std::string& controller, LimitIn limit_in) {
  double least = unlimited;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, names, path; std::getline(groups, number, ':') &&
                                        std::getline(groups, names, ':') &&
                                        std::getline(groups, path);) {
    if (!names.empty() && (',' + names + ',').find(',' + controller + ',') == std::string::npos)
      continue;
    const fs::path top = root / "sys/fs/cgroup" / (names.empty() ? "" : controller);
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      least = std::min(least, limit_in(top / group));
      if (group.empty()) break;
    }
  }
  return least;
}

// "max" and -1 both mean no limit.
double next_limit(std::istream&& file) {
  double value = 0;
  return file >> value && value > 0 ? value : unlimited;
}

}  // namespace

double group_memory_bytes(const fs::path& root) {
  return least_limit(root, "memory", [](const fs::path& group) {
    return std::min(next_limit(std::ifstream(group / "memory.max")),
                    next_limit(std::ifstream(group / "memory.limit_in_bytes")));
  });
}

double group_processors(const fs::path& root) {
  return least_limit(root, "cpu", [](const fs::path& group) {
    double quota = 0, period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    return quota > 0 && period > 0 ? quota / period : unlimited;
  });
}

double memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit process{};
    if (getrlimit(resource, &process) == 0)
      limit = std::min(limit, static_cast<double>(process.rlim_cur));
  }
  return std::min(limit, group_memory_bytes());
}

}  // namespace thalweg
