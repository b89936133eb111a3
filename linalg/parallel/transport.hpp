#pragma once

#include <sched.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// What a process finds at its start.
struct Host {
  bool uses_mpi = false;
  int mpi_communicator = 0;  // As MPI_Comm_c2f gives it.
  bool mpi_allows_threads = true;
  double n_processors = CPU_SETSIZE;  // Its share of those that it may run on.
  std::optional<cpu_set_t> roaming;   // Where its threads go in place of OpenMP's binding.
};

// Carries the messages and reductions of one process's threads: through memory within the process,
// through MPI between processes. Buffers are reused, so an iteration allocates nothing.
class Transport {
 public:
  Transport(const Host& host, int n_threads);
  ~Transport();

  const Host& host() const { return host_; }
  int process() const { return process_; }
  int n_processes() const { return n_processes_; }
  int n_threads() const { return n_threads_; }

  void send(int thread, int to_rank, std::span<const std::byte> bytes);
  std::span<const std::byte> receive(int thread, int from_rank);
  // Combines in a fixed order, so that a run repeats bit for bit. The first `n_sums` values are
  // added, and of the others the largest is taken.
  void reduce(int thread, std::span<double> values, std::size_t n_sums);

  // The processor time that a thread has spent on waiting.
  double waiting_seconds(int thread) const;
  // One thread at a time may call MPI.
  std::mutex& mpi_mutex() { return mpi_mutex_; }

  // Makes every thread that waits here, now or later, throw.
  void abandon() { abandoned_ = true; }

 private:
  struct Mailbox;
  struct Endpoint;

  template <class Condition>
  void wait_until(Endpoint& endpoint, Condition condition);
  void meet(Endpoint& endpoint);
  void send_remote(Endpoint& endpoint, int process, int tag, std::span<const std::byte> bytes);
  void receive_remote(Endpoint& endpoint, int process, int tag);
  void reduce_processes(std::size_t n_sums);

  Host host_;
  int n_threads_;
  int process_ = 0;
  int n_processes_ = 1;
  std::unique_ptr<Mailbox[]> mailboxes_;  // One for each ordered pair of threads.
  std::unique_ptr<Endpoint[]> endpoints_;
  std::vector<double> reduced_;
  std::mutex mpi_mutex_;
  std::atomic<bool> abandoned_ = false;
  alignas(64) std::atomic<long> n_arrivals_ = 0;
};

}  // namespace thalweg
