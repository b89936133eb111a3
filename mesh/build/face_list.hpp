#pragma once

#include <string>
#include <vector>

#include "mesh/core/global_mesh.hpp"

namespace thalweg {

// A mesh as a reader finds it: faces in any order, with indices that are not yet trusted.
struct FaceList {
  std::string name;
  int dimension = 3;
  Index n_cells = 0;
  Array<Vec3> points;
  Ragged face_points;
  Array<Index> owner;
  Array<Index> neighbour;  // -1 on the boundary.
  Array<Index> group;      // Into group_names, or -1.
  std::vector<std::string> group_names;
  std::vector<Zone> zones;
  std::vector<std::string> warnings;
  DeclaredTypes declared;

  Index n_faces() const { return size_of(owner); }
  // Either cell may be -1.
  void add_face(std::span<const Index> corners, Index behind, Index ahead, Index face_group);
};

// Throws unless all indices and coordinates are in range and every cell has enough faces.
void validate(const FaceList& faces);

// Winds every face out of its owner, in a valid list whose winding cannot be relied on.
void orient_faces(FaceList& faces);

// Lays a 2D mesh that lies in any coordinate plane into z = 0. Throws if it is not flat.
void lay_flat(Array<Vec3>& points, std::span<const Index> used, const std::string& name,
              std::vector<std::string>& warnings);

// Makes one list of several, in which unnamed boundary faces that coincide become interior faces.
FaceList join_blocks(std::vector<FaceList> blocks);

// Sorts a valid list's faces into patches: one for each name in use on the boundary, and the
// patch 'unnamed' for the rest. A name that has only interior faces becomes a face zone.
GlobalMesh assemble(FaceList faces);
// The way back. The groups are the patches, then the face zones.
FaceList disassemble(GlobalMesh mesh);

}  // namespace thalweg
