#include "linalg/parallel/team.hpp"

#include <omp.h>

#include <exception>
#include <mutex>

#include "linalg/error.hpp"
#include "linalg/parallel/transport.hpp"

namespace thalweg {
namespace {

// The ranks leave together, whether they end well or by an error that they take to be shared.
void run_in_step(const std::function<void(Communicator&)>& body, Communicator& ranks) {
  try {
    body(ranks);
  } catch (const Error& error) {
    if (error.on_all_ranks()) ranks.enter(CallSite::here());
    throw;
  }
  ranks.enter(CallSite::here());
}

}  // namespace

Team::Team(Communicator& processes, int n_threads) : processes_(processes) {
  if (n_threads == 1) return;
  const Host& host = processes.transport().host();
  processes.together([&] {
    if (!host.mpi_allows_threads)
      throw input_error(
          "this MPI cannot be called from threads; use --threads 1, and more processes");
  });
  const auto transport = std::make_shared<Transport>(host, n_threads);
  ranks_.reserve(n_threads);
  for (int thread = 0; thread < n_threads; ++thread) ranks_.push_back({{transport, thread}});
}

void Team::run(const std::function<void(Communicator&)>& body) {
  if (ranks_.empty()) return run_in_step(body, processes_);
  Transport& transport = ranks_[0].communicator.transport();
  const int n_asked = n_threads();
  std::exception_ptr failure;
  std::mutex failure_mutex;
  omp_set_dynamic(0);
#pragma omp parallel num_threads(n_asked)
  {
    bool abandon = true;
    try {
      try {
        if (omp_get_num_threads() != n_asked) {
          throw input_error("OpenMP gave {} of {} threads; raise OMP_THREAD_LIMIT or use fewer",
                            omp_get_num_threads(), n_asked);
        }
        if (const auto& roaming = transport.host().roaming)
          sched_setaffinity(0, sizeof(cpu_set_t), &*roaming);
        run_in_step(body, ranks_[omp_get_thread_num()].communicator);
      } catch (const Error& error) {
        abandon = !error.on_all_ranks();
        throw;
      }
    } catch (...) {
      const std::scoped_lock lock(failure_mutex);
      if (!failure) failure = std::current_exception();
      if (abandon) transport.abandon();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace thalweg
