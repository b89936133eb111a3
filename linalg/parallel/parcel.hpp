#pragma once

#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// Values and lists of trivially copyable types as one message. They are taken in the order in which
// they were put.
struct Parcel {
  Array<std::byte> bytes;
  std::size_t n_read = 0;

  void append(std::span<const std::byte> more) {
    if (more.empty()) return;
    bytes.resize(bytes.size() + more.size());
    std::memcpy(bytes.data() + bytes.size() - more.size(), more.data(), more.size());
  }
  template <class T>
  void put(const T& value) {
    append(std::as_bytes(std::span(&value, 1)));
  }
  template <class Range>
  void put_all(const Range& values) {
    put(std::span(values).size_bytes());
    append(std::as_bytes(std::span(values)));
  }

  bool is_read() const { return n_read == bytes.size(); }
  template <class T>
  T take() {
    T value;
    std::memcpy(static_cast<void*>(&value), &bytes[n_read], sizeof(T));
    n_read += sizeof(T);
    return value;
  }
  std::span<const std::byte> take_bytes() {
    const auto size = take<std::size_t>();
    return {bytes.data() + std::exchange(n_read, n_read + size), size};
  }
  template <class Container>
  void take_all(Container& values) {
    const auto list = take_bytes();
    values.resize(list.size() / sizeof(typename Container::value_type));
    if (!list.empty()) std::memcpy(static_cast<void*>(values.data()), list.data(), list.size());
  }
};

// As Communicator::all_to_all.
inline std::vector<Parcel> exchange_parcels(Communicator& ranks, std::vector<Parcel> parcels,
                                            CallSite site = CallSite::here()) {
  std::vector<Array<std::byte>> bytes(parcels.size());
  for (std::size_t k = 0; k < bytes.size(); ++k) bytes[k] = std::move(parcels[k].bytes);
  bytes = ranks.all_to_all(std::move(bytes), site);
  for (std::size_t k = 0; k < bytes.size(); ++k) parcels[k] = {std::move(bytes[k])};
  return parcels;
}

}  // namespace thalweg
