// Convection and diffusion of N scalars, one to a lane:
//
//   rho d(phi)/dt V + sum F (phi_f - phi) - sum Gamma grad(phi).S = sources.
//
// A positive quantity is reconstructed from the jumps in its logarithm. Every higher-order
// term that drains a cell is then proportional to what the cell holds, and cannot empty it.
#pragma once

#include "solver/fv/bounds.hpp"
#include "solver/fv/support.hpp"
#include "solver/fv/time_levels.hpp"
#include "solver/fv/viscosity.hpp"

namespace thalweg {

// What carries scalars over a support.
struct Carrier {
  const Array<double>& mass_fluxes;  // By face.
  const TimeWeights& time;
  double density;
  bool is_transient;
  const Viscosity* viscosity = nullptr;  // For what it knows of walls.
};

struct TransportScheme {
  ConvectionScheme convection = ConvectionScheme::upwind;
  bool is_positive = false;
  bool is_bounded = false;  // By ScalarTransport::bounds.
  // In the cells of a WallLayer: whether upwind convection follows the profile across the layer,
  bool climbs = false;
  bool is_logarithmic = true;  // and whether that profile is linear in ln(y), and not in y.
};

// A boundary face lets in `coefficient (value - phi) + source`, and entering fluid carries `value`.
template <class T>
struct ScalarBoundary {
  T value;
  T coefficient;
  T source;
  T share;  // How far the boundary's phi lies from the cell's towards `value`,
  T rise;   // and how much higher besides.

  T inflow(T cell_value) const { return coefficient * (value - cell_value) + source; }
  T jump(T cell_value) const { return share * (value - cell_value) + rise; }
};

template <int D, int N>
class ScalarTransport {
 public:
  using T = Scalars<N>;

  ScalarTransport(const Support<D>& of_support, const Carrier& of_carrier, TransportScheme scheme);

  bool is_bounded() const { return scheme_.is_bounded; }
  void update_gradients();  // Collective.
  // Adds to `residual`, which must hold what the sources take out of each cell. Collective.
  void add_residual();

  T face_diffusivity(const InteriorFace& face) const {
    const T own = diffusivity[face.owner], other = diffusivity[face.neighbour];
    if constexpr (N == 1) {
      if (molecular_diffusivity > 0 && carrier.viscosity->crosses_buffer_layer(face))
        return buffer_layer_mean(molecular_diffusivity, own, other);
    }
    return face.weight * own + (1 - face.weight) * other;
  }
  Batches<N> face_diffusivities(const FaceBatch& face) const {
    if constexpr (N == 1) {
      if (molecular_diffusivity > 0 && !carrier.viscosity->is_on_wall.empty())
        return {face.each([&](Index f) { return face_diffusivity(stencil_.faces[f]); })};
    }
    return face.weight * gather(diffusivity.data(), face.owners) +
           (1 - face.weight) * gather(diffusivity.data(), face.neighbours);
  }
  // The linear reconstruction of a cell, at a displacement from its centre.
  T value_at(Index cell, Vec4 displacement) const;

  T rate(Index cell) const {
    return carrier.time.now == 0 ? T{} : past.rate(carrier.time, cell, value[cell]);
  }
  // All that convection and diffusion take out of an interior face's owner.
  T flux_through(Index f) const;

  const Support<D>& support;
  const Carrier carrier;

  // Inputs, set in the owned cells.
  Array<T> value;
  Array<T> diffusivity;
  Array<ScalarBoundary<T>> boundary;
  PastLevels<T> past;
  ScalarBounds bounds;               // The same on all ranks.
  double molecular_diffusivity = 0;  // If set, faces heed Viscosity::crosses_buffer_layer.

  Array<double>
      capacities;  // If not empty, they stand for the cells' volumes in the time derivative.
  // Across a periodic pair, these ghosts have `factor` times their sources' values, plus `offset`.
  struct Image {
    Index cell;
    double factor;
    double offset;
  };
  std::vector<Image> images;

  // Results.
  Array<Gradient<D, T>> gradient;  // Of the logarithm, if positive.
  Array<T> residual;
  Array<T> extra_outflow;  // If positive and not plainly upwind: how much more than upwind flows
                           // out, in kg/s.
  Array<float> limit_stiffness;  // If bounded: by face, as in ScalarBounds::Limited.

 private:
  using Values = Batches<N>;
  using Gradients = Gradient<D, Values>;
  struct Crossing {
    Values transport;  // Less what the mass flux would carry at the owner's value.
    Values jump;
    Values extra_outflow;
    Batch limit_stiffness = Batch{};
  };

  Gradients gradients_of(const Index* cells) const;
  Values climb(const std::array<typename WallLayer<D>::SideBatch, 2>& sides,
               const std::array<Values, 2>& slopes, const Values& upwind, Batch flux) const;
  template <bool orthogonal>
  Crossing crossing(const FaceBatch& face) const;
  void add_interior_fluxes();
  void add_time_derivative();

  const Stencil& stencil_;
  TransportScheme scheme_;
  const Array<float>* eddy_shares_;  // Null unless the wall layer bends the reconstruction.
};

}  // namespace thalweg
