#include "linalg/parallel/halo.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace thalweg {
namespace {

template <std::size_t Size>
void pack(const std::byte* values, const std::vector<Index>& entries, std::size_t entry_size,
          std::byte* packed) {
  const std::size_t size = Size > 0 ? Size : entry_size;
  for (const Index entry : entries) {
    std::memcpy(packed, values + entry * size, size);
    packed += size;
  }
}

}  // namespace

Halo::Halo(Communicator& communicator, Index n_owned, std::vector<Address> sources)
    : communicator_(&communicator), n_owned_(n_owned), sources_(std::move(sources)) {
  std::vector<std::vector<Index>> wanted(communicator.size());
  for (Index ghost = 0; ghost < n_ghosts(); ++ghost) {
    const auto [rank, index] = sources_[ghost];
    assert(ghost == 0 || sources_[ghost - 1].rank <= rank);
    if (wanted[rank].empty()) incoming_.push_back({rank, ghost});
    wanted[rank].push_back(index);
  }
  auto asked = communicator.all_to_all(std::move(wanted));
  for (int rank = 0; rank < communicator.size(); ++rank) {
    if (!asked[rank].empty()) outgoing_.push_back({rank, std::move(asked[rank])});
  }
}

void Halo::send(const std::byte* values, std::size_t entry_size) const {
  const auto packer = entry_size == 4 ? pack<4> : entry_size == 16 ? pack<16> : pack<0>;
  for (const auto& [rank, entries] : outgoing_) {
    const std::size_t n_bytes = entries.size() * entry_size;
    if (packed_.size() < n_bytes) packed_.resize(n_bytes);
    packer(values, entries, entry_size, packed_.data());
    communicator_->send_bytes(rank, {packed_.data(), n_bytes});
  }
}

void Halo::receive(std::byte* ghosts, std::size_t entry_size) const {
  for (const auto [rank, first] : incoming_) {
    const auto bytes = communicator_->receive_bytes(rank);
    std::memcpy(ghosts + first * entry_size, bytes.data(), bytes.size());
  }
}

std::vector<Address> Halo::sources_of_groups(std::span<const Index> groups) const {
  std::vector<Index> ghost_groups(n_ghosts());
  start(groups);
  finish_into(ghost_groups);
  std::vector<Address> addresses = sources_;
  for (std::size_t k = 0; k < addresses.size(); ++k) addresses[k].index = ghost_groups[k];
  return addresses;
}

std::vector<Address> distinct(std::vector<Address> addresses) {
  std::ranges::sort(addresses);
  addresses.erase(std::unique(addresses.begin(), addresses.end()), addresses.end());
  return addresses;
}

}  // namespace thalweg
