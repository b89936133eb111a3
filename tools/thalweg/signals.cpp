#include "tools/thalweg/signals.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

namespace thalweg {
namespace {

// One request often arrives twice, and must not cost the results: `timeout` signals its child and
// then their group, and mpirun passes on, a second later, what a scheduler has sent to all.
constexpr double echo_from_same_sender = 0.02;  // Seconds.
constexpr double echo_from_other_sender = 1.5;

std::atomic<double> first_time = 0;
std::atomic<pid_t> first_sender = 0;

void on_signal(int number, siginfo_t* info, void* /*context*/) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const double now = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  if (double none = 0; first_time.compare_exchange_strong(none, now)) {
    first_sender = info->si_pid;
    return;
  }
  const bool is_same = info->si_pid == first_sender;
  if (now - first_time < (is_same ? echo_from_same_sender : echo_from_other_sender)) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_sigaction = on_signal;
  action.sa_flags = SA_RESTART | SA_SIGINFO;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

void release_signals() {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
}

bool was_signalled() { return first_time != 0; }

}  // namespace thalweg
