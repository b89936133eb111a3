// Reconstruction in the cells near walls, in turbulent flow.
//
// There a field is linear in ln(y) and not in the distance y from the wall. Cells in layers along
// the wall need not know this, since the flow crosses their faces where y is their own. Any other
// shape passes fluid back and forth between heights, some 40 times as fast as the eddies do, and
// what a straight line misses of the profile becomes a false stress. So these cells take
//
//   phi(x) = phi_P + g . r + theta (g . n) delta(x),      delta = y_P ln(y / y_P) - n . r,
//
// with r = x - x_P, n = grad(y), and theta = nu_t / (nu + nu_t). Since delta is O(r^2 / y), the
// order of the scheme stays. Of a flow's state, only the velocity along the wall is treated so.
#pragma once

#include "solver/fv/gradient.hpp"

namespace thalweg {

template <int D>
class WallLayer {
 public:
  // Empty if there are no walls, or if all cells lie in layers. Collective.
  WallLayer(const Stencil& stencil, const CellMeasures& shapes, const GradientOperator<D>& gradient,
            const std::vector<int>& wall_patches);

  // Of the cells, ghosts too, if it has had to find them.
  const Array<double>& wall_distances() const { return wall_distances_; }

  bool empty() const { return is_empty_; }                    // On all ranks.
  const std::vector<Index>& cells() const { return cells_; }  // The owned ones.

  double weight(Index cell) const { return is_empty_ ? 0 : layer_[cell].weight(); }

  // `shares` is theta, by cell with ghosts. This turns gradients that GradientOperator has computed
  // into g.
  template <class T>
  void correct(Array<Gradient<D, T>>& gradients, const Array<float>& shares) const {
    for (const Index cell : cells_) {
      const Cell& own = layer_[cell];
      const Vec4 bias = to_doubles(own.bias) * (shares[cell] * own.weight());
      const double gain = std::max(1 + dot<D>(bias, own.normal()), least_gain);
      add_outer<D>(gradients[cell], bias * (-1 / gain), across(gradients[cell], own));
    }
  }

  // Lets the blend of GradientOperator::widen take the neighbours' slopes by ln(y).
  template <class T>
  void correct_blend(const Blend& blend, const Array<Gradient<D, T>>& raw,
                     const Array<float>& shares, Gradient<D, T>& blended) const {
    if (weight(blend.cell) == 0) return;
    const Cell& own = layer_[blend.cell];
    for (int k = 0; k < 4 && blend.others[k] != blend.cell; ++k) {
      const Cell& other = layer_[blend.others[k]];
      const double share =
          blend.weights[k] * shares[blend.cell] * own.weight() * own.agreement(other);
      const Vec4 change = own.normal() * (other.height() / own.height()) - other.normal();
      add_outer<D>(blended, change * share, across(raw[blend.others[k]], other));
    }
  }

  // What a batch of faces has of the layer, on the side of their owners or of their neighbours.
  struct SideBatch {
    Batch delta, skew, area;  // What FaceSkew's two vectors and the face's area gain along n.
    Batch climb;  // From the cell's centre to the face's: the change in ln(y), times its weight.
    Batches<3> normal;
    Batch height;
  };
  bool reaches(const FaceBatch& face) const { return !is_empty_ && face.is_listed_in(places_); }
  SideBatch side_of(const FaceBatch& face, int side) const {
    if (side == 0) {
      face.prefetch(layer_.data());
      lanes::prefetch(&faces_[places_[face.first]] + lookahead, batch_size * sizeof(faces_[0]));
    }
    const Index* cells = side == 0 ? face.owners : face.neighbours;
    const auto [delta, skew, area, climb] =
        four_batches_of([&](int lane) {
          return to_doubles(faces_[places_[face.first + lane]][side]);
        }).parts;
    const Batches<4> way =
        four_batches_of([&](int lane) { return to_doubles(layer_[cells[lane]].way); });
    return {delta, skew, area, climb, way.first<3>(), way[3]};
  }
  // Bends the slopes of faces, given g . n of their cells. Returns what the gradient on the faces
  // gains along their areas.
  template <class T>
  static T bend(const FaceBatch& face, const std::array<SideBatch, 2>& sides, T of_owner,
                T of_neighbour, const Array<float>& shares, Slopes<T>& slopes) {
    const auto shares_of = [&](const Index* cells) {
      return batch_of([&](int lane) { return double{shares[cells[lane]]}; });
    };
    of_owner = shares_of(face.owners) * of_owner;
    of_neighbour = shares_of(face.neighbours) * of_neighbour;
    slopes.own += sides[0].delta * of_owner;
    slopes.own_skew += sides[0].skew * of_owner;
    slopes.other += sides[1].delta * of_neighbour;
    slopes.other_skew += sides[1].skew * of_neighbour;
    return sides[0].area * of_owner + sides[1].area * of_neighbour;
  }

 private:
  static constexpr double least_gain = 0.25;

  struct Cell {
    FloatLanes4 way;   // n, then y.
    FloatLanes4 bias;  // The gradient that delta would have, then the weight.

    Vec4 normal() const { return Vec4{way[0], way[1], way[2], 0}; }
    double height() const { return way[3]; }
    // Of the correction: it fades far from the wall, and in cells that lie in layers.
    double weight() const { return bias[3]; }
    // One where two cells are near the same wall, and zero from a right angle on.
    double agreement(const Cell& other) const {
      return std::clamp(1.25 * dot<D>(normal(), other.normal()), 0.0, 1.0);
    }
  };
  using Side = FloatLanes4;  // The first four of a SideBatch.

  // g . n
  template <class T>
  static T across(const Gradient<D, T>& gradient, const Cell& cell) {
    const Vec4 normal = cell.normal();
    const T slope = along<D>(gradient, normal);
    if constexpr (std::is_same_v<T, State<D>>) {
      return T::of(slope.lanes - normal * dot<D>(slope.lanes, normal), 0);
    } else {
      return slope;
    }
  }

  Array<double> weigh_cells(const Mesh& mesh, const CellMeasures& shapes) const;
  std::array<Side, 2> sides_of(const Stencil& stencil, Index f);
  double face_height(const Mesh& mesh, Index f) const;

  const GradientOperator<D>& gradient_;
  bool is_empty_ = true;
  Array<double> wall_distances_;
  Array<Cell> layer_;  // By cell, ghosts too.
  std::vector<Index> cells_;
  Array<Index> places_;  // By face: in `faces_`, whose first is blank.
  Array<std::array<Side, 2>> faces_;
};

extern template class WallLayer<2>;
extern template class WallLayer<3>;

}  // namespace thalweg
