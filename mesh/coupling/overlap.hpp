// Cuts two surfaces of any shape into the pieces in which they overlap, and what each leaves bare.
//
// On a curved surface the two sides' faces differ a little, and pieces cannot tile both. So their
// areas take the least correction with which every cell is closed again:
//
//   S_ab += |S_ab| (l_a - l_b),      sum_b S_ab = S_a,      sum_a S_ab = -S_b,
//
// with l = 0 on faces whose bare part takes up the rest. A uniform stream then passes undisturbed.
#pragma once

#include "mesh/coupling/piece.hpp"
#include "mesh/coupling/polygon.hpp"

namespace thalweg {

// A face, or a part of one.
struct Fragment {
  Index face;
  Vec3 area;
  Vec3 centre;
  double sweep = 0;
};

struct Overlap {
  // The edges of a 2D mesh come as rectangles of unit depth.
  Overlap(const std::vector<Polygon>& first, const std::vector<Polygon>& second, int dimension);

  // `wholes` are each side's faces as their cells have them. The pieces' sweeps are first guesses,
  // and need not add up on faces that are not `is_turning`.
  void close(const std::array<std::vector<Fragment>, 2>& wholes,
             const std::array<std::vector<bool>, 2>& is_turning);

  std::vector<Piece> pieces;
  std::array<std::vector<Fragment>, 2> bare;  // With their areas out of their own faces.
  std::array<double, 2> bare_shares{};        // Of each side's area.
};

}  // namespace thalweg
