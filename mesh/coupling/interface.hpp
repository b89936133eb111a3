// Cuts the faces of a sliding pair into the pieces in which they overlap.
//
// Edges on a cylinder or a rim count as the arcs and helices between their ends, not as chords.
// Both sides then tile the very same surface at any angle, and every cell stays exactly closed.
#pragma once

#include <functional>
#include <numbers>
#include <span>

#include "mesh/coupling/piece.hpp"
#include "mesh/coupling/surface.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {

class SlidingInterface {
 public:
  // `faces` are those that the surface was made of; the first `n_first` are of the first side.
  // Each side repeats after the angle `pitch`, which is a full turn unless they are sectors.
  SlidingInterface(const SlidingSurface& surface, const std::vector<Polygon>& faces, Index n_first,
                   double pitch);

  Motion turn(double angle) const { return turn_about(from_frame_.shift, angle * axis()); }
  bool is_sector() const { return pitch_ < 1.5 * std::numbers::pi; }
  Vec3 axis() const { return from_frame_.rotation * Vec3{0, 0, 1}; }
  // With each side turned by its angle about the axis. Only pairs of faces that are wanted are cut.
  std::vector<Piece> pieces(std::array<double, 2> angles,
                            const std::function<bool(Index, Index)>& is_wanted) const;

 private:
  // In its sheet's chart, anticlockwise: (angle, height) on a cylinder, (x, y) on a plane.
  struct Tile {
    int sheet;
    double sign;  // Whether the face's normal is along the radius or the axis, or against it.
    Polygon outline;
    Polygon corners;  // In the frame.
  };

  static std::vector<Tile> make_tiles(const SlidingSurface& surface,
                                      const std::vector<Polygon>& faces);
  static BoxTree make_tree(std::span<const Tile> tiles);
  std::optional<Piece> cut(const Tile& first, const Tile& second, const Motion& turn,
                           double angle) const;

  double pitch_;
  Motion from_frame_;
  std::vector<Sheet> sheets_;
  std::vector<Tile> tiles_;
  Index n_first_;
  BoxTree second_side_;
};

// What a face's area gains, in the frame, when its edge from a to b is a helix and not a chord.
Vec3 bulge_of_edge(const Vec3& a, const Vec3& b);

}  // namespace thalweg
