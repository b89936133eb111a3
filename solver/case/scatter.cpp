#include "solver/case/scatter.hpp"

#include "linalg/dense.hpp"

namespace thalweg {
namespace {

constexpr double least_spread =
    1e-4;  // Of all points across their line or plane, over their reach.
constexpr double least_local_spread = 0.1;  // Likewise of those that a fit takes.
constexpr std::size_t most_neighbours = 256;

// By Gram and Schmidt, on the point that is farthest from the directions so far.
std::vector<Vec3> spread_of(std::vector<Vec3> points, double least_share) {
  std::vector<Vec3> directions;
  const Vec3 origin = points[0];
  for (Vec3& point : points) point -= origin;
  double reach = 0;
  while (directions.size() < 3) {
    const Vec3 farthest =
        std::ranges::max(points, {}, [](const Vec3& point) { return dot(point, point); });
    reach = std::max(reach, norm(farthest));
    if (!(norm(farthest) > least_share * reach)) break;
    const Vec3& direction = directions.emplace_back(farthest / norm(farthest));
    for (Vec3& point : points) point -= dot(point, direction) * direction;
  }
  return directions;
}

std::vector<Bounds> boxes_of(const std::vector<Vec3>& points) {
  std::vector<Bounds> boxes(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) boxes[k].include(points[k]);
  return boxes;
}

}  // namespace

Scatter::Scatter(std::vector<Vec3> points, std::vector<double> values)
    : points_(std::move(points)),
      values_(std::move(values)),
      directions_(spread_of(points_, least_spread)),
      tree_(boxes_of(points_)) {}

std::vector<std::pair<double, Index>> Scatter::nearest(const Vec3& position,
                                                       std::size_t count) const {
  std::vector<std::pair<double, Index>> found;
  double reach = Bounds::far;
  tree_.search({position, position}, reach, [&](Index k) {
    const std::pair entry(dot(points_[k] - position, points_[k] - position), k);
    found.insert(std::ranges::upper_bound(found, entry), entry);
    if (found.size() > count) found.pop_back();
    if (found.size() == count) reach = found.back().first;
  });
  return found;
}

// Points in rows, as across a boundary layer, take a wider circle to span their surface.
double Scatter::operator()(const Vec3& position) const {
  Vec3 foot = points_[0];
  for (const Vec3& direction : directions_)
    foot += dot(position - points_[0], direction) * direction;
  const std::size_t n = directions_.size() + 1;
  std::vector<std::pair<double, Index>> near;
  for (std::size_t count = 2 * n + 2;; count *= 2) {
    near = nearest(foot, count);
    std::vector<Vec3> inner;
    for (std::size_t k = 0; k < (near.size() + 1) / 2; ++k)
      inner.push_back(points_[near[k].second]);
    if (near.size() < count || count >= most_neighbours ||
        spread_of(inner, least_local_spread).size() + 1 >= n)
      break;
  }
  const double radius = 1.1 * std::sqrt(near.back().first), base = values_[near[0].second];
  if (near[0].first <= 1e-12 * radius * radius) return base;
  std::vector<double> matrix(n * n, 0.0), fit(n, 0.0), row(n, 1.0);
  double least = base, largest = base;
  for (const auto& [square, k] : near) {
    const double weight = std::pow(radius / std::sqrt(square) - 1, 2);
    for (std::size_t i = 1; i < n; ++i)
      row[i] = dot(points_[k] - foot, directions_[i - 1]) / radius;
    for (std::size_t i = 0; i < n * n; ++i) matrix[i] += weight * row[i / n] * row[i % n];
    for (std::size_t i = 0; i < n; ++i) fit[i] += weight * row[i] * (values_[k] - base);
    least = std::min(least, values_[k]);
    largest = std::max(largest, values_[k]);
  }
  solve_symmetric(matrix, fit);
  return std::clamp(base + fit[0], least, largest);
}

}  // namespace thalweg
