#include "solver/models/scalars/contacts.hpp"

#include <map>

namespace thalweg {

Contacts::Contacts(const Mesh& whole, const Submesh& fluid, const Submesh& solids) {
  std::vector<Index> faces;
  for (const Submesh* part : {&fluid, &solids})
    faces.insert(faces.end(), part->whole_face.begin() + part->first_contact,
                 part->whole_face.end());
  partners_.resize(faces.size());
  std::map<Index, Index> waiting;  // By face.
  for (Index side = 0; side < size_of(faces); ++side) {
    const auto [other, is_first] = waiting.emplace(faces[side], side);
    if (is_first) continue;
    partners_[side] = other->second;
    partners_[other->second] = side;
    waiting.erase(other);
  }
  for (const auto& [face, side] : waiting) remote_.push_back(side);
  find_remote_partners(whole, faces);
}

// A rank asks for all such sides of the cells that it faces, and picks the one that faces it.
void Contacts::find_remote_partners(const Mesh& whole, const std::vector<Index>& faces) {
  Array<GlobalIndex> ids = whole.cell_id;
  ids.resize(whole.n_total_cells());
  whole.halo.exchange(ids);
  struct Look {
    GlobalIndex other_cell;
    Vec3 area;
  };
  std::vector<Look> looks;
  Array<std::array<Index, 2>> ranges(
      whole.n_total_cells());  // The first of a cell's, and their number.
  for (const Index side : remote_) {
    const Index f = faces[side];
    if (ranges[whole.owner[f]][1]++ == 0) ranges[whole.owner[f]][0] = size_of(looks);
    looks.push_back({ids[whole.neighbour[f]], whole.face_area[f]});
  }
  whole.halo.exchange(ranges);
  const auto candidates = [&](Index side) {
    const Index ghost = whole.neighbour[faces[side]];
    std::vector<Address> found(
        ranges[ghost][1], {whole.halo.sources()[ghost - whole.n_cells].rank, ranges[ghost][0]});
    for (Index k = 0; k < size_of(found); ++k) found[k].index += k;
    return found;
  };
  std::vector<Address> wanted;
  for (const Index side : remote_) std::ranges::copy(candidates(side), std::back_inserter(wanted));
  wanted = distinct(std::move(wanted));
  halo_ = Halo(whole.communicator(), size_of(remote_), wanted);
  looks.resize(halo_.n_total());
  halo_.exchange(looks);
  for (const Index side : remote_) {
    const Vec3& area = whole.face_area[faces[side]];
    double least = std::numeric_limits<double>::infinity();
    for (const Address& address : candidates(side)) {
      const auto place = static_cast<Index>(
          halo_.n_owned() + (std::ranges::lower_bound(wanted, address) - wanted.begin()));
      const auto& [other_cell, other_area] = looks[place];
      const double misfit =
          std::abs(norm(other_area) - norm(area)) + 1e-6 * norm(other_area + area);
      if (other_cell != ids[whole.owner[faces[side]]] || misfit >= least) continue;
      least = misfit;
      partners_[side] = -1 - place;
    }
  }
}

std::vector<Contacts::Side> Contacts::opposite(const std::vector<Side>& sides) const {
  std::vector<Side> shared(halo_.n_total()), found;
  for (std::size_t k = 0; k < remote_.size(); ++k) shared[k] = sides[remote_[k]];
  halo_.exchange(shared);
  found.reserve(sides.size());
  for (const Index partner : partners_)
    found.push_back(partner >= 0 ? sides[partner] : shared[-1 - partner]);
  return found;
}

}  // namespace thalweg
