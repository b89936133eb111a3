// The geometry that the face loops read, packed in the order in which they read it.
#pragma once

#include "solver/fv/interior_faces.hpp"

namespace thalweg {

// What a face needs besides on a mesh that is not orthogonal.
struct FaceSkew {
  Vec3 delta;  // d
  Vec3 skew;   // To the face's centre from where d meets its plane.
};

// Between thin cells along a curved wall, d leaves each cell sideways by many times its thickness,
// although the flow follows the layer. Each of the two then sees the face as if the layer were
// straight. Where thin cells are shifted along their layer, both see them as aligned. All other
// faces are seen as they are.
struct BentFace {
  FaceSkew for_owner;
  FaceSkew for_neighbour;
};

// The foot of a boundary face is where the normal from its cell's centre meets its plane. If
// that is several cell widths from the face's centre, the foot is moved towards the centre.
struct BoundaryFace {
  Vec4 area;
  Vec4 normal;
  Vec4 to_foot;  // From the cell's centre.
  Vec4 offset;   // From the foot to the face's centre.
  double distance;
  double conductance;  // |S| / distance
  Index cell;

  Vec4 to_centre() const { return to_foot + offset; }
};

// The gradient between a face's two centres. Each cell's counts for its own part of d: with equal
// shares, a small cell's would be carried across a large neighbour, and amplify the small cell's
// jumps.
template <class T, std::size_t n>
inline std::array<T, n> face_gradient(const auto& face, const std::array<T, n>& own,
                                      const std::array<T, n>& other) {
  std::array<T, n> result;
#pragma GCC unroll 3
  for (std::size_t k = 0; k < n; ++k)
    result[k] = (1 - face.weight) * own[k] + face.weight * other[k];
  return result;
}

// What the gradients of a face's two cells give for the changes over d and over the skew.
template <class T>
struct Slopes {
  T own;
  T other;
  T own_skew;
  T other_skew;

  // By face_gradient.
  T over_delta(auto weight) const { return (1 - weight) * own + weight * other; }
  T skew(auto weight) const { return weight * own_skew + (1 - weight) * other_skew; }
  // The change from each cell's centre to the face's.
  T from_owner(auto weight) const { return (1 - weight) * own + own_skew; }
  T from_neighbour(auto weight) const { return other_skew - weight * other; }
};

// What the set-up of a mesh that is not orthogonal needs of each cell, ghosts too.
struct CellMeasures {
  // The matrix G for which v.G v is about the square of the number of cell widths that v spans.
  Array<Tensor> metrics;
  Array<int> n_faces;
};

struct Stencil {
  // Sets `shapes`, unless the mesh is orthogonal. Collective.
  Stencil(const Mesh& of_mesh, CellMeasures& shapes);

  const Mesh& mesh;
  InteriorFaces faces;
  Array<Index> first_face;       // Cell i owns faces first_face[i] .. first_face[i + 1] - 1.
  Array<BoundaryFace> boundary;  // Entry b is the mesh's face n_interior_faces + b.
  Array<Index> bend_of;          // By face: its place in `bends`, or zero.
  Array<BentFace> bends;
  Array<char> is_skewed;      // By batch of faces: whether any is not orthogonal.
  bool is_orthogonal = true;  // On all ranks, or taken to be. The last three are empty then.

  Index n_cells() const { return mesh.n_cells; }
  Index n_total_cells() const { return mesh.n_total_cells(); }
  Communicator& communicator() const { return mesh.communicator(); }
  // As they were before an axisymmetric mesh was revolved.
  Vec4 plain_area(Index f) const {
    const Vec4 area = to_vec4(mesh.face_area[f]);
    return mesh.is_axisymmetric ? area / mesh.depth_at(mesh.face_centre[f]) : area;
  }
  double plain_volume(Index cell) const {
    return mesh.cell_volume[cell] / mesh.depth_at(mesh.cell_centre[cell]);
  }
  Vec4 delta(Index f) const {
    return is_orthogonal ? faces[f].area * faces[f].reach() : to_vec4(skew_of(f).delta);
  }

  FaceSkew skew_of(Index f) const {
    const Vec3& centre = mesh.cell_centre[mesh.owner[f]];
    const Vec3 delta = mesh.cell_centre[mesh.neighbour[f]] - centre;
    return {delta, mesh.face_centre[f] - centre - (1 - faces[f].weight) * delta};
  }
  BentFace views(Index f) const {
    return bend_of[f] == 0 ? BentFace{skew_of(f), skew_of(f)} : bends[bend_of[f]];
  }

  template <int D, class T>
  Slopes<T> slopes(Index f, const Gradient<D, T>& own, const Gradient<D, T>& other) const {
    if (is_orthogonal) return {along<D>(own, delta(f)), along<D>(other, delta(f)), T{}, T{}};
    const auto [own_view, other_view] = views(f);
    return {along<D>(own, own_view.delta), along<D>(other, other_view.delta),
            along<D>(own, own_view.skew), along<D>(other, other_view.skew)};
  }

  // Those two for a batch, whose views are in the order of Slopes. On an orthogonal mesh the first
  // is d, and the others are not used.
  using Views = Slopes<Batches<3>>;
  template <bool orthogonal>
  Views views(const FaceBatch& face) const {
    if constexpr (orthogonal) {
      return {face.area * (face.conductance > 0 ? 1 / face.conductance : Batch{}), {}, {}, {}};
    }
    face.prefetch(mesh.cell_centre.data());
    const Batches<3> centre = gather(mesh.cell_centre.data(), face.owners);
    const Batches<3> delta = gather(mesh.cell_centre.data(), face.neighbours) - centre;
    const Batches<3> skew =
        load(&mesh.face_centre[face.first], face.count) - centre - (1 - face.weight) * delta;
    if (!face.is_listed_in(bend_of)) return {delta, delta, skew, skew};
    const Batches<12> bent = gather(bends.data(), &bend_of[face.first]);
    const auto is_bent = batch_of([&](int lane) { return 1.0 * bend_of[face.first + lane]; }) > 0;
    const auto seen = [&](int first, const Batches<3>& plain) {
      return select(is_bent, Batches<3>::of([&](int k) { return bent[first + k]; }), plain);
    };
    return {seen(0, delta), seen(6, delta), seen(3, skew), seen(9, skew)};
  }
  template <int D, bool orthogonal, class T>
  static Slopes<T> slopes(const Views& views, const Gradient<D, T>& own,
                          const Gradient<D, T>& other) {
    if constexpr (orthogonal) return {along<D>(own, views.own), along<D>(other, views.own), {}, {}};
    return {along<D>(own, views.own), along<D>(other, views.other), along<D>(own, views.own_skew),
            along<D>(other, views.other_skew)};
  }

  // Fill the ghosts of a field, or of its gradient. Collective.
  template <class T>
  void exchange(Array<T>& values) const {
    mesh.halo.exchange(values);
    for (const auto& [cell, rotation] : mesh.turned_ghosts)
      values[cell] = turned(rotation, values[cell]);
  }
  template <class T, std::size_t n>
  void exchange(Array<std::array<T, n>>& gradients) const {
    mesh.halo.exchange(gradients);
    for (const auto& [cell, rotation] : mesh.turned_ghosts) {
      const std::array<T, n> source = gradients[cell];
      for (std::size_t k = 0; k < n; ++k)
        gradients[cell][k] = turned(rotation, along<n>(source, rotation[k]));
    }
  }

 private:
  CellMeasures measure_cells() const;
  void find_bends(const CellMeasures& shapes);
  void add_bend(Index f, const CellMeasures& shapes);
};

}  // namespace thalweg
