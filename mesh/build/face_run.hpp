#pragma once

#include "linalg/parallel/layout.hpp"
#include "mesh/build/face_list.hpp"

namespace thalweg {

// Some faces of a mesh, as one rank has read or found them, with the numbers of the whole mesh.
struct FaceRun {
  WideRagged face_points;
  Array<GlobalIndex> owner;
  Array<GlobalIndex> neighbour;  // -1 on the boundary.
  Array<Index> group;
  Array<GlobalIndex> ids;  // If empty, the ranks' runs follow each other in the file.

  Index size() const { return size_of(owner); }

  // Either cell may be -1.
  void add(std::span<const GlobalIndex> corners, GlobalIndex behind, GlobalIndex ahead,
           Index face_group);
};

// Gives each rank its run of the `cells` with their faces and points. `faces` comes with its name
// and dimension, and with this rank's run of the points. Throws if a number is out of range.
// Collective.
void deal_faces(FaceRun run, const Layout& cells, FaceList& faces);

}  // namespace thalweg
