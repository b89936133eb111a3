// Faces that lie in the same place, on whichever ranks they are.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "linalg/parallel/parcel.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/placement.hpp"

namespace thalweg {

// A face of a share, with all that it needs to travel.
struct LooseFace {
  struct Label {
    GlobalIndex id;
    Address cell;
    Index face;  // On that cell's rank.
    int group = 0;
    int material = 0;
  };

  Label label;
  std::vector<GlobalIndex> point_ids;
  std::vector<Vec3> points;

  FaceGeometry geometry() const;
  double shortest_edge() const;
  std::size_t nearest_corner(const Vec3& position) const;
  // Whether each point has one of the other's within that share of the shortest edge.
  bool lies_on(const LooseFace& other, double tolerance) const;

  void put_into(Parcel& parcel) const;
  static LooseFace take_from(Parcel& parcel);
};

// Of a MeshShare or a FaceList.
template <class Share>
LooseFace loose_face(const Share& share, Index face) {
  const Placement& place = share.place;
  LooseFace loose{{place.face_id(face), {place.ranks().rank(), share.owner[face]}, face}};
  loose.point_ids.reserve(share.face_points[face].size());
  loose.points.reserve(share.face_points[face].size());
  for (const Index point : share.face_points[face]) {
    loose.point_ids.push_back(place.point_id(point));
    loose.points.push_back(share.points[point]);
  }
  return loose;
}

using Twins = std::vector<std::optional<LooseFace>>;

// For each of `firsts`, the nearest among all ranks' `seconds` that `fits`, of those whose middle
// is within that share of its shortest edge. Both lists meet on the rank whose territory they are
// in. Collective.
Twins find_twins(Communicator& ranks, const std::vector<LooseFace>& firsts,
                 const std::vector<LooseFace>& seconds, double tolerance,
                 const std::function<bool(const LooseFace&, const LooseFace&)>& fits);

// Tells each twin's rank which face has chosen it. Returns that rank's own faces, with the labels
// of their choosers. Collective.
std::vector<std::pair<Index, LooseFace::Label>> tell_twins(Communicator& ranks,
                                                           const std::vector<LooseFace>& firsts,
                                                           const Twins& twins);

}  // namespace thalweg
