#pragma once

#include <cstddef>
#include <vector>

namespace thalweg {

void* allocate_array(std::size_t n_bytes);
void free_array(void* memory, std::size_t n_bytes) noexcept;
// Freed arrays' pages are kept for later ones. This returns them to the system.
void release_spare_pages();

template <class T>
struct ArrayAllocator {
  using value_type = T;
  ArrayAllocator() = default;
  template <class U>
  explicit ArrayAllocator(const ArrayAllocator<U>&) {}
  T* allocate(std::size_t n) { return static_cast<T*>(allocate_array(n * sizeof(T))); }
  void deallocate(T* memory, std::size_t n) noexcept { free_array(memory, n * sizeof(T)); }
  void construct(std::byte* /*place*/) {}  // Room for a message is not cleared.
  bool operator==(const ArrayAllocator&) const = default;
};

// A vector for data that grows with the mesh: aligned to cache lines, and on huge pages when
// large, which spares most page faults and TLB misses.
template <class T>
using Array = std::vector<T, ArrayAllocator<T>>;

}  // namespace thalweg
