// The viscosity of the flow, mu + rho nu_t. Models set its parts, and `compose` joins them on
// faces.
#pragma once

#include "solver/case/case.hpp"
#include "solver/fv/stencil.hpp"

namespace thalweg {

// What a law of the wall gives on one face.
struct WallShear {
  double viscosity = 0;  // The shear stress times distance / speed; zero where there is no law.
  // (du/dy) y / u at the cell's centre. The law stands for the rest of the jump to the wall, which
  // is then no part of the cell's gradient.
  double resolved_share = 1;
  // For the laws of scalars: the velocity scale of the turbulence, which unlike the shear's does
  // not vanish where the flow divides; and whether the cells beyond know no viscous sublayer.
  double friction_velocity = 0;
  bool is_scalable = false;
};

// Under a constant flux, a face needs the harmonic mean over the way between its two centres. Of
// their values a and b, that is near the harmonic mean if the way starts in the viscous sublayer,
// and near the geometric one in the logarithmic layer.
inline double buffer_layer_mean(double molecular, double a, double b) {
  const double geometric = std::sqrt(a * b);
  return geometric + molecular / std::min(a, b) * (2 * a * b / (a + b) - geometric);
}

class Viscosity {
 public:
  explicit Viscosity(const Case& setup)
      : typical(setup.fluid.viscosity),
        uniform_part(setup.fluid.law ? 0 : setup.fluid.viscosity),
        density_(setup.fluid.density),
        has_law_(setup.fluid.law),
        is_turbulent_(setup.turbulence) {}

  double typical;  // Molecular.
  // Its transposed stress has no divergence, and is left out.
  const double uniform_part;
  // Each of these is empty while no model sets it.
  Array<double> molecular;   // By cell.
  Array<double> eddy;        // By cell; kinematic.
  Array<float> eddy_shares;  // nu_t / (nu + nu_t) in the cells of a WallLayer; ghosts too.
  Array<WallShear> walls;    // By boundary face.
  // By cell, ghosts too. Around a marked cell the viscosity grows manifold from one centre to the
  // next.
  Array<char> is_on_wall;
  bool heeds_buffer_layer = false;  // The flow does; scalars always do.

  void compose(const Stencil& stencil);  // Collective.

  bool varies() const { return has_law_ || is_turbulent_; }
  bool crosses_buffer_layer(const InteriorFace& face) const {
    return !is_on_wall.empty() && is_on_wall[face.owner] + is_on_wall[face.neighbour] > 0;
  }
  double molecular_in(Index cell) const { return molecular.empty() ? typical : molecular[cell]; }
  double eddy_in(Index cell) const { return eddy.empty() ? 0 : density_ * eddy[cell]; }
  double at_face(Index f) const { return faces_.empty() ? typical : faces_[f]; }
  const Array<double>& at_faces() const { return faces_; }  // Empty unless it varies.
  // The most of a face's viscosity that a cell's gradient may act with. Beside a far thinner fluid,
  // the gradient is mostly that fluid's.
  double for_gradient(double at_face, Index cell) const {
    return limits_.empty() ? at_face : std::min(at_face, limits_[cell]);
  }
  // Likewise, for both cells of each face.
  Batch for_gradients(Batch whole, const FaceBatch& face) const {
    if (limits_.empty()) return whole;
    return smaller(whole, smaller(gather(limits_.data(), face.owners)[0],
                                  gather(limits_.data(), face.neighbours)[0]));
  }

 private:
  void find_limits(const Stencil& stencil);

  double density_;
  bool has_law_;
  bool is_turbulent_;
  Array<double> faces_;
  Array<double> limits_;
};

}  // namespace thalweg
