#include "linalg/timings.hpp"

#include <cstring>
#include <ctime>

#include "linalg/types.hpp"

namespace thalweg {
namespace {

struct Section {
  const char* name = "";
  int parent = 0;
  std::int64_t n_calls = 0;
  double seconds = 0;
  std::vector<int> children;
};

struct Tree {
  std::vector<Section> sections{1};
  int open = 0;
};

thread_local Tree tree;

void list_children(const Section& section, int depth, std::vector<Timing>& list) {
  for (const int index : section.children) {
    const Section& child = tree.sections[index];
    if (child.n_calls > 0) list.push_back({child.name, depth, child.n_calls, child.seconds});
    list_children(child, depth + (child.n_calls > 0 ? 1 : 0), list);
  }
}

}  // namespace

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

ScopedTimer::ScopedTimer(const char* name) {
  auto& [sections, open] = tree;
  for (const int child : sections[open].children) {
    if (std::strcmp(sections[child].name, name) == 0) {
      open = child;
      return;
    }
  }
  sections[open].children.push_back(size_of(sections));
  sections.push_back({name, open});
  open = size_of(sections) - 1;
}

ScopedTimer::~ScopedTimer() {
  Section& section = tree.sections[tree.open];
  ++section.n_calls;
  section.seconds += stopwatch_.seconds();
  tree.open = section.parent;
}

std::vector<Timing> timings() {
  std::vector<Timing> list;
  list_children(tree.sections[0], 0, list);
  return list;
}

void reset_timings() {
  for (Section& section : tree.sections) {
    section.n_calls = 0;
    section.seconds = 0;
  }
}

}  // namespace thalweg
