#pragma once

#include <algorithm>
#include <numbers>
#include <string>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/halo.hpp"
#include "mesh/core/motion.hpp"
#include "mesh/core/ragged.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

// A named boundary: the faces first_face .. end_face - 1.
struct Patch {
  std::string name;
  Index first_face = 0;
  Index end_face = 0;
};

// A named set of cells.
struct Zone {
  std::string name;
  std::vector<Index> cells;
};

// A named set of faces, with a direction through them.
struct FaceZone {
  std::string name;
  std::vector<Index> faces;
  std::vector<int> signs;  // 1 where that direction leaves the face's owner, and else -1.
};

// A ghost seen through a rotational periodic pair. Its vectors are `rotation` times its source's.
struct TurnedGhost {
  Index cell;
  Mat3 rotation;
};

// The faces of one side of a periodic pair. They are interior faces whose neighbour is a ghost.
struct Seam {
  std::string name;
  std::vector<Index> faces;
  Vec3 translation;  // From this side to its partner; zero for a rotational pair.
  Motion motion;     // Carries this side onto its partner, for either kind of pair.
};

// One rank's part of a mesh of polygons (2D, z = 0) or polyhedra.
//
// Cells: owned, the fluid's before the solids' and each in reverse Cuthill-McKee order; then one
// layer of ghosts. A periodic neighbour is
// always a ghost, with its centre moved across the seam, even when its source is on this rank.
// Faces: interior ones sorted by owner, with owner < neighbour; then boundary faces by patch. The
// owner is always owned, so a face towards a ghost exists once on each of its sides.
struct Mesh {
  int dimension = 3;
  Index n_cells = 0;  // Owned.
  Index n_interior_faces = 0;
  GlobalIndex n_global_cells = 0;
  Halo halo;

  Array<Index> owner;
  Array<Index> neighbour;     // Interior faces only.
  Array<Vec3> face_area;      // Normal times area, out of the owner.
  Array<Vec3> face_centre;    // Centroid.
  Array<Vec3> cell_centre;    // Centroid; ghosts too.
  Array<double> cell_volume;  // Ghosts too.

  // The same names in the same order on every rank, though some are empty there.
  std::vector<Patch> patches;
  std::vector<Seam> seams;  // The two sides of a pair are neighbours in this list.
  std::vector<Zone> zones;
  std::vector<FaceZone> face_zones;  // Of interior faces.
  std::vector<TurnedGhost> turned_ghosts;

  // Empty without solids. By cell, ghosts too: 0 for the fluid, and from 1 on for each solid.
  Array<int> cell_material;
  std::vector<FaceZone> solid_walls;  // The interior faces from an owned cell of fluid to a solid.

  // A 2D mesh about the x axis. Its areas and volumes are those of the whole turn, and its centres
  // those of the plane.
  bool is_axisymmetric = false;

  // Sets of cells that are connected by faces or seams, numbered alike on any rank count.
  int n_regions = 1;
  Array<Index> cell_region;

  Array<GlobalIndex> cell_id;  // An owned cell's place in the mesh file.
  Array<Vec3> points;
  Ragged face_points;  // Wound so that the right-hand normal is face_area; two points in 2D.

  // Made by `agglomerate`. Corrections for skew would not converge on its cells, and are left out.
  bool is_jagged = false;

  std::vector<std::string> warnings;  // What was odd in the file; the same on every rank.

  // The rest is empty unless the mesh comes from a MovingMesh.
  // The sides of the sliding pairs and interfaces. Where two of their faces overlap, each side has
  // a piece: an interior face towards a ghost, with the area and centre of the overlap and the
  // points of the whole face that it is cut from.
  std::vector<Seam> sliding_sides;
  std::vector<Index> further_pieces;  // All but one piece of each sliding face; ascending.
  std::vector<Index> fixed_pieces;    // Those that do not slide; ascending.
  Array<Index> face_id;               // A face's number at all times; -1 for a piece that slides.
  Array<int> cell_rotor;  // Which of the rotating zones a cell is in, or -1; ghosts too.
  // The volume that a face of a rotating zone sweeps in a second, out of its owner. Over a cell of
  // the zone these add up to zero.
  Array<double> face_sweep;

  Index n_faces() const { return size_of(owner); }
  Index n_boundary_faces() const { return n_faces() - n_interior_faces; }
  Index n_total_cells() const { return halo.n_total(); }
  Communicator& communicator() const { return halo.communicator(); }

  int n_components() const { return is_axisymmetric ? 3 : dimension; }  // Of a velocity.
  bool is_solid(Index cell) const { return !cell_material.empty() && cell_material[cell] != 0; }
  // What multiplies the lengths and areas of the plane. A face on the axis keeps its normal.
  double depth_at(const Vec3& position) const {
    return is_axisymmetric ? 2 * std::numbers::pi * std::max(position[1], 1e-30) : 1;
  }
  // Of a square or cube of a cell's size.
  double cell_width(Index cell) const {
    return dimension == 3 ? std::cbrt(cell_volume[cell])
                          : std::sqrt(cell_volume[cell] / depth_at(cell_centre[cell]));
  }
};

}  // namespace thalweg
