#pragma once

#include <string>
#include <vector>

#include "mesh/core/mesh.hpp"
#include "mesh/core/source.hpp"
#include "mesh/coupling/interface.hpp"
#include "mesh/coupling/overlap.hpp"

namespace thalweg {

struct RotatingZone {
  std::string name;
  Vec3 origin;
  Vec3 angular_velocity;  // Axis times rad/s.
  std::string request;    // "file:line:column: key", for messages.
};

// Pairs of boundaries whose faces need not match. Each may be listed from both of its sides.
struct Joints {
  // They lie on cylinders about one axis and planes across it, and cover each other: as whole
  // rings, or as sectors between periodic sides.
  std::vector<PeriodicPair> sliding;
  std::vector<PeriodicPair> interfaces;  // Of any shape, and fixed to each other.
  std::vector<PeriodicPair> periodic;    // Likewise, but a translation or rotation apart.
};

// A mesh with zones that turn rigidly, and joints. Everything here is collective, and refusals are
// thrown on all ranks.
class MovingMesh {
 public:
  // All ranks give the same joints and zones. `solid_names` are for `find_solid_walls`.
  MovingMesh(Mesh mesh, const Joints& joints, std::vector<RotatingZone> zones,
             std::vector<std::string> solid_names = {});

  // Throws unless each zone meets the rest of the mesh at sliding pairs only. A zone that does not
  // can serve as a rotating frame, at time zero.
  void require_movable() const;

  // The same owned cells and boundary faces in the same order, with pieces for the joints.
  // What the other side leaves bare of a fixed one is a patch, named by `bare_part_of`.
  Mesh at_time(double time) const;

 private:
  struct Pair {
    PeriodicPair request;
    std::array<int, 2> patches;
    Members members;                            // This rank's.
    std::array<int, 2> rotors{};                // Of its sides,
    std::optional<SlidingInterface> interface;  // if it slides. Else the rest:
    std::optional<Overlap> overlap;             // On the root, until it is closed and dealt.
    std::vector<Contact> contacts;
    std::array<std::vector<Fragment>, 2> bare;  // By their faces in the base.
    std::array<bool, 2> has_bare{};             // On any rank.
    Motion period;                              // From the first side to the second.
    int seam = -1;                              // The first side's, if periodic.
  };

  // A piece as one of this rank's cells sees it.
  struct Link {
    Index owner;
    Address other;
    Index face;
    int side;  // Among those of all pairs.
    Vec3 area;
    Vec3 centre;
    Motion image;  // Brings the other cell beside this one.
    double sweep;
    Index id;  // As in Mesh::face_id.
  };
  using Bulges = std::map<EdgeKey, Motion>;  // The curved edges, each with its surface's frame.

  void assign_rotors();
  Pair* add_pair(const PeriodicPair& request);  // Null if it is known.
  std::vector<Polygon> polygons_of(const Pair& pair, int side) const;
  void add_fixed_pair(const PeriodicPair& request, bool is_periodic);
  void find_period(Pair& pair, const std::vector<Polygon>& first,
                   const std::vector<Polygon>& second);
  void close_fixed_pair(Pair& pair) const;
  void deal_fixed_pair(Pair& pair, const Members& all) const;
  void add_sliding_pair(const PeriodicPair& request, Bulges& bulges);
  std::optional<Motion> sector_period(const PeriodicPair& request,
                                      const std::optional<Axis>& axis) const;
  std::optional<Axis> rotor_axis(Pair& pair) const;
  Index attached_face() const;  // Between cells that move differently, or -1.
  void separate_points();
  void remeasure(const Bulges& bulges);
  void join_regions();

  std::vector<Motion> motions_at(double time) const;
  std::vector<Link> links_at(double time) const;
  void check_cover(const std::vector<Link>& links, const std::vector<Motion>& motions) const;
  std::vector<Index> add_ghosts(Mesh& mesh, const std::vector<Link>& links,
                                const std::vector<Motion>& motions) const;
  void add_whole_faces(Mesh& mesh, Index first, Index end,
                       const std::vector<Motion>& motions) const;
  void add_faces(Mesh& mesh, const std::vector<Link>& links, const std::vector<Index>& place,
                 const std::vector<Motion>& motions) const;
  std::vector<std::pair<std::string, std::vector<Fragment>>> bare_patches() const;

  Mesh base_;  // At time zero, with the sides of the joints as patches.
  std::vector<RotatingZone> zones_;
  std::vector<Pair> pairs_;
  Array<int> point_rotor_;
  std::vector<std::string> solid_names_;
};

}  // namespace thalweg
