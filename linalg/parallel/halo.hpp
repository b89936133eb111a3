#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// Where an entry lives: its rank, and its index among that rank's owned entries.
struct Address {
  int rank;
  Index index;
  auto operator<=>(const Address&) const = default;
};

// In ascending order, each once.
std::vector<Address> distinct(std::vector<Address> addresses);

// The plan that refreshes the ghosts of a distributed array: owned entries first, then ghosts.
// A ghost may copy an entry of its own rank, and several may copy one entry (periodic images).
class Halo {
 public:
  Halo() = default;
  // `sources` gives each ghost's original, in ascending order of rank. Collective.
  Halo(Communicator& communicator, Index n_owned, std::vector<Address> sources);

  Communicator& communicator() const { return *communicator_; }
  Index n_owned() const { return n_owned_; }
  Index n_ghosts() const { return size_of(sources_); }
  Index n_total() const { return n_owned_ + n_ghosts(); }
  const std::vector<Address>& sources() const { return sources_; }

  // Where each ghost's group lives, given the group of each owned entry. Collective.
  std::vector<Address> sources_of_groups(std::span<const Index> groups) const;

  // Fills the ghosts of `values`, which holds `width` elements for each entry.
  template <class Range>
  void exchange(Range&& values, int width = 1, CallSite site = CallSite::here()) const {
    start(values, width, site);
    finish(values, width);
  }
  // The two halves of `exchange`, for work on owned entries in between.
  template <class Range>
  void start(const Range& values, int width = 1, CallSite site = CallSite::here()) const {
    communicator_->enter(site, width * sizeof(values[0]));
    send(std::as_bytes(std::span(values)).data(), width * sizeof(values[0]));
  }
  // Like `start`, with the values value_of(entry) that the owned entries are about to get.
  template <class ValueOf>
  void start_with(ValueOf value_of, CallSite site = CallSite::here()) const {
    constexpr std::size_t size = sizeof(value_of(0));
    communicator_->enter(site, size);
    for (const auto& [rank, entries] : outgoing_) {
      if (packed_.size() < entries.size() * size) packed_.resize(entries.size() * size);
      for (std::size_t k = 0; k < entries.size(); ++k) {
        const auto value = value_of(entries[k]);
        std::memcpy(&packed_[k * size], &value, size);
      }
      communicator_->send_bytes(rank, {packed_.data(), entries.size() * size});
    }
  }
  template <class Range>
  void finish(Range&& values, int width = 1) const {
    finish_into(std::span(values).subspan(static_cast<std::size_t>(n_owned_) * width), width);
  }
  // Like `finish`, for ghosts that are stored apart from the owned entries.
  template <class Range>
  void finish_into(Range&& ghosts, int width = 1) const {
    receive(std::as_writable_bytes(std::span(ghosts)).data(), width * sizeof(ghosts[0]));
  }

 private:
  struct Outgoing {
    int rank;
    std::vector<Index> entries;
  };
  struct Incoming {
    int rank;
    Index first;
  };

  void send(const std::byte* values, std::size_t entry_size) const;
  void receive(std::byte* ghosts, std::size_t entry_size) const;

  Communicator* communicator_ = nullptr;
  Index n_owned_ = 0;
  std::vector<Address> sources_;
  std::vector<Outgoing> outgoing_;
  std::vector<Incoming> incoming_;
  mutable std::vector<std::byte> packed_;
};

}  // namespace thalweg
