#include "mesh/coupling/overlap.hpp"

#include <numeric>
#include <optional>

#include "mesh/coupling/period.hpp"
#include "mesh/search/box_tree.hpp"

namespace thalweg {
namespace {

constexpr double widest_gap = 0.15;   // Of the larger face: the rise of an arc of 70 degrees.
constexpr double least_cosine = 0.5;  // Between a face's normal and the other's reverse.
constexpr double negligible_share = 1e-9;
constexpr double least_bare_share = 1e-4;  // Below it, the digits of a file may be to blame.

double size_of_face(const Polygon& face, int dimension) {
  return dimension == 2 ? norm(face[1] - face[0]) : bounds_of(face).diagonal();
}

Bounds reach_of(const Polygon& face, int dimension) {
  const Bounds bounds = bounds_of(face);
  const Vec3 padding = widest_gap * size_of_face(face, dimension) * Vec3{1, 1, 1};
  return {bounds.min - padding, bounds.max + padding};
}

// As seen along their mean normal. The second, which need not be convex, is taken in triangles.
std::optional<Piece> cut(const Polygon& a, const Polygon& b, int dimension) {
  const Vec3 area_a = area_of(a), area_b = area_of(b);
  if (!(-dot(area_a, area_b) > least_cosine * norm(area_a) * norm(area_b))) return {};
  Vec3 normal = area_a / norm(area_a) - area_b / norm(area_b);
  normal = normal / norm(normal);
  const Vec3 origin = centroid_of(a), hub = centroid_of(b);
  const Mat3 axes = frame_along(normal, a[0] - origin);
  const auto flat = [&](const Vec3& point) {
    return Vec3{dot(axes[1], point - origin), dot(axes[2], point - origin), 0};
  };
  Polygon subject;
  std::ranges::transform(a, std::back_inserter(subject), flat);
  double size = 0;
  Vec3 moment;
  for (std::size_t k = 0; k < b.size(); ++k) {
    const Polygon part =
        intersection(subject, {flat(hub), flat(b[(k + 1) % b.size()]), flat(b[k])});
    if (!(signed_area(part) > 0)) continue;
    size += signed_area(part);
    moment += signed_area(part) * centroid_of(part);
  }
  if (!(size > negligible_share * std::min(norm(area_a), norm(area_b)))) return {};
  const Vec3 centre = origin + (moment[0] * axes[1] + moment[1] * axes[2]) / size;
  const double to_a = dot(origin - centre, area_a) / dot(normal, area_a);
  const double to_b = dot(hub - centre, area_b) / dot(normal, area_b);
  if (std::abs(to_a - to_b) >
      widest_gap * std::max(size_of_face(a, dimension), size_of_face(b, dimension)))
    return {};
  // Between the two faces, and nearer to the smaller, which follows the surface more closely.
  const double share_of_a = norm(area_b) / (norm(area_a) + norm(area_b));
  return Piece{{}, size * normal, centre + std::lerp(to_b, to_a, share_of_a) * normal};
}

// The graph of faces, the second side's after the first's, with the pieces as its edges.
class Closure {
 public:
  Closure(const std::vector<Piece>& pieces, Index n_first, std::vector<bool> is_free)
      : pieces_(pieces),
        n_first_(n_first),
        is_free_(std::move(is_free)),
        diagonal_(is_free_.size(), 0.0) {
    for (const Piece& piece : pieces) {
      weights_.push_back(norm(piece.area));
      diagonal_[piece.faces[0]] += weights_.back();
      diagonal_[n_first + piece.faces[1]] += weights_.back();
    }
  }

  // Corrects the pieces' values, and leaves in `rests` what they leave of each face's. By
  // conjugate gradients.
  void correct(std::vector<double>& values, std::vector<double>& rests) const {
    const std::size_t n = rests.size();
    pass(values, rests, -1);
    std::vector<double> r = rests, levels(n, 0.0), way(n, 0.0), z(n);
    double last = 0, first = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      for (std::size_t i = 0; i < n; ++i)
        z[i] = is_free_[i] || diagonal_[i] == 0 ? 0 : r[i] / diagonal_[i];
      const double square = std::inner_product(r.begin(), r.end(), z.begin(), 0.0);
      if (iteration == 0) first = square;
      if (!(square > 1e-20 * first)) break;
      for (std::size_t i = 0; i < n; ++i) way[i] = z[i] + (last > 0 ? square / last * way[i] : 0);
      for (std::size_t i = 0; i < n; ++i) z[i] = anchor * diagonal_[i] * way[i];
      pass(flows(way), z, 1);
      const double length = square / std::inner_product(way.begin(), way.end(), z.begin(), 0.0);
      for (std::size_t i = 0; i < n; ++i) {
        levels[i] += length * way[i];
        r[i] -= length * z[i];
      }
      last = square;
    }
    const std::vector<double> changes = flows(levels);
    pass(changes, rests, -1);
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += changes[k];
  }

 private:
  static constexpr int most_iterations = 1000;
  static constexpr double anchor = 1e-7;  // It takes up what no correction can: unequal rims.

  std::vector<double> flows(const std::vector<double>& levels) const {
    std::vector<double> result(pieces_.size());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] =
          weights_[k] * (levels[pieces_[k].faces[0]] - levels[n_first_ + pieces_[k].faces[1]]);
    return result;
  }
  // Adds up what leaves each face.
  void pass(const std::vector<double>& values, std::vector<double>& sums, double sign) const {
    for (std::size_t k = 0; k < values.size(); ++k) {
      sums[pieces_[k].faces[0]] += sign * values[k];
      sums[n_first_ + pieces_[k].faces[1]] -= sign * values[k];
    }
  }

  const std::vector<Piece>& pieces_;
  Index n_first_;
  std::vector<bool> is_free_;
  std::vector<double> weights_;
  std::vector<double> diagonal_;
};

}  // namespace

// Faces at an angle to each other leave gaps of that order between their pieces.
Overlap::Overlap(const std::vector<Polygon>& first, const std::vector<Polygon>& second,
                 int dimension) {
  std::vector<Bounds> boxes;
  boxes.reserve(second.size());
  for (const Polygon& face : second) boxes.push_back(reach_of(face, dimension));
  const BoxTree tree(boxes);
  for (Index i = 0; i < size_of(first); ++i) {
    tree.search(reach_of(first[i], dimension), 0.0, [&](Index j) {
      if (const std::optional<Piece> piece = cut(first[i], second[j], dimension))
        pieces.push_back({{i, j}, piece->area, piece->centre});
    });
  }
  for (const int side : {0, 1}) {
    const std::vector<Polygon>& faces = side == 0 ? first : second;
    struct Cover {
      double area = 0;
      double sine = 0;
      Vec3 moment;
    };
    std::vector<Cover> covers(faces.size());
    for (const Piece& piece : pieces) {
      const Vec3 area = area_of(faces[piece.faces[side]]);
      const double part =
          norm(piece.area) * norm(piece.area) * norm(area) / std::abs(dot(piece.area, area));
      Cover& cover = covers[piece.faces[side]];
      cover = {
          cover.area + part,
          std::max(cover.sine, norm(cross(area, piece.area)) / (norm(area) * norm(piece.area))),
          cover.moment + part * piece.centre};
    }
    double total = 0;
    for (Index k = 0; k < size_of(faces); ++k) {
      const double area = norm(area_of(faces[k])), left = area - covers[k].area;
      total += area;
      if (covers[k].area > 0 && left < (least_bare_share + covers[k].sine) * area) continue;
      bare_shares[side] += left;
      Vec3 centre = (area * centroid_of(faces[k]) - covers[k].moment) / left;
      const Bounds bounds = bounds_of(faces[k]);
      for (int axis = 0; axis < 3; ++axis)
        centre[axis] = std::clamp(centre[axis], bounds.min[axis], bounds.max[axis]);
      bare[side].push_back({k, {}, centre});
    }
    bare_shares[side] /= total;
  }
}

void Overlap::close(const std::array<std::vector<Fragment>, 2>& wholes,
                    const std::array<std::vector<bool>, 2>& is_turning) {
  const Index n_first = size_of(wholes[0]);
  for (int k = 0; k < 4; ++k) {
    const auto entry = [k](auto& part) -> auto& { return k < 3 ? part.area[k] : part.sweep; };
    std::vector<double> values, rests;
    std::vector<bool> is_free;
    for (Piece& piece : pieces) values.push_back(entry(piece));
    for (const int side : {0, 1}) {
      for (Fragment whole : wholes[side]) {
        rests.push_back(entry(whole));
        is_free.push_back(k == 3 && !is_turning[side][whole.face]);
      }
      for (const Fragment& part : bare[side]) is_free[side * n_first + part.face] = true;
    }
    Closure(pieces, n_first, is_free).correct(values, rests);
    for (std::size_t j = 0; j < values.size(); ++j) entry(pieces[j]) = values[j];
    for (const int side : {0, 1}) {
      for (Fragment& part : bare[side])
        entry(part) = k < 3 || is_turning[side][part.face] ? rests[side * n_first + part.face] : 0;
    }
  }
}

}  // namespace thalweg
