// Cell gradients from the jumps across faces: g = M^-1 sum(q jump), with M = sum(q d^T), which is
// exact for a linear field whatever the directions q are. Gauss takes q along the face's area.
// Least squares weighs each neighbour by its inverse square distance, measured in the cell's own
// widths, so that stretching or shearing the mesh changes nothing. On an orthogonal mesh the two
// agree, and M is the cell's volume.
//
// Each falls back on the other where it would amplify. In a flat cell, least squares takes jumps
// along the layer for a gradient across it, wherever the neighbours lie a little higher or lower.
// In a much skewed cell, Gauss's M nears a singular one.
#pragma once

#include <algorithm>

#include "solver/case/case.hpp"
#include "solver/fv/stencil.hpp"

namespace thalweg {

// Of a cell's gradient with its neighbours'. It stands itself for those that it does without.
struct Blend {
  Index cell;
  std::array<Index, 4> others;
  std::array<float, 4> weights;
};

template <int D>
class GradientOperator {
 public:
  // `media` is as in Support. Collective.
  GradientOperator(const Stencil& stencil, const CellMeasures& shapes, GradientScheme scheme,
                   const Array<int>& media);

  // Sets the owned cells' gradients. `jump(f)` is the neighbour's value less the owner's, and
  // `boundary_jump(b)` the value at the foot less the cell's. Each is called once for every face.
  template <class T, class Jump, class BoundaryJump>
  void compute(Array<Gradient<D, T>>& gradients, Jump jump, BoundaryJump boundary_jump) const {
    gradients.assign(stencil_.n_total_cells(), Gradient<D, T>{});
    for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
      const BoundaryFace& face = stencil_.boundary[b];
      add_outer<D>(gradients[face.cell], stencil_.is_orthogonal ? face.area : boundary_shares_[b],
                   boundary_jump(b));
    }
    if (stencil_.is_orthogonal) {
      sweep<true>(gradients.data(), jump);
    } else {
      sweep<false>(gradients.data(), jump);
    }
  }

  // Blends the gradients of triangles, tetrahedra and prisms with their neighbours'. So few faces
  // barely overdetermine a gradient, and reconstruction from them alone is unstable. Needs and
  // refills the ghosts. Collective.
  // `correct(blend, blended)` may change each result, while `gradients` are still as they were.
  template <class T, class Correct>
  void widen(Array<Gradient<D, T>>& gradients, Correct correct) const {
    if (!blends_) return;
    Array<Gradient<D, T>> results;
    results.reserve(gradients.size() < 2 * blended_.size() ? gradients.size() : blended_.size());
    for (const Blend& blend : blended_) {
      const auto [a, b, c, d] = blend.others;
      const auto [wa, wb, wc, wd] = blend.weights;
      const double own_weight = 1 - (double{wa} + wb + wc + wd);
      Gradient<D, T> result;
#pragma GCC unroll 3
      for (int k = 0; k < D; ++k) {
        result[k] = own_weight * gradients[blend.cell][k] +
                    (double{wa} * gradients[a][k] + double{wb} * gradients[b][k]) +
                    (double{wc} * gradients[c][k] + double{wd} * gradients[d][k]);
      }
      correct(blend, result);
      results.push_back(result);
    }
    if (size_of(results) == stencil_.n_cells()) {
      results.resize(gradients.size());
      gradients.swap(results);
    } else {
      for (std::size_t k = 0; k < results.size(); ++k) gradients[blended_[k].cell] = results[k];
    }
    stencil_.exchange(gradients);
  }

  bool blends() const { return blends_; }

  // M^-1 q of an interior face, in its owner and in its neighbour.
  std::array<Vec4, 2> interior_shares(Index f) const;
  // Of a boundary face.
  Vec4 boundary_share(Index b) const {
    if (!stencil_.is_orthogonal) return boundary_shares_[b];
    return stencil_.boundary[b].area / stencil_.mesh.cell_volume[stencil_.boundary[b].cell];
  }

 private:
  struct Shares {  // M^-1 q
    std::array<double, D> owner;
    std::array<double, D> neighbour;
  };

  // A cell is complete once its own faces are done, since its other faces have earlier owners.
  template <bool orthogonal, class T, class Jump>
  void sweep(Gradient<D, T>* gradients, Jump jump) const {
    const InteriorFaces& faces = stencil_.faces;
    const Shares* shares = shares_.data();
    const Index* first_face = stencil_.first_face.data();
    const double* volume = stencil_.mesh.cell_volume.data();
    for (Index cell = 0, n = stencil_.n_cells(); cell < n; ++cell) {
      Gradient<D, T> sum = gradients[cell];
      for (Index f = first_face[cell], end = first_face[cell + 1]; f < end; ++f) {
        const InteriorFace face = faces[f];
        const T change = jump(f);
        if constexpr (orthogonal) {
          add_outer<D>(sum, face.area, change * (1 - face.weight));
          add_outer<D>(gradients[face.neighbour], face.area, change * face.weight);
        } else {
          add_outer<D>(sum, shares[f].owner, change);
          add_outer<D>(gradients[face.neighbour], shares[f].neighbour, change);
        }
      }
      const double scale = orthogonal ? 1 / volume[cell] : 1;
#pragma GCC unroll 3
      for (int k = 0; k < D; ++k) gradients[cell][k] = sum[k] * scale;
    }
  }

  // In the S dimensions of the mesh.
  template <int S>
  void find_shares(GradientScheme scheme, const Array<Tensor>& metrics);
  template <int S>
  void find_blends(const CellMeasures& shapes, const Array<int>& media);

  const Stencil& stencil_;
  Array<Shares> shares_;  // Empty on an orthogonal mesh, like the next.
  Array<Vec4> boundary_shares_;
  bool blends_ = false;  // On any rank.
  Array<Blend> blended_;
};

template <int D>
using Matrix = std::array<std::array<double, D>, D>;  // By rows.

// The inverse of a small matrix, by cofactors.
template <int D>
Matrix<D> inverted(const Matrix<D>& m);

}  // namespace thalweg
