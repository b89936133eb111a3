#include "solver/fv/viscosity.hpp"

#include "linalg/timings.hpp"

namespace thalweg {

// The molecular part takes the harmonic mean, which is exact for shear across a jump. The eddy
// viscosity is smooth, and in the logarithmic layer linear.
void Viscosity::compose(const Stencil& stencil) {
  if (!varies()) return;
  const ScopedTimer timer("face viscosity");
  if (is_turbulent_) stencil.exchange(eddy);
  if (has_law_) {
    stencil.exchange(molecular);
    find_limits(stencil);
  }
  faces_.resize(stencil.mesh.n_faces());
  Index f = 0;
  for (const InteriorFace face : stencil.faces) {
    const auto [area, w, conductance, owner, neighbour] = face;
    const double mu =
        molecular.empty() ? typical : 1 / ((1 - w) / molecular[owner] + w / molecular[neighbour]);
    if (heeds_buffer_layer && crosses_buffer_layer(face)) {
      faces_[f++] = buffer_layer_mean(mu, mu + eddy_in(owner), mu + eddy_in(neighbour));
      continue;
    }
    faces_[f++] = eddy.empty() ? mu : mu + density_ * (w * eddy[owner] + (1 - w) * eddy[neighbour]);
  }
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const Index cell = stencil.boundary[b].cell;
    const bool has_law = !walls.empty() && walls[b].viscosity != 0;
    faces_[f++] = has_law ? walls[b].viscosity : molecular_in(cell) + eddy_in(cell);
  }
}

void Viscosity::find_limits(const Stencil& stencil) {
  constexpr double smooth_ratio = 4;  // Neighbours that differ by more have a jump between them.
  limits_ = molecular;
  for (const InteriorFace face : stencil.faces) {
    limits_[face.owner] = std::min(limits_[face.owner], molecular[face.neighbour]);
    limits_[face.neighbour] = std::min(limits_[face.neighbour], molecular[face.owner]);
  }
  for (Index cell = 0; cell < stencil.n_cells(); ++cell)
    limits_[cell] = smooth_ratio * limits_[cell] + eddy_in(cell);
  stencil.exchange(limits_);
}

}  // namespace thalweg
