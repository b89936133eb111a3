#include "solver/models/turbulence/buffer_layer.hpp"

#include "solver/fv/strain.hpp"

namespace thalweg {

template <int D>
BufferLayer<D>::BufferLayer(const FlowEquations<D>& flow, const Array<char>& is_on_wall)
    : flow_(flow), places_(is_on_wall.size(), -1) {
  const Mesh& mesh = flow.stencil.mesh;
  const auto add = [&](Index cell, Index other) {
    if (cell >= mesh.n_cells || is_on_wall[cell] != 0 || is_on_wall[other] == 0 ||
        places_[cell] >= 0)
      return;
    places_[cell] = size_of(cells_);
    cells_.push_back(cell);
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    add(mesh.owner[f], mesh.neighbour[f]);
    add(mesh.neighbour[f], mesh.owner[f]);
  }
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (places_[mesh.owner[f]] >= 0 || places_[mesh.neighbour[f]] >= 0) faces_.push_back(f);
  }
  factors_.assign(cells_.size(), 1.0);
}

template <int D>
void BufferLayer<D>::update() {
  const Viscosity& viscosity = flow_.inputs.viscosity;
  Array<FlowGradient<D>> stresses(cells_.size(), FlowGradient<D>{});
  for (const Index f : faces_) {
    const InteriorFace face = flow_.stencil.faces[f];
    const State<D> jump = viscosity.at_face(f) *
                          (flow_.inputs.state[face.neighbour] - flow_.inputs.state[face.owner]);
    const std::array<Vec4, 2> shares = flow_.support.gradient.interior_shares(f);
    if (places_[face.owner] >= 0) add_outer<D>(stresses[places_[face.owner]], shares[0], jump);
    if (places_[face.neighbour] >= 0)
      add_outer<D>(stresses[places_[face.neighbour]], shares[1], jump);
  }
  for (std::size_t k = 0; k < cells_.size(); ++k) {
    const double stress = (viscosity.typical + viscosity.eddy_in(cells_[k])) *
                          strain_rate<D>(flow_.gradient(cells_[k]));
    factors_[k] = stress > 0 ? std::min(strain_rate<D>(stresses[k]) / stress, 2.0) : 1;
  }
}

template class BufferLayer<2>;
template class BufferLayer<3>;

}  // namespace thalweg
