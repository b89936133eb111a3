#include "mesh/core/mesh_share.hpp"

#include <utility>

namespace thalweg {
namespace {

template <class Named>
void broadcast_names(std::vector<Named>& items, Communicator& ranks) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  ranks.broadcast(names);
  items.resize(names.size());
  for (std::size_t k = 0; k < names.size(); ++k) items[k].name = names[k];
}

}  // namespace

Array<int> face_zone_codes(const MeshShare& share) {
  Array<int> codes(share.face_zones.empty() ? 0 : share.n_faces(), 0);
  for (int k = 0; k < size_of(share.face_zones); ++k) {
    const FaceZone& zone = share.face_zones[k];
    for (std::size_t j = 0; j < zone.faces.size(); ++j)
      codes[zone.faces[j]] = zone.signs[j] * (k + 1);
  }
  return codes;
}

MeshShare from_root(MeshShare whole, Communicator& ranks) {
  MeshShare share = ranks.is_root() ? std::move(whole) : MeshShare{.dimension = 0};
  share.place.communicator = &ranks;
  share.dimension = ranks.max(share.dimension);
  ranks.broadcast(share.name);
  ranks.broadcast(share.warnings);
  broadcast_names(share.patches, ranks);
  broadcast_names(share.zones, ranks);
  broadcast_names(share.face_zones, ranks);
  std::vector<std::string> declared;
  for (const auto& [name, type] : share.declared) declared.insert(declared.end(), {name, type});
  ranks.broadcast(declared);
  for (std::size_t k = 0; k < declared.size(); k += 2)
    share.declared[declared[k]] = declared[k + 1];
  return share;
}

}  // namespace thalweg
