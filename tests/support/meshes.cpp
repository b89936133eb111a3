#include "tests/support/meshes.hpp"
#include "mesh/build/box.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "mesh/core/geometry.hpp"

namespace thalweg::test {
namespace {

using List = std::vector<Index>;

List narrow(std::span<const GlobalIndex> corners) { return {corners.begin(), corners.end()}; }

Array<Vec3> lattice(const UnitMesh& recipe) {
  const int n = recipe.n;
  const double s = recipe.stretch;
  const Array<Vec3> regular =
      box_mesh({recipe.dimension, {}, {1, 1, 1}, {n, n, n}, {s, s, s}}).points;
  const double jitter = recipe.jitter.value_or(recipe.cells == Cells::boxes ? 0 : 0.15);
  std::mt19937 random(recipe.seed);
  Array<Vec3> points = regular;
  for (Index point = 0; point < size_of(points); ++point) {
    for (int axis = 0, stride = 1; axis < recipe.dimension; ++axis, stride *= n + 1) {
      const double x = regular[point][axis];
      if (x == 0 || x == 1) continue;
      const double spacing =
          std::min(x - regular[point - stride][axis], regular[point + stride][axis] - x);
      points[point][axis] += jitter * spacing * (static_cast<double>(random()) / 0x1p31 - 1);
    }
  }
  return points;
}

// Fills the box that the strides span from a corner: as one element, or as Kuhn's simplices.
void add_box(WideRagged& elements, Index corner, List strides, bool cut) {
  if (cut) {
    do {
      List path{corner};
      for (const Index stride : strides) path.push_back(path.back() + stride);
      elements.push_back(path);
    } while (std::ranges::next_permutation(strides).found);
    return;
  }
  List corners{corner, corner + strides[0]};
  if (strides.size() > 1)
    corners.insert(corners.end(), {corners[1] + strides[1], corner + strides[1]});
  for (int i = 0; i < 4 && strides.size() > 2; ++i) corners.push_back(corners[i] + strides[2]);
  elements.push_back(corners);
}

// A cell about each point of a simplicial mesh, and a face across each of its edges.
class Dual {
 public:
  explicit Dual(const ElementMesh& primal)
      : primal_(primal), faces_{primal.name, primal.dimension(), size_of(primal.points)} {
    const int dimension = primal.dimension();
    for (Index cell = 0; cell < primal.elements[dimension].size(); ++cell) {
      add_to_rings(narrow(primal.elements[dimension][cell]));
    }
    for (const ElementGroup& group : primal.groups) {
      for (const Index element : group.elements)
        add_boundary(narrow(primal.elements[dimension - 1][element]));
      faces_.group_names.push_back(group.name);
    }
    for (auto& [edge, ring] : rings_) add_interior(edge.first, edge.second, ring);
    orient_faces(faces_);
  }
  FaceList take() { return std::move(faces_); }

 private:
  Index centre_of(List corners) {
    std::ranges::sort(corners);
    const auto [entry, is_new] = centres_.emplace(corners, size_of(faces_.points));
    if (is_new) faces_.points.push_back(mean_point(primal_.points, corners));
    return entry->second;
  }

  Index add_to_rings(std::span<const Index> simplex) {
    const Index centre = centre_of({simplex.begin(), simplex.end()});
    for (const Index a : simplex) {
      for (const Index b : simplex) {
        if (a < b) rings_[{a, b}].push_back(centre);
      }
    }
    return centre;
  }

  void add_boundary(std::span<const Index> side) {
    const Index centre = add_to_rings(side);
    for (std::size_t i = 0; i < side.size(); ++i) {
      List corners{centre_of({side[i]}), centre};
      if (side.size() == 3) {
        corners.insert(corners.begin() + 1, centre_of({side[i], side[(i + 1) % 3]}));
        corners.push_back(centre_of({side[i], side[(i + 2) % 3]}));
      }
      faces_.add_face(corners, side[i], -1, size_of(faces_.group_names));
    }
  }

  void add_interior(Index a, Index b, List& ring) {
    if (faces_.dimension == 3) {
      const Vec3 edge = primal_.points[b] - primal_.points[a];
      const auto arm = [&](const Vec3& point) { return cross(edge, point - primal_.points[a]); };
      const auto middle = centres_.find({a, b});  // Exists for an edge on the boundary.
      const Vec3 u =
          arm(middle == centres_.end() ? faces_.points[ring[0]] : mean_point(faces_.points, ring));
      const Vec3 v = cross(edge, u) / norm(edge);
      std::ranges::sort(ring, {}, [&](Index point) {
        return std::atan2(dot(arm(faces_.points[point]), v), dot(arm(faces_.points[point]), u));
      });
      if (middle != centres_.end()) ring.push_back(middle->second);
    }
    faces_.add_face(ring, a, b, -1);
  }

  const ElementMesh& primal_;
  FaceList faces_;
  std::map<List, Index> centres_;
  std::map<std::pair<Index, Index>, List> rings_;
};

}  // namespace

ElementMesh unit_elements(const UnitMesh& recipe) {
  const int dimension = recipe.dimension;
  const int n = recipe.n;
  ElementMesh mesh{.name = "unit mesh", .points = lattice(recipe)};
  List strides{1, n + 1, (n + 1) * (n + 1)};
  strides.resize(dimension);
  for (int side = 0; side < 2 * dimension; ++side) {
    mesh.groups.push_back({"xyz"[side / 2] + std::string(side % 2 ? "max" : "min"), dimension - 1});
  }
  const bool cut = recipe.cells != Cells::boxes;
  WideRagged& sides = mesh.elements[dimension - 1];
  for (Index corner = 0; corner < size_of(mesh.points); ++corner) {
    const auto place = [&](Index stride) { return corner / stride % (n + 1); };
    if (std::ranges::count(strides, n, place) > 0) continue;
    add_box(mesh.elements[dimension], corner, strides, cut);
    for (int side = 0; side < 2 * dimension; ++side) {
      const Index stride = strides[side / 2];
      if (place(stride) != side % 2 * (n - 1)) continue;
      List others = strides;
      std::erase(others, stride);
      Index element = sides.size();
      add_box(sides, corner + side % 2 * stride, others, cut);
      while (element < sides.size()) mesh.groups[side].elements.push_back(element++);
    }
  }
  return mesh;
}

MeshShare unit_mesh(const UnitMesh& recipe) {
  const ElementMesh elements = unit_elements(recipe);
  MeshShare mesh = assemble(recipe.cells == Cells::polyhedra ? Dual(elements).take()
                                                             : connect_elements(elements));
  if (recipe.mapping) std::ranges::transform(mesh.points, mesh.points.begin(), recipe.mapping);
  return mesh;
}

}  // namespace thalweg::test
