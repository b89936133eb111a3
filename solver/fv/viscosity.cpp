#include "solver/fv/viscosity.hpp"

#include "linalg/timings.hpp"

namespace thalweg {

// The molecular part takes the harmonic mean, which is exact for shear across a jump. The eddy
// viscosity is smooth, and in the logarithmic layer linear.
[[gnu::flatten]] void Viscosity::compose(const Stencil& stencil) {
  if (!varies()) return;
  const ScopedTimer timer("face viscosity");
  if (is_turbulent_) stencil.exchange(eddy);
  if (has_law_) {
    stencil.exchange(molecular);
    find_limits(stencil);
  }
  faces_.resize(stencil.mesh.n_faces());
  const auto in_cells = [](const Array<double>& values, const FaceBatch& face) {
    return std::pair(gather(values.data(), face.owners)[0],
                     gather(values.data(), face.neighbours)[0]);
  };
  stencil.faces.for_each_batch([&](const FaceBatch& face) {
    const Batch w = face.weight;
    Batch mu = Batch{} + typical;
    if (has_law_) {
      const auto [own, other] = in_cells(molecular, face);
      mu = 1 / ((1 - w) / own + w / other);
    }
    if (is_turbulent_) {
      const auto [own, other] = in_cells(eddy, face);
      mu += density_ * (w * own + (1 - w) * other);
    }
    store(mu, &faces_[face.first], face.count);
  });
  Index f = size_of(stencil.faces);
  for (Index k = 0; k < f && heeds_buffer_layer; ++k) {
    const InteriorFace face = stencil.faces[k];
    if (!crosses_buffer_layer(face)) continue;
    faces_[k] = buffer_layer_mean(typical, typical + eddy_in(face.owner),
                                  typical + eddy_in(face.neighbour));
  }
  for (Index b = 0; b < size_of(stencil.boundary); ++b) {
    const Index cell = stencil.mesh.owner[f];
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
