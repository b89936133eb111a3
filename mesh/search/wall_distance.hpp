#pragma once

#include <vector>

#include "mesh/core/facet.hpp"
#include "mesh/core/mesh.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {

// Finds the nearest face of some patches (indices into Mesh::patches), on any rank or across
// periodic seams.
class WallSearch {
 public:
  WallSearch(const Mesh& mesh, const std::vector<int>& patches);  // Collective.

  struct Nearest {
    double distance;  // Infinite where the mesh has no such face.
    Vec3 direction;   // Away from it: of unit length, or zero midway between opposite faces.
  };
  Nearest find(const Vec3& point);

 private:
  std::vector<Bounds> gather(const Mesh& mesh, const std::vector<int>& patches);

  std::vector<Facet> facets_;
  std::vector<Index> starts_{0};  // Of each face's facets.
  BoxTree tree_;
  std::vector<Motion> images_;
  Index last_nearest_ = 0;
};

// Of each cell's centre, ghosts included. Collective.
Array<double> wall_distance(const Mesh& mesh, const std::vector<int>& wall_patches);

}  // namespace thalweg
