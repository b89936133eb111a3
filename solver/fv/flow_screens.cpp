// What crosses a screen in the flow's equations.
#include "solver/fv/flow_equations.hpp"

namespace thalweg {

// For the gradients, which the flux itself needs.
template <int D>
void FlowEquations<D>::estimate_screens() {
  for (const Screen& screen : inputs.sources.screens()) {
    const InteriorFace face = stencil.faces[screen.face];
    const State<D> own = inputs.state[face.owner], change = inputs.state[face.neighbour] - own;
    const Vec4 velocity = (own + (1 - face.weight) * change).velocity();
    const double area = std::sqrt(dot<D>(face.area, face.area)), distance = area / face.conductance;
    const double resistance = distance * face_drag_.free_resistance(velocity, distance);
    const double push = body_work(screen.face) - change.pressure();
    screens_.pass(screen,
                  (dot<D>(velocity, face.area) - sweep(screen.face)) / area + push / resistance,
                  resistance, size_of(stencil.faces));
  }
}

template <int D>
void FlowEquations<D>::pass_screens() {
  for (const Screen& screen : inputs.sources.screens()) {
    const Index f = screen.face;
    const InteriorFace face = stencil.faces[f];
    const State<D> own = inputs.state[face.owner];
    const State<D> change = inputs.state[face.neighbour] - own;
    const auto slopes =
        stencil.slopes<D, State<D>>(f, gradients_[face.owner], gradients_[face.neighbour]);
    const double carried =
        dot<D>((own + (1 - face.weight) * change + slopes.skew(face.weight)).lanes, face.area) -
        sweep(f);
    const double excess = (change - slopes.over_delta(face.weight)).pressure() - body_work(f);
    const double area = std::sqrt(dot<D>(face.area, face.area));
    const double d = 1 / (1 / free_mobility(face.owner, face.neighbour) + face_drag_.resistance(f));
    const Screens::Passage& passage =
        screens_.pass(screen, (carried - d * (face.conductance * excess + defect_memory(f))) / area,
                      area / (d * face.conductance), size_of(stencil.faces));
    if (!defects_.empty()) defects_[f] = passage.velocity * area - carried;
    if (dissipations_.empty()) continue;
    dissipations_[passage.velocity > 0 ? face.neighbour : face.owner] -=
        passage.rise * passage.velocity * area;
  }
}

template void FlowEquations<2>::estimate_screens();
template void FlowEquations<3>::estimate_screens();
template void FlowEquations<2>::pass_screens();
template void FlowEquations<3>::pass_screens();

}  // namespace thalweg
