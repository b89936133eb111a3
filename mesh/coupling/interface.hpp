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
#include "mesh/search/atlas.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {

class SlidingInterface {
 public:
  // `faces` are this rank's of the surface, as are their `members`; the first side's come first.
  // Each side repeats after the angle `pitch`, which is a full turn unless they are sectors.
  // Collective.
  SlidingInterface(const SlidingSurface& surface, const std::vector<Polygon>& faces,
                   Members members, double pitch, Communicator& ranks);

  Motion turn(double angle) const { return turn_about(from_frame_.shift, angle * axis()); }
  bool is_sector() const { return pitch_ < 1.5 * std::numbers::pi; }
  Vec3 axis() const { return from_frame_.rotation * Vec3{0, 0, 1}; }
  // Of this rank's faces, with each side turned by its angle about the axis. A face of the first
  // side travels to the ranks that it may meet, which cut it and send its pieces back. Collective.
  std::vector<Contact> contacts(std::array<double, 2> angles) const;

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
  static std::vector<Bounds> boxes_of(std::span<const Tile> tiles);
  static Bounds turned_box(const Tile& tile, const Motion& turn);
  void meet(const Tile& first, const Member& member, int image, std::array<double, 2> angles,
            std::vector<Contact>& found) const;
  int n_images() const { return static_cast<int>(std::lround(2 * std::numbers::pi / pitch_)); }
  double angle_of(int image, std::array<double, 2> angles) const {
    return std::remainder(angles[0] - angles[1], pitch_) + image * pitch_;
  }
  std::optional<Piece> cut(const Tile& first, const Tile& second, const Motion& turn,
                           double angle) const;

  double pitch_;
  Motion from_frame_;
  std::vector<Sheet> sheets_;
  std::vector<Tile> tiles_;
  Members members_;
  Index n_first_;
  Communicator& ranks_;
  BoxTree second_side_;
  Atlas atlas_;  // Of the second side.
};

// What a face's area gains, in the frame, when its edge from a to b is a helix and not a chord.
Vec3 bulge_of_edge(const Vec3& a, const Vec3& b);

}  // namespace thalweg
