#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/halo.hpp"

namespace thalweg {

// How the entries of a list are dealt to the ranks: in unbroken runs.
class Layout {
 public:
  Layout() = default;
  Layout(Communicator& communicator, Index n_owned)  // Collective.
      : communicator_(&communicator), offsets_(communicator.offsets(n_owned)) {}
  static Layout even(Communicator& communicator, GlobalIndex n_entries);
  // Deals all 64-bit numbers so that each rank gets about as many of the ranks' keys. The first
  // run starts at the least, and the last takes all beyond the others. Collective.
  static Layout balancing(Communicator& communicator, std::span<const GlobalIndex> keys);

  Communicator& communicator() const { return *communicator_; }
  GlobalIndex first() const { return offsets_[communicator_->rank()]; }
  GlobalIndex first(int rank) const { return offsets_[rank]; }
  GlobalIndex end() const { return offsets_[communicator_->rank() + 1]; }
  Index n_owned() const { return static_cast<Index>(end() - first()); }
  GlobalIndex n_global() const { return offsets_.back(); }
  bool owns(GlobalIndex entry) const { return entry >= first() && entry < end(); }
  int holder(GlobalIndex entry) const {
    if (owns(entry)) return communicator_->rank();
    return static_cast<int>(std::upper_bound(offsets_.begin() + 1, offsets_.end() - 1, entry) -
                            (offsets_.begin() + 1));
  }
  Address address(GlobalIndex entry) const {
    const int rank = holder(entry);
    return {rank, static_cast<Index>(entry - offsets_[rank])};
  }

  // This rank's entries of a list, of which the ranks hold the runs `values` in order. Collective.
  template <class T>
  Array<T> take(Array<T> values) const {
    if (communicator_->size() == 1) return values;
    const Layout given(*communicator_, size_of(values));
    std::vector<Array<T>> runs(communicator_->size());
    for (int rank = 0; rank < size_of(runs); ++rank) {
      const GlobalIndex from = std::max(given.first(), first(rank)) - given.first();
      const GlobalIndex to = std::min(given.end(), first(rank + 1)) - given.first();
      if (from < to) runs[rank].assign(values.begin() + from, values.begin() + to);
    }
    values.clear();
    for (const Array<T>& run : communicator_->all_to_all(std::move(runs)))
      values.insert(values.end(), run.begin(), run.end());
    return values;
  }

 private:
  Communicator* communicator_ = nullptr;
  std::vector<GlobalIndex> offsets_;
};

}  // namespace thalweg
