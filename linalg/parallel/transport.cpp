#include "linalg/parallel/transport.hpp"

#include <mpi.h>

#include <algorithm>
#include <bit>
#include <chrono>
#include <cstring>
#include <exception>
#include <thread>

#include "linalg/array.hpp"
#include "linalg/error.hpp"
#include "linalg/timings.hpp"

namespace thalweg {
namespace {

using Buffer = Array<std::byte>;

// Set-up sends whole parts of the mesh; buffers of that size are not kept for reuse.
constexpr std::size_t largest_kept_buffer = std::size_t{1} << 20;
// MPI counts are ints: a longer message travels in pieces, of which only the last is shorter.
constexpr std::size_t piece_size = std::size_t{1} << 30;

void release_if_large(Buffer& buffer) {
  if (buffer.capacity() > largest_kept_buffer) buffer = Buffer();
}

// `other` need not be aligned. Adding zero makes -0 and 0 one number, whichever comes first.
void combine(std::span<double> values, const void* other, std::size_t n_sums) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    double value = 0;
    std::memcpy(&value, static_cast<const char*>(other) + i * sizeof(value), sizeof(value));
    values[i] = i < n_sums ? values[i] + value : std::max(values[i], value) + 0.0;
  }
}

// Not `assign`, which copies byte by byte under an allocator of our own.
void fill(Buffer& buffer, std::span<const std::byte> bytes) {
  buffer.resize(bytes.size());
  if (!bytes.empty()) std::memcpy(buffer.data(), bytes.data(), bytes.size());
}

}  // namespace

struct alignas(64) Transport::Mailbox {
  std::mutex mutex;
  std::vector<Buffer> buffers;  // The waiting messages, oldest first, then spare buffers.
  std::atomic<std::size_t> n_waiting = 0;
};

struct alignas(64) Transport::Endpoint {
  struct Outgoing {
    MPI_Request request = MPI_REQUEST_NULL;
    Buffer buffer;
  };
  std::vector<Outgoing> outgoing;
  Buffer received;
  std::span<double> contribution;
  double waiting_seconds = 0;

  // Frees the buffers of finished sends, and returns one that is free, if any.
  Outgoing* collect() {
    Outgoing* free = nullptr;
    for (auto& message : outgoing) {
      int done = 1;
      if (message.request != MPI_REQUEST_NULL) MPI_Test(&message.request, &done, MPI_STATUS_IGNORE);
      if (!done) continue;
      release_if_large(message.buffer);
      free = &message;
    }
    return free;
  }
};

Transport::Transport(const Host& host, int n_threads)
    : host_(host),
      n_threads_(n_threads),
      mailboxes_(std::make_unique<Mailbox[]>(n_threads * n_threads)),
      endpoints_(std::make_unique<Endpoint[]>(n_threads)) {
  if (!host_.uses_mpi) return;
  MPI_Comm_rank(MPI_Comm_f2c(host_.mpi_communicator), &process_);
  MPI_Comm_size(MPI_Comm_f2c(host_.mpi_communicator), &n_processes_);
}

Transport::~Transport() {
  int has_ended = 0;  // A program that has started MPI may end it at any time.
  if (host_.uses_mpi) MPI_Finalized(&has_ended);
  if (has_ended != 0 || abandoned_ || std::uncaught_exceptions() > 0) return;
  for (int thread = 0; thread < n_threads_; ++thread) {
    for (auto& message : endpoints_[thread].outgoing) {
      if (message.request != MPI_REQUEST_NULL) MPI_Wait(&message.request, MPI_STATUS_IGNORE);
    }
  }
}

// Spins for the short waits of an iteration, and sleeps through longer ones, an eighth of the time
// so far at once. Where ranks outnumber processors, every spin is taken from one that works,
// and a rank that yields waits for that one's whole time slice.
template <class Condition>
void Transport::wait_until(Endpoint& endpoint, Condition condition) {
  const bool is_crowded = n_threads_ > host_.n_processors;
  for (int n_spins = is_crowded ? 1 : 200; n_spins > 0; --n_spins) {
    if (condition()) return;
  }
  const double patience = is_crowded ? 0 : 5e-3, shortest_sleep = 1e-5, longest_sleep = 1e-3;
  const double before = thread_seconds();
  for (const Stopwatch wait; !condition();) {
    if (abandoned_) throw system_error("another thread failed");
    if (const double seconds = wait.seconds(); seconds < patience) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(
          std::chrono::duration<double>(std::clamp(seconds / 8, shortest_sleep, longest_sleep)));
    }
  }
  endpoint.waiting_seconds += thread_seconds() - before;
}

double Transport::waiting_seconds(int thread) const { return endpoints_[thread].waiting_seconds; }

void Transport::send(int thread, int to_rank, std::span<const std::byte> bytes) {
  const int pair = thread * n_threads_ + to_rank % n_threads_;
  if (to_rank / n_threads_ != process_) {
    for (std::size_t start = 0; start <= bytes.size(); start += piece_size) {
      send_remote(endpoints_[thread], to_rank / n_threads_, pair,
                  bytes.subspan(start, std::min(piece_size, bytes.size() - start)));
    }
    return;
  }
  Mailbox& mailbox = mailboxes_[pair];
  const std::scoped_lock lock(mailbox.mutex);
  if (mailbox.n_waiting == mailbox.buffers.size()) mailbox.buffers.emplace_back();
  fill(mailbox.buffers[mailbox.n_waiting], bytes);
  ++mailbox.n_waiting;
}

std::span<const std::byte> Transport::receive(int thread, int from_rank) {
  Endpoint& endpoint = endpoints_[thread];
  release_if_large(endpoint.received);
  const int pair = from_rank % n_threads_ * n_threads_ + thread;
  if (from_rank / n_threads_ != process_) {
    receive_remote(endpoint, from_rank / n_threads_, pair);
    return endpoint.received;
  }
  Mailbox& mailbox = mailboxes_[pair];
  wait_until(endpoint, [&] { return mailbox.n_waiting > 0; });
  const std::scoped_lock lock(mailbox.mutex);
  endpoint.received.swap(mailbox.buffers.front());
  std::rotate(mailbox.buffers.begin(), mailbox.buffers.begin() + 1,
              mailbox.buffers.begin() + static_cast<long>(mailbox.n_waiting));
  --mailbox.n_waiting;
  return endpoint.received;
}

void Transport::send_remote(Endpoint& endpoint, int process, int tag,
                            std::span<const std::byte> bytes) {
  const std::scoped_lock lock(mpi_mutex_);
  Endpoint::Outgoing* message = endpoint.collect();
  if (message == nullptr) message = &endpoint.outgoing.emplace_back();
  fill(message->buffer, bytes);
  MPI_Isend(message->buffer.data(), size_of(bytes), MPI_BYTE, process, tag,
            MPI_Comm_f2c(host_.mpi_communicator), &message->request);
}

void Transport::receive_remote(Endpoint& endpoint, int process, int tag) {
  std::size_t length = 0;
  int count = 0;
  do {
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    wait_until(endpoint, [&] {
      const std::scoped_lock lock(mpi_mutex_);
      int flag = 0;
      MPI_Improbe(process, tag, MPI_Comm_f2c(host_.mpi_communicator), &flag, &message, &status);
      return flag != 0;
    });
    MPI_Request request = MPI_REQUEST_NULL;
    const auto has_arrived = [&] {
      const std::scoped_lock lock(mpi_mutex_);
      if (request == MPI_REQUEST_NULL) {
        MPI_Get_count(&status, MPI_BYTE, &count);
        endpoint.received.resize(length + count);
        MPI_Imrecv(endpoint.received.data() + length, count, MPI_BYTE, &message, &request);
      }
      int flag = 0;
      MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
      return flag != 0;
    };
    wait_until(endpoint, has_arrived);
    length += count;
  } while (static_cast<std::size_t>(count) == piece_size);
}

void Transport::meet(Endpoint& endpoint) {
  const long complete = (n_arrivals_++ / n_threads_ + 1) * n_threads_;
  wait_until(endpoint, [&] { return n_arrivals_ >= complete; });
}

// By recursive doubling, after the processes beyond a power of two have handed theirs in.
// MPI_Allreduce would hold the processor while it waits.
void Transport::reduce_processes(std::size_t n_sums) {
  Endpoint& endpoint = endpoints_[0];
  const int tag = n_threads_ * n_threads_;  // Beyond those of the pairs of threads.
  const auto give = [&](int to) {
    send_remote(endpoint, to, tag, std::as_bytes(std::span(reduced_)));
  };
  const auto take = [&](int from) {
    receive_remote(endpoint, from, tag);
    return endpoint.received.data();
  };
  const auto n_paired = static_cast<int>(std::bit_floor(static_cast<unsigned>(n_processes_)));
  if (process_ >= n_paired) {
    give(process_ - n_paired);
    std::memcpy(reduced_.data(), take(process_ - n_paired), reduced_.size() * sizeof(double));
    return;
  }
  const bool has_guest = process_ + n_paired < n_processes_;
  if (has_guest) combine(reduced_, take(process_ + n_paired), n_sums);
  for (int bit = 1; bit < n_paired; bit *= 2) {
    give(process_ ^ bit);
    combine(reduced_, take(process_ ^ bit), n_sums);
  }
  if (has_guest) give(process_ + n_paired);
}

void Transport::reduce(int thread, std::span<double> values, std::size_t n_sums) {
  Endpoint& endpoint = endpoints_[thread];
  endpoint.contribution = values;
  meet(endpoint);
  if (thread == 0) {
    reduced_.assign(values.begin(), values.end());
    for (int other = 1; other < n_threads_; ++other)
      combine(reduced_, endpoints_[other].contribution.data(), n_sums);
    if (n_processes_ > 1 && !values.empty()) reduce_processes(n_sums);
  }
  meet(endpoint);
  std::copy(reduced_.begin(), reduced_.end(), values.begin());
}

}  // namespace thalweg
