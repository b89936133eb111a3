#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "linalg/parallel/call_site.hpp"
#include "linalg/types.hpp"

namespace thalweg {

class Transport;

// What one rank has sent so far.
struct Traffic {
  GlobalIndex n_messages = 0;
  GlobalIndex n_bytes = 0;
  GlobalIndex n_reductions = 0;
};

enum class Reduction { sum, max, min };

// One rank's link to all the others. A rank is an OpenMP thread of an MPI process, and owns a part
// of the mesh: the code above this class is written once and cannot tell threads from processes.
// Ranks may share an address space, so that code keeps no mutable globals.
//
// All operations but `send` and `receive` are collective. Element types are trivially copyable.
// Whether a rank enters a collective may depend only on what all ranks share: the case, and the
// results of earlier collectives. It may never depend on its own cells, clock, signals or files.
class Communicator {
 public:
  Communicator();  // A single rank.
  Communicator(std::shared_ptr<Transport> transport, int thread);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  int n_threads() const;  // Ranks in each process.
  int n_processes() const { return size_ / n_threads(); }
  const Traffic& traffic() const { return traffic_; }

  // Runs `body` with every process split into `n_threads` ranks. An error in one thread ends the
  // others of its process and is rethrown here.
  void with_threads(int n_threads, const std::function<void(Communicator&)>& body);

  // Runs `body`, which must not communicate. If it fails on any rank, all ranks throw the first
  // failing rank's error, marked on_all_ranks().
  void together(const std::function<void()>& body, CallSite site = CallSite::here());

  // Opens every collective. With THALWEG_CHECK_COLLECTIVES set, as in the tests, all ranks throw
  // unless they have come from the same line with the same `size`.
  void enter(const CallSite& site, std::size_t size = 0) {
    if (checks_collectives_) compare_sites(site, size);
  }

  // Every rank gets the same bits. To `max` and `min`, a NaN is the most extreme number.
  void reduce(std::span<double> values, Reduction reduction, CallSite site = CallSite::here());
  void sum(std::span<double> values, CallSite site = CallSite::here()) {
    reduce(values, Reduction::sum, site);
  }
  // Integers are exact below 2^53.
  template <class T>
  requires std::is_arithmetic_v<T> T sum(T value, CallSite site = CallSite::here()) {
    return reduced(value, Reduction::sum, site);
  }
  template <class T>
  T max(T value, CallSite site = CallSite::here()) {
    return reduced(value, Reduction::max, site);
  }
  template <class T>
  T min(T value, CallSite site = CallSite::here()) {
    return reduced(value, Reduction::min, site);
  }
  bool any(bool flag, CallSite site = CallSite::here()) { return max(flag, site); }
  void barrier(CallSite site = CallSite::here()) { max(0, site); }
  // Whether all ranks hold the same text.
  bool agree_on(std::string_view text, CallSite site = CallSite::here());

  // Copies the data and returns at once. Messages between two ranks arrive in order.
  void send_bytes(int to, std::span<const std::byte> bytes);
  // Waits for the next message from a rank. The bytes are valid until the next receive.
  std::span<const std::byte> receive_bytes(int from);

  template <class Range>
  void send(int to, const Range& values) {
    send_bytes(to, std::as_bytes(std::span(values)));
  }
  // Resizes `values` (a vector, Array or string) to the message.
  template <class Container>
  void receive(int from, Container& values) {
    const auto bytes = receive_bytes(from);
    values.resize(bytes.size() / sizeof(typename Container::value_type));
    if (!bytes.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
  }

  // Gives every rank the container of rank `from`, along a binomial tree.
  template <class Container>
  void broadcast(Container& values, int from = 0, CallSite site = CallSite::here()) {
    enter(site, from);
    const int place = (rank_ - from + size_) % size_;
    for (int reach = 1; reach < size_; reach *= 2) {
      if (place >= reach && place < 2 * reach) receive((rank_ - reach + size_) % size_, values);
      if (place < reach && place + reach < size_) send((rank_ + reach) % size_, values);
    }
  }

  // All ranks' values, joined in rank order, on the root; empty elsewhere.
  template <class Container>
  Container gather(const Container& values, CallSite site = CallSite::here()) {
    enter(site);
    if (!is_root()) {
      send(0, values);
      return {};
    }
    Container all = values;
    Container part;
    for (int from = 1; from < size_; ++from) {
      receive(from, part);
      all.insert(all.end(), part.begin(), part.end());
    }
    return all;
  }

  template <class Container>
  Container all_gather(const Container& values, CallSite site = CallSite::here()) {
    Container all = gather(values, site);
    broadcast(all, 0, site);
    return all;
  }

  // Sends outgoing[r] to rank r; entry r of the result came from rank r.
  template <class T>
  std::vector<std::vector<T>> all_to_all(const std::vector<std::vector<T>>& outgoing,
                                         CallSite site = CallSite::here()) {
    enter(site);
    std::vector<std::vector<T>> incoming(size_);
    for (int to = 0; to < size_; ++to) send(to, outgoing[to]);
    for (int from = 0; from < size_; ++from) receive(from, incoming[from]);
    return incoming;
  }

  // Where each rank's `count` items start in a global numbering; the last entry is the total.
  std::vector<GlobalIndex> offsets(GlobalIndex count, CallSite site = CallSite::here());

 private:
  template <class T>
  T reduced(T value, Reduction reduction, const CallSite& site) {
    auto number = static_cast<double>(value);
    reduce({&number, 1}, reduction, site);
    return static_cast<T>(number);
  }
  bool is_shared(std::size_t hash);
  void compare_sites(const CallSite& site, std::size_t size);

  std::shared_ptr<Transport> transport_;
  int thread_;
  int rank_;
  int size_;
  bool checks_collectives_;
  Traffic traffic_;
};

}  // namespace thalweg
