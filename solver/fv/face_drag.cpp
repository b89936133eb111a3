#include "solver/fv/face_drag.hpp"

namespace thalweg {

template <int D>
FaceDrag<D>::FaceDrag(const Support<D>& support, const FlowInputs<D>& inputs, const Case& setup)
    : stencil_(support.stencil),
      inputs_(inputs),
      rotors_(setup.rotors),
      density_(setup.fluid.density) {
  if (support.media.empty()) return;
  edge_of_.assign(stencil_.faces.size(), -1);
  for (Index f = 0; f < size_of(stencil_.faces); ++f) {
    const InteriorFace face = stencil_.faces[f];
    if (!support.is_edge(face) || face.conductance == 0) continue;
    edge_of_[f] = size_of(edges_);
    edges_.push_back({f, {face.weight, face.weight}});
  }
}

template <int D>
double FaceDrag<D>::free_resistance(Vec4 velocity, double distance) const {
  const double speed = inputs_.convects * std::sqrt(dot<D>(velocity, velocity));
  return (density_ * speed + 2 * D * inputs_.viscosity.typical / distance) / distance +
         density_ * inputs_.time.now;
}

// r = 1 / (n . (a I + R)^-1 n)
template <int D>
double FaceDrag<D>::normal_resistance(Index cell, double a, Vec4 normal) const {
  return 1 / dot<D>(normal, inputs_.sources.yield(cell, a, normal));
}

template <int D>
void FaceDrag<D>::update_interior(Index f) {
  const Sources& sources = inputs_.sources;
  const auto [area, w, conductance, owner, neighbour] = stencil_.faces[f];
  const bool has_drag = sources.drag_size(owner) != 0 || sources.drag_size(neighbour) != 0;
  if (conductance == 0 || (!has_drag && edge_at(f) == nullptr)) return;
  const double size = std::sqrt(dot<D>(area, area)), distance = size / conductance;
  const double a =
      free_resistance(0.5 * (inputs_.state[owner] + inputs_.state[neighbour]).velocity(), distance);
  const double own = normal_resistance(owner, a, area / size);
  const double other = normal_resistance(neighbour, a, area / size);
  const double series = (1 - w) * own + w * other;
  resistances_[f] = std::max(series - a, 0.0);
  if (edge_at(f) != nullptr)
    edges_[edge_of_[f]].weights = {w * own / (w * own + (1 - w) * other), w * other / series};
}

template <int D>
void FaceDrag<D>::update() {
  if (!inputs_.sources.has_drag()) return;
  resistances_.assign(stencil_.mesh.n_faces(), 0.0);
  for (Index f = 0; f < size_of(stencil_.faces); ++f) update_interior(f);
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const BoundaryFace& face = stencil_.boundary[b];
    if (inputs_.sources.drag_size(face.cell) == 0) continue;
    const double a = free_resistance(inputs_.state[face.cell].velocity(), 2 * face.distance);
    resistances_[size_of(stencil_.faces) + b] =
        std::max(normal_resistance(face.cell, a, face.normal) - a, 0.0);
  }
}

template <int D>
std::array<State<D>, 2> FaceDrag<D>::one_sided_jumps(const Edge& edge, State<D> jump) const {
  const auto [area, w, conductance, owner, neighbour] = stencil_.faces[edge.face];
  const Vec4 delta = stencil_.delta(edge.face);
  const Array<int>& rotor_of = stencil_.mesh.cell_rotor;
  const int rotor = rotor_of.empty() ? -1 : std::max(rotor_of[owner], rotor_of[neighbour]);
  const Vec4 turning =
      rotor < 0 ? Vec4{} : to_vec4(cross(rotors_[rotor].rotation.angular_velocity, to_vec3(delta)));
  const auto own = State<D>::of(turning, dot<D>(inputs_.sources.force(owner), delta));
  const auto other = State<D>::of(turning, dot<D>(inputs_.sources.force(neighbour), delta));
  const State<D> left = jump - (1 - w) * own - w * other;
  const auto [velocity, pressure] = edge.weights;
  return {own + State<D>::of((1 - velocity) / (1 - w) * left.velocity(),
                             (1 - pressure) / (1 - w) * left.pressure()),
          other + State<D>::of(velocity / w * left.velocity(), pressure / w * left.pressure())};
}

template class FaceDrag<2>;
template class FaceDrag<3>;

}  // namespace thalweg
