#include "amg/transfer.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace thalweg {

Coarsening::Coarsening(const Pattern& fine, Aggregates fine_aggregates)
    : aggregates(std::move(fine_aggregates)) {
  const std::vector<Address> ghosts = fine.halo.sources_of_groups(aggregates.of_point);
  const Array<Index>& aggregate = aggregates.of_point;
  Array<Index> first_member(aggregates.count, -1), next_member(fine.n_rows);
  for (Index i = fine.n_rows - 1; i >= 0; --i)
    next_member[i] = std::exchange(first_member[aggregate[i]], i);
  // Each coarse entry is listed once. Until the pattern stands, `coarse_slot` points into that
  // list.
  Array<Entry> entries(fine.n_slots() / 3);
  Index end = 0;
  Array<Index> place(aggregates.count, -1);
  coarse_slot.resize(fine.n_slots());
  for (Index row = 0; row < aggregates.count; ++row) {
    const Index row_start = end;
    const auto list = [&](Index slot) {  // Without a branch that the processor could not foresee.
      if (end == size_of(entries)) entries.resize(end + end / 2 + 1);
      const Index column = aggregate[fine.column[slot]];
      const Index is_new = place[column] < row_start ? 1 : 0;
      coarse_slot[slot] = place[column] += is_new * (end - place[column]);
      entries[end] = {row, column};
      end += is_new;
    };
    for (Index i = first_member[row]; i >= 0; i = next_member[i]) {
      list(i);
      for (Index s = fine.lower_start[i]; s < fine.lower_start[i + 1]; ++s) list(s);
      for (Index s = fine.upper_start[i]; s < fine.upper_start[i + 1]; ++s) list(s);
    }
  }
  entries.resize(end);
  for (Index s = fine.first_ghost_slot(); s < fine.n_slots(); ++s) {
    coarse_slot[s] = size_of(entries);
    entries.push_back({aggregate[fine.ghost_row[s - fine.first_ghost_slot()]],
                       aggregates.count + fine.column[s]});
  }
  Array<Index> slots;
  coarse = std::make_shared<Pattern>(fine.communicator(), aggregates.count, ghosts, entries, slots);
  for (Index& slot : coarse_slot) slot = slots[slot];
}

Gathering::Gathering(const Pattern& spread, int group_size)
    : communicator_(spread.communicator()),
      leader_(communicator_.rank() / group_size * group_size) {
  const std::vector<GlobalIndex> offsets = communicator_.offsets(spread.n_rows);
  const auto moved = [&](Address address) {
    const int leader = address.rank / group_size * group_size;
    return Address{leader,
                   static_cast<Index>(offsets[address.rank] - offsets[leader]) + address.index};
  };
  struct Coupling {
    Index row;
    Address column;
  };
  std::vector<Coupling> couplings;
  const int rank = communicator_.rank();
  for (const auto [row, column] : spread.entries()) {
    const bool is_ghost = column >= spread.n_rows;
    const Address source =
        is_ghost ? spread.halo.sources()[column - spread.n_rows] : Address{rank, column};
    couplings.push_back({moved({rank, row}).index, moved(source)});
  }
  communicator_.send(leader_, couplings);

  const int end = rank == leader_ ? std::min(leader_ + group_size, communicator_.size()) : leader_;
  const auto n_rows = static_cast<Index>(offsets[end] - offsets[leader_]);
  std::vector<Address> columns;
  std::vector<Entry> entries;
  for (int member = leader_; member < end; ++member) {
    first_row_.push_back(static_cast<Index>(offsets[member + 1] - offsets[leader_]));
    communicator_.receive(member, couplings);
    for (const auto& [row, column] : couplings) {
      entries.push_back({row, n_rows + size_of(columns)});
      columns.push_back(column);
    }
  }
  gathered_ = std::make_shared<Pattern>(communicator_, n_rows, columns, entries, slots_);
}

void Gathering::receive(int from, void* target) const {
  const auto bytes = communicator_.receive_bytes(from);
  if (!bytes.empty()) std::memcpy(target, bytes.data(), bytes.size());
}

}  // namespace thalweg
