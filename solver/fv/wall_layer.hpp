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
  WallLayer(const Stencil& stencil, const GradientOperator<D>& gradient,
            const std::vector<int>& wall_patches);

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
  void correct_blend(const Array<Gradient<D, T>>& raw, Array<Gradient<D, T>>& blended,
                     const Array<float>& shares) const {
    for (const Index cell : cells_) {
      const Cell& own = layer_[cell];
      const auto& [others, weights] = gradient_.blend_of(cell);
      for (int k = 0; k < 4 && others[k] != cell; ++k) {
        const Cell& other = layer_[others[k]];
        const double agreement = own.agreement(other);
        const Vec4 change = own.normal() * (other.height() / own.height()) - other.normal();
        add_outer<D>(blended[cell], change * (weights[k] * shares[cell] * own.weight() * agreement),
                     across(raw[others[k]], other));
      }
    }
  }

  // Bends the slopes of a face. Returns what the gradient on the face gains along its area.
  template <class T>
  [[gnu::always_inline]] T bend(Index f, const InteriorFace& face, const Gradient<D, T>& own,
                                const Gradient<D, T>& other, const Array<float>& shares,
                                Slopes<T>& slopes) const {
    if (places_.empty() || places_[f] < 0) return T{};
    const auto& [for_owner, for_neighbour] = faces_[places_[f]];
    const T of_owner = double{shares[face.owner]} * across(own, layer_[face.owner]);
    const T of_neighbour = double{shares[face.neighbour]} * across(other, layer_[face.neighbour]);
    slopes.own += double{for_owner.delta} * of_owner;
    slopes.own_skew += double{for_owner.skew} * of_owner;
    slopes.other += double{for_neighbour.delta} * of_neighbour;
    slopes.other_skew += double{for_neighbour.skew} * of_neighbour;
    return double{for_owner.area} * of_owner + double{for_neighbour.area} * of_neighbour;
  }

  // From the centre of a face's owner (side 0) or neighbour (side 1) to the face's: the change in
  // ln(y), times the cell's weight. Zero outside the layer.
  double climb(Index f, int side) const {
    return places_.empty() || places_[f] < 0 ? 0 : faces_[places_[f]][side].climb;
  }
  // d(phi) / d ln(y)
  template <class T>
  T log_slope(Index cell, const Gradient<D, T>& gradient) const {
    return layer_[cell].height() * across(gradient, layer_[cell]);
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
  struct Side {
    float delta;  // What FaceSkew's two vectors and the face's area gain along n.
    float skew;
    float area;
    float climb;
  };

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

  Array<double> weigh_cells(const Stencil& stencil) const;
  std::array<Side, 2> sides_of(const Stencil& stencil, Index f, double face_height);

  const GradientOperator<D>& gradient_;
  bool is_empty_ = true;
  Array<Cell> layer_;  // By cell, ghosts too.
  std::vector<Index> cells_;
  Array<Index> places_;  // By face: in `faces_`, or -1.
  Array<std::array<Side, 2>> faces_;
};

extern template class WallLayer<2>;
extern template class WallLayer<3>;

}  // namespace thalweg
