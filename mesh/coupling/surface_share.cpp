#include "mesh/coupling/surface_share.hpp"

#include <cmath>
#include <functional>
#include <string_view>

#include "linalg/parallel/route.hpp"

namespace thalweg {
namespace {

GlobalIndex hash_of(const EdgeKey& edge) {
  std::array<double, 6> numbers{};
  for (int k = 0; k < 6; ++k) numbers[k] = (k < 3 ? edge.first : edge.second)[k % 3] + 0.0;
  return static_cast<GlobalIndex>(std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(numbers.data()), sizeof(numbers)}));
}

void find_points(const SlidingSurface& whole, const Polygon& points, Communicator& ranks,
                 SlidingSurface& own) {
  Array<GlobalIndex> keys;
  Array<Vec3> exact;
  for (const auto& [point, position] : whole.exact_points) {
    keys.push_back(hash_of({point, point}));
    exact.push_back(position);
  }
  const Directory<Vec3> directory(ranks, keys, exact);
  keys.clear();
  for (const Vec3& point : points) keys.push_back(hash_of(edge_key(point, point)));
  exact = directory.find(keys, {NAN, 0, 0});
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!std::isnan(exact[k][0])) own.exact_points[points[k].components] = exact[k];
  }
}

void find_edges(const SlidingSurface& whole, const std::vector<EdgeKey>& edges, Communicator& ranks,
                SlidingSurface& own) {
  Array<GlobalIndex> keys(whole.curved_edges.size());
  std::ranges::transform(whole.curved_edges, keys.begin(), hash_of);
  const Directory<char> directory(ranks, keys, Array<char>(keys.size(), 1));
  keys.resize(edges.size());
  std::ranges::transform(edges, keys.begin(), hash_of);
  const Array<char> is_curved = directory.find(keys, 0);
  for (std::size_t k = 0; k < edges.size(); ++k) {
    if (is_curved[k] != 0) own.curved_edges.insert(edges[k]);
  }
}

// Those of the mesh's faces whose ends both lie on the surface.
std::vector<EdgeKey> edges_on(const SlidingSurface& surface, const Mesh& mesh) {
  std::vector<bool> is_on(mesh.points.size());
  for (std::size_t k = 0; k < is_on.size(); ++k)
    is_on[k] = surface.exact_points.contains(mesh.points[k].components);
  std::vector<EdgeKey> edges;
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    Index from = mesh.face_points[face].back();
    for (const Index to : mesh.face_points[face]) {
      if (is_on[from] && is_on[to]) edges.push_back(edge_key(mesh.points[from], mesh.points[to]));
      from = to;
    }
  }
  return edges;
}

}  // namespace

SlidingSurface own_share(SlidingSurface whole, const std::array<std::vector<Polygon>, 2>& faces,
                         const Mesh& mesh) {
  Communicator& ranks = mesh.communicator();
  if (ranks.size() == 1) return whole;
  SlidingSurface own;
  std::vector frame{whole.to_frame};
  ranks.broadcast(frame);
  own.to_frame = frame[0];
  own.sheets = whole.sheets;
  ranks.broadcast(own.sheets);
  Polygon points(mesh.points.begin(), mesh.points.end());
  auto next = whole.sheet_of_face.begin();
  for (const std::vector<Polygon>& side : faces) {
    const Layout layout(ranks, size_of(side));
    const auto end = next + (ranks.is_root() ? layout.n_global() : 0);
    std::ranges::copy(layout.take(Array<int>(next, end)), std::back_inserter(own.sheet_of_face));
    next = end;
    for (const Polygon& face : side) points.insert(points.end(), face.begin(), face.end());
  }
  find_points(whole, points, ranks, own);
  find_edges(whole, edges_on(own, mesh), ranks, own);
  return own;
}

}  // namespace thalweg
