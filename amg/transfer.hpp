#pragma once

#include <memory>

#include "amg/pairwise.hpp"
#include "linalg/block/block_matrix.hpp"

namespace thalweg {

// The structure of the Galerkin product with piecewise-constant interpolation: a coarse block is
// the sum of the fine blocks between two aggregates.
struct Coarsening {
  Coarsening(const Pattern& fine, Aggregates fine_aggregates);  // Collective.

  Aggregates aggregates;
  Array<Index> coarse_slot;  // By fine slot.
  std::shared_ptr<const Pattern> coarse;
};

// Moves the rows of a small level onto fewer ranks, where it can coarsen further and needs fewer
// messages. The ranks of a group send theirs to its first, the leader.
class Gathering {
 public:
  Gathering(const Pattern& spread, int group_size);  // Collective.

  const std::shared_ptr<const Pattern>& gathered() const { return gathered_; }

  template <int N>
  void gather_blocks(const BlockMatrix<N>& spread, BlockMatrix<N>& gathered) const {
    std::vector<Block<N>> part(spread.pattern().n_slots());
    for (Index slot = 0; slot < size_of(part); ++slot) part[slot] = spread.at(slot);
    communicator_.enter(CallSite::here());
    communicator_.send(leader_, part);
    auto slot = slots_.begin();
    for (int member = 0; member < n_members(); ++member) {
      communicator_.receive(leader_ + member, part);
      for (const Block<N>& block : part) gathered[*slot++] = block;
    }
  }

  template <class T>
  void gather(std::span<const T> spread, std::span<T> gathered) const {
    communicator_.enter(CallSite::here());
    communicator_.send(leader_, spread);
    for (int member = 0; member < n_members(); ++member) {
      receive(leader_ + member, gathered.data() + first_row_[member]);
    }
  }

  template <class T>
  void scatter(std::span<const T> gathered, std::span<T> spread) const {
    communicator_.enter(CallSite::here());
    for (int member = 0; member < n_members(); ++member) {
      const Index first = first_row_[member];
      communicator_.send(leader_ + member, gathered.subspan(first, first_row_[member + 1] - first));
    }
    receive(leader_, spread.data());
  }

 private:
  int n_members() const { return size_of(first_row_) - 1; }
  void receive(int from, void* target) const;

  Communicator& communicator_;
  int leader_;
  std::vector<Index> first_row_{0};  // On a leader: where each member's rows start.
  Array<Index> slots_;               // On a leader: the new slot of each member's slots in turn.
  std::shared_ptr<const Pattern> gathered_;
};

}  // namespace thalweg
