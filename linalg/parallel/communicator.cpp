#include "linalg/parallel/communicator.hpp"

#include <omp.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <exception>
#include <limits>
#include <mutex>
#include <new>
#include <numeric>
#include <optional>

#include "linalg/error.hpp"
#include "linalg/parallel/transport.hpp"

namespace thalweg {

Communicator::Communicator() : Communicator(std::make_shared<Transport>(false, 1), 0) {}

Communicator::Communicator(std::shared_ptr<Transport> transport, int thread)
    : transport_(std::move(transport)),
      thread_(thread),
      rank_(transport_->process() * transport_->n_threads() + thread),
      size_(transport_->n_processes() * transport_->n_threads()),
      checks_collectives_(size_ > 1 && std::getenv("THALWEG_CHECK_COLLECTIVES") != nullptr) {}

int Communicator::n_threads() const { return transport_->n_threads(); }

void Communicator::with_threads(int n_threads, const std::function<void(Communicator&)>& body) {
  // The ranks leave together, whether they end well or by an error that they take to be shared.
  const auto run = [&](Communicator& ranks) {
    try {
      body(ranks);
    } catch (const Error& error) {
      if (error.on_all_ranks()) ranks.enter(CallSite::here());
      throw;
    }
    ranks.enter(CallSite::here());
  };
  if (n_threads == 1) return run(*this);
  const auto transport = std::make_shared<Transport>(transport_->uses_mpi(), n_threads);
  std::exception_ptr failure;
  std::mutex failure_mutex;
  omp_set_dynamic(0);
#pragma omp parallel num_threads(n_threads)
  {
    bool abandon = true;
    try {
      try {
        if (omp_get_num_threads() != n_threads) {
          throw input_error("OpenMP gave {} of {} threads; raise OMP_THREAD_LIMIT or use fewer",
                            omp_get_num_threads(), n_threads);
        }
        Communicator communicator(transport, omp_get_thread_num());
        run(communicator);
      } catch (const Error& error) {
        abandon = !error.on_all_ranks();
        throw;
      }
    } catch (...) {
      const std::scoped_lock lock(failure_mutex);
      if (!failure) failure = std::current_exception();
      if (abandon) transport->abandon();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Communicator::together(const std::function<void()>& body, CallSite site) {
  std::optional<Error> failure;
  try {
    body();
  } catch (const Error& error) {
    failure = error;
  } catch (const std::bad_alloc&) {
    failure = system_error("out of memory; use a smaller mesh, or more nodes");
  } catch (const std::exception& error) {
    failure = system_error("{}", error.what());
  }
  const int first = min(failure ? rank_ : size_, site);
  if (first == size_) return;
  std::string message = failure ? failure->what() : "";
  broadcast(message, first);
  const int fault = max(rank_ == first ? static_cast<int>(failure->fault()) : 0);
  throw Error(static_cast<Fault>(fault), message, true);
}

void Communicator::reduce(std::span<double> values, Reduction reduction, CallSite site) {
  enter(site, values.size());
  ++traffic_.n_reductions;
  // max(a, NaN) differs from max(NaN, a), and MPI lets each process choose the order.
  constexpr double infinity = std::numeric_limits<double>::infinity();
  for (double& value : values) {
    if (reduction != Reduction::sum && std::isnan(value))
      value = reduction == Reduction::max ? infinity : -infinity;
  }
  if (size_ > 1) transport_->reduce(thread_, values, reduction);
}

bool Communicator::is_shared(std::size_t hash) {
  const auto exact = static_cast<double>(hash % (std::size_t{1} << 52));
  std::array extremes{exact, -exact};
  if (size_ > 1) transport_->reduce(thread_, extremes, Reduction::max);
  return extremes[0] == -extremes[1];
}

bool Communicator::agree_on(std::string_view text, CallSite site) {
  enter(site);
  return is_shared(std::hash<std::string_view>()(text));
}

void Communicator::compare_sites(const CallSite& site, std::size_t size) {
  if (is_shared(std::hash<std::string_view>()(site.file) + site.line + (size << 20))) return;
  throw system_error("the ranks have entered different collectives: rank {} is at {}:{}", rank_,
                     site.file, site.line);
}

void Communicator::send_bytes(int to, std::span<const std::byte> bytes) {
  if (to != rank_) {
    ++traffic_.n_messages;
    traffic_.n_bytes += static_cast<GlobalIndex>(bytes.size());
  }
  transport_->send(thread_, to, bytes);
}

std::span<const std::byte> Communicator::receive_bytes(int from) {
  return transport_->receive(thread_, from);
}

std::vector<GlobalIndex> Communicator::offsets(GlobalIndex count, CallSite site) {
  std::vector<double> counts(size_ + 1, 0.0);
  counts[rank_ + 1] = static_cast<double>(count);
  sum(counts, site);
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return {counts.begin(), counts.end()};
}

}  // namespace thalweg
