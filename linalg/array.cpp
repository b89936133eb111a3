#include "linalg/array.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <mutex>
#include <new>
#include <set>
#include <utility>

namespace thalweg {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t large = huge_page / 16;
constexpr std::size_t cache_line = 64;
// Between two arrays, lest equal indices of all fall into one cache set.
constexpr std::size_t stagger = 67 * cache_line;
constexpr std::size_t least_mapping = 64 * huge_page;
constexpr std::size_t most_spare_pages = 256;

std::size_t rounded_up(std::size_t n, std::size_t unit) { return (n + unit - 1) / unit * unit; }
char* page_of(char* place) { return place - reinterpret_cast<std::uintptr_t>(place) % huge_page; }
char* next_page(char* place) { return page_of(place + huge_page - 1); }

// Large arrays lie end to end on huge pages. A page that falls free is kept as a spare, and moved
// to where one is next needed: that costs far less than having the kernel clear a fresh one, and
// keeps the peak at what is in use.
class Pool {
 public:
  char* take(std::size_t length) {
    const std::scoped_lock lock(mutex_);
    const auto fits = [&](const auto& hole) { return hole.first + length <= hole.second; };
    auto hole = std::ranges::find_if(holes_, [&](const auto& other) {
      return fits(other) && std::ranges::all_of(own_pages(other, length),
                                                [&](char* page) { return spares_.contains(page); });
    });
    if (hole == holes_.end()) hole = std::ranges::find_if(holes_, fits);
    if (hole == holes_.end()) hole = add_mapping(length);
    const auto [start, end] = *hole;
    holes_.erase(hole);
    if (start + length < end) holes_[start + length] = end;
    std::vector<char*> missing = own_pages({start, end}, length);
    std::erase_if(missing, [&](char* page) { return spares_.erase(page) > 0; });
    for (char* const page : missing) move_spare_to(page);
    return start;
  }

  void give_back(char* start, std::size_t length) {
    const std::scoped_lock lock(mutex_);
    const auto [first, end] = *add_hole(start, start + length);
    for (char* page = std::max(next_page(first), page_of(start));
         page < start + length && page + huge_page <= end; page += huge_page) {
      unsigned char state = 0;
      const bool is_touched = mincore(page, 1, &state) == 0 && (state & 1) != 0;
      if (is_touched && spares_.size() < most_spare_pages) {
        spares_.insert(page);
      } else {
        madvise(page, huge_page, MADV_DONTNEED);
      }
    }
  }

  void release_spares() {
    const std::scoped_lock lock(mutex_);
    for (char* const page : std::exchange(spares_, {})) madvise(page, huge_page, MADV_DONTNEED);
  }

 private:
  using Holes = std::map<char*, char*>;  // Their starts and ends.

  // The whole pages of a hole that an array at its start would touch.
  static std::vector<char*> own_pages(std::pair<char*, char*> hole, std::size_t length) {
    std::vector<char*> pages;
    for (char* page = next_page(hole.first);
         page < hole.first + length && page + huge_page <= hole.second; page += huge_page)
      pages.push_back(page);
    return pages;
  }

  Holes::iterator add_hole(char* start, char* end) {
    if (auto after = holes_.extract(end)) end = after.mapped();
    auto place = holes_.lower_bound(start);
    if (place != holes_.begin() && std::prev(place)->second == start)
      start = std::prev(place)->first;
    return holes_.insert_or_assign(start, end).first;
  }

  // Where addresses are scarce, those of the holes are given up first.
  Holes::iterator add_mapping(std::size_t needed) {
    for (const std::size_t least : {least_mapping, huge_page}) {
      const std::size_t length = std::max(rounded_up(needed, huge_page), least) + huge_page;
      void* const mapped =
          mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (mapped != MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr)
        char* const start = next_page(static_cast<char*>(mapped));
        madvise(start, length - huge_page, MADV_HUGEPAGE);
        return add_hole(start, start + length - huge_page);
      }
      unmap_holes();
    }
    throw std::bad_alloc();
  }

  void unmap_holes() {
    spares_.clear();
    std::erase_if(holes_, [](const auto& hole) {
      char *const first = next_page(hole.first), *const end = page_of(hole.second);
      return first < end && munmap(first, end - first) == 0;
    });
  }

  // Before Linux 5.7 a page cannot leave its address mapped, and is released instead.
  void move_spare_to(char* page) {
    if (spares_.empty()) return;
    char* const spare = spares_.extract(std::prev(spares_.end())).value();
    if (mremap(spare, huge_page, huge_page, MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP,
               page) == page)
      return;
    madvise(spare, huge_page, MADV_DONTNEED);
    // The attempt may have unmapped its target.
    if (mmap(page, huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
             0) != page)
      throw std::bad_alloc();
    madvise(page, huge_page, MADV_HUGEPAGE);
  }

  std::mutex mutex_;
  Holes holes_;
  std::set<char*> spares_;  // Whole pages in holes, which have memory behind them.
};

// It outlives every static array.
Pool& pool() {
  static Pool* const only = new Pool;
  return *only;
}

std::size_t length_for(std::size_t n_bytes) { return rounded_up(n_bytes, cache_line) + stagger; }

}  // namespace

void* allocate_array(std::size_t n_bytes) {
  if (n_bytes < large) return ::operator new (n_bytes, std::align_val_t{cache_line});
  return pool().take(length_for(n_bytes));
}

void free_array(void* memory, std::size_t n_bytes) noexcept {
  if (n_bytes < large) return ::operator delete (memory, std::align_val_t{cache_line});
  pool().give_back(static_cast<char*>(memory), length_for(n_bytes));
}

void release_spare_pages() { pool().release_spares(); }

}  // namespace thalweg
