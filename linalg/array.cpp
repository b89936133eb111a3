#include "linalg/array.hpp"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <mutex>
#include <new>
namespace thalweg {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t large = huge_page / 2;
constexpr std::size_t cache_line = 64;
// Large arrays start at differing offsets, lest equal indices of all fall into one cache set.
constexpr std::size_t stagger = 67 * cache_line;
constexpr std::size_t n_staggers = 16;

std::size_t whole_pages(std::size_t n) { return (n + huge_page - 1) / huge_page * huge_page; }

// The huge pages of freed arrays. Moving one into a new array costs far less than having the kernel
// clear a fresh one, and since they are used first, keeping them does not raise the peak.
class SparePages {
 public:
  // Takes those that have been touched, and unmaps the rest.
  void keep(char* start, std::size_t length) {
    const std::scoped_lock lock(mutex_);
    std::size_t kept = 0;
    for (unsigned char state = 0; kept < length && n_pages_ < max_pages; kept += huge_page) {
      if (mincore(start + kept + huge_page / 2, 1, &state) != 0 || (state & 1) == 0) break;
      pages_[n_pages_++] = start + kept;
    }
    if (kept < length) munmap(start + kept, length - kept);
  }

  // False if the range is no longer mapped.
  bool fill(char* start, std::size_t length) {
    const std::scoped_lock lock(mutex_);
    for (char* page = start; page < start + length && n_pages_ > 0; page += huge_page) {
      if (mremap(pages_[n_pages_ - 1], huge_page, huge_page, MREMAP_MAYMOVE | MREMAP_FIXED, page) !=
          page) {
        return false;
      }
      --n_pages_;
    }
    return true;
  }

 private:
  static constexpr int max_pages = 256;

  std::mutex mutex_;
  char* pages_[max_pages] = {};
  int n_pages_ = 0;
};

constinit SparePages spare_pages;

}  // namespace

void* allocate_array(std::size_t n_bytes) {
  if (n_bytes < large) return ::operator new (n_bytes, std::align_val_t{cache_line});
  static std::atomic<std::size_t> n_allocated{0};
  const std::size_t offset = n_allocated++ % n_staggers * stagger;
  const std::size_t length = whole_pages(offset + n_bytes);
  void* mapped =
      mmap(nullptr, length + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t lead = whole_pages(address) - address;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(start + length, huge_page - lead);
  madvise(start, length, MADV_HUGEPAGE);
  if (!spare_pages.fill(start, length)) throw std::bad_alloc();
  return start + offset;
}

void free_array(void* memory, std::size_t n_bytes) noexcept {
  if (n_bytes < large) return ::operator delete (memory, std::align_val_t{cache_line});
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(memory) % huge_page;
  spare_pages.keep(static_cast<char*>(memory) - offset, whole_pages(offset + n_bytes));
}

}  // namespace thalweg
