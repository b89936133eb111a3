// Where a rank's wall time goes, as a tree of named sections.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace thalweg {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// The processor time of the calling thread so far.
double thread_seconds();

// Adds its lifetime to the section `name` (a string literal) within the enclosing timer's section.
// It costs two readings of the clock, so it belongs around loops over the mesh and not in them.
class ScopedTimer {
 public:
  explicit ScopedTimer(const char* name);
  ~ScopedTimer();
  ScopedTimer(const ScopedTimer&) = delete;
  ScopedTimer& operator=(const ScopedTimer&) = delete;

 private:
  Stopwatch stopwatch_;
};

struct Timing {
  std::string name;
  int depth;
  std::int64_t n_calls;
  double seconds;
};

// The calling thread's sections, each followed by those within it.
std::vector<Timing> timings();
// Forgets the calling thread's times and counts.
void reset_timings();

}  // namespace thalweg
