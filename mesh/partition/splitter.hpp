#pragma once

#include <vector>

#include "mesh/partition/cell_graph.hpp"

namespace thalweg {

struct Ghost {
  Address source;
  int seam;  // Of the faces that lead to it, or -1.
  auto operator<=>(const Ghost&) const = default;
};

// A rank's mesh before it has its halo and its geometry.
struct MeshPart {
  Mesh mesh;
  std::vector<Ghost> ghosts;
};

// Cuts a whole mesh into parts, one at a time.
class Splitter {
 public:
  Splitter(GlobalMesh whole, const std::vector<PeriodicPair>& pairs, int n_parts);
  MeshPart extract(int rank);

 private:
  int seam_of(Index face) const;
  std::vector<Ghost> find_ghosts(int rank) const;
  void prefetch(std::span<const Index> cells) const;
  void add_interior_faces(int rank, MeshPart& part);
  void add_boundary_faces(int rank, Mesh& mesh);
  void add_face(Index face, Index owner, bool flipped, Mesh& mesh);

  GlobalMesh whole_;
  std::vector<PeriodicSide> sides_;
  CellGraph graph_;
  Array<Index> region_;
  int n_regions_;
  Ragged cells_;           // Of each rank, in their new order.
  Ragged boundary_faces_;  // Of each rank.
  std::vector<Ragged> zone_cells_;
  Array<int> zone_of_face_;  // Its face zone, counted from one, times its sign; or 0.
  Array<Address> address_;
  Array<Address> point_address_;  // In the part that used the point last.
  int rank_ = 0;
};

}  // namespace thalweg
