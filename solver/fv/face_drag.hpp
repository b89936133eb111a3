// How drag reaches the faces.
//
// Rhie and Chow's coefficient becomes d = 1 / (a + R_n), with R_n the drag along the normal, so
// that strong drag leaves Darcy's law between two cells.
//
// At the edge of a medium the pressure has a kink. Each side's force f = -R u explains a part of
// the jump, and what is left, J = p_N - p_P - ((1 - w) f_P + w f_N) . d, is shared as by two
// resistances r = a + R_n in series:
//
//   p_f = p_P + (1 - w) f_P . d + theta J,      theta = (1 - w) r_P / ((1 - w) r_P + w r_N).
//
// The velocity, relative to a medium that turns, is interpolated with the weights w r_P and (1 - w)
// r_N. Uniform flow is then exact for any R, linear interpolation returns as R vanishes, and a
// medium becomes a wall as it grows.
#pragma once

#include "solver/fv/flow_inputs.hpp"
#include "solver/fv/support.hpp"

namespace thalweg {

// The owner's shares in a face's values.
struct FaceWeights {
  double velocity;
  double pressure;  // 1 - theta
};

template <int D>
class FaceDrag {
 public:
  struct Edge {
    Index face;
    FaceWeights weights;
  };

  FaceDrag(const Support<D>& support, const FlowInputs<D>& inputs, const Case& setup);
  void update();

  bool is_active() const { return !resistances_.empty(); }
  // R_n, of any face.
  double resistance(Index f) const { return is_active() ? resistances_[f] : 0; }
  const std::vector<Edge>& edges() const { return edges_; }
  const Edge* edge_at(Index f) const {
    return edge_of_.empty() || edge_of_[f] < 0 ? nullptr : &edges_[edge_of_[f]];
  }
  FaceWeights weights(Index f, double linear) const {
    const Edge* edge = edge_at(f);
    return edge == nullptr ? FaceWeights{linear, linear} : edge->weights;
  }
  // What the `jump` across an edge would be by the owner's gradient, and by the neighbour's.
  std::array<State<D>, 2> one_sided_jumps(const Edge& edge, State<D> jump) const;

  // An estimate of a = a_P / V that needs no gradient.
  double free_resistance(Vec4 velocity, double distance) const;

 private:
  double normal_resistance(Index cell, double a, Vec4 normal) const;
  void update_interior(Index f);

  const Stencil& stencil_;
  const FlowInputs<D>& inputs_;
  const std::vector<TurningZone>& rotors_;
  double density_;
  Array<double> resistances_;
  Array<Index> edge_of_;
  std::vector<Edge> edges_;
};

}  // namespace thalweg
