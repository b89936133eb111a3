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

// A reduction that rides on the next one, and so costs no wait of its own.
struct Rider {
  std::vector<double> values;
  Reduction reduction;
  bool has_arrived = false;
};

// One rank's link to all the others. A rank is an OpenMP thread of an MPI process, and owns a part
// of the mesh: the code above this class is written once and cannot tell threads from processes.
// Ranks may share an address space, so that code keeps no mutable globals.
//
// All operations but `send` and `receive` are collective. Element types are trivially copyable.
// Whether a rank enters a collective may depend only on what all ranks share: the case, and the
// results of earlier collectives. It may never depend on its own cells, clock, signals or files.
class Communicator {
 public:
  Communicator();                // A single rank.
  static Communicator& alone();  // One such, of the calling thread.
  Communicator(std::shared_ptr<Transport> transport, int thread);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  int n_threads() const;  // Ranks in each process.
  int thread() const { return thread_; }
  int n_processes() const { return size_ / n_threads(); }
  const Traffic& traffic() const { return traffic_; }
  double working_seconds() const;  // This rank's processor time, less that spent on waiting.
  Transport& transport() const { return *transport_; }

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
  // `arrival` gives the result, by a reduction of its own only if there has been no other since.
  std::shared_ptr<Rider> defer(std::span<const double> values, Reduction reduction,
                               CallSite site = CallSite::here());
  const std::vector<double>& arrival(const Rider& rider, CallSite site = CallSite::here()) {
    if (!rider.has_arrived) sum(std::span<double>(), site);
    return rider.values;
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
    unpack(receive_bytes(from), values);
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
  void broadcast(std::vector<std::string>& texts, CallSite site = CallSite::here());

  // All ranks' values, joined in rank order, on the root; empty elsewhere. Along a binomial tree.
  template <class Container>
  Container gather(Container values, CallSite site = CallSite::here()) {
    enter(site);
    Container part;
    for (int reach = 1; reach < size_; reach *= 2) {
      if (rank_ % (2 * reach) != 0) {
        send(rank_ - reach, values);
        return {};
      }
      if (rank_ + reach >= size_) continue;
      receive(rank_ + reach, part);
      values.insert(values.end(), part.begin(), part.end());
    }
    return values;
  }
  template <class Container>
  Container all_gather(const Container& values, CallSite site = CallSite::here()) {
    Container all = gather(values, site);
    broadcast(all, 0, site);
    return all;
  }

  // Sends outgoing[r] to rank r; entry r of the result came from rank r. An empty one costs
  // nothing.
  template <class Container>
  std::vector<Container> all_to_all(std::vector<Container> outgoing,
                                    CallSite site = CallSite::here()) {
    enter(site);
    std::vector<Container> incoming(size_);
    incoming[rank_].swap(outgoing[rank_]);
    std::vector<Letter> letters;
    for (int to = 0; to < size_; ++to) {
      if (!outgoing[to].empty()) letters.push_back({to, std::as_bytes(std::span(outgoing[to]))});
    }
    const std::vector<int> senders =
        post(letters, [&](const Letter& letter) { unpack(letter.bytes, incoming[letter.rank]); });
    outgoing.clear();
    for (const int from : senders) receive(from, incoming[from]);
    return incoming;
  }

  // Where each rank's `count` items start in a global numbering; the last entry is the total.
  std::vector<GlobalIndex> offsets(GlobalIndex count, CallSite site = CallSite::here());

 private:
  struct Letter {
    int rank;  // The other one.
    std::span<const std::byte> bytes;
  };

  // Sends the letters. Those for this rank either go to `take`, or are to be received from the
  // ranks that it returns.
  std::vector<int> post(std::vector<Letter> letters,
                        const std::function<void(const Letter&)>& take);
  template <class Container>
  static void unpack(std::span<const std::byte> bytes, Container& values) {
    values.resize(bytes.size() / sizeof(typename Container::value_type));
    if (!bytes.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
  }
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
  std::vector<std::shared_ptr<Rider>> riders_;
  std::vector<double> joined_;
};

}  // namespace thalweg
