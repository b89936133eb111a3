#include "mesh/build/element_sides.hpp"

namespace thalweg {
namespace {

constexpr Corners tetrahedron[] = {{0, 2, 1, -1}, {0, 1, 3, -1}, {1, 2, 3, -1}, {2, 0, 3, -1}};
constexpr Corners pyramid[] = {
    {0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}};
constexpr Corners prism[] = {
    {0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}};
constexpr Corners hexahedron[] = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                  {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};

}  // namespace

std::span<const Corners> sides_of_solid(std::size_t n_corners) {
  if (n_corners == 4) return tetrahedron;
  if (n_corners == 5) return pyramid;
  return n_corners == 6 ? std::span<const Corners>(prism) : hexahedron;
}

double signed_size(std::span<const Vec3> corners, int dimension) {
  const auto at = [&](std::size_t corner) { return corners[corner] - corners[0]; };
  double size = 0;
  if (dimension == 3) {
    for (const auto& [a, b, c, d] : sides_of_solid(corners.size())) {
      const Vec3 last = at(d < 0 ? c : d);
      size += dot(at(a) + at(b) + at(c) + last, cross(at(c) - at(a), last - at(b)));
    }
    return size;
  }
  for (std::size_t i = 2; i < corners.size(); ++i) size += cross(at(i - 1), at(i))[2];
  int n_reflex = 0;
  for (std::size_t i = 0; i < 4 && corners.size() == 4; ++i) {
    n_reflex += size * cross(at((i + 1) % 4) - at(i), at((i + 2) % 4) - at(i))[2] < 0;
  }
  return n_reflex > 1 ? 0 : size;
}

}  // namespace thalweg
