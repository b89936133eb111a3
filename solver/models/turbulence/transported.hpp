// What closures with N unknowns share: their transport, their values on the boundary and at the
// start, and their pseudo-time step. They are carried upwind or by the limited scheme, since the
// other two are not bounded.
#pragma once

#include "solver/fv/transport_system.hpp"
#include "solver/models/turbulence/buffer_layer.hpp"
#include "solver/models/turbulence/eddy_viscosity.hpp"

namespace thalweg {

template <int D, int N>
class TransportedTurbulence : public EddyViscosity<D> {
 public:
  // Its own fields, or else the levels of a model with k.
  void load(const SavedState& start) override;
  void follow_time() override;
  void update_gradients() override;
  void release_gradients() override { transport_.gradient = Array<Gradient<D, T>>(); }
  bool viscosity_follows_models() const override { return true; }
  bool wall_law_follows_models() const override { return this->closure_.traits().is_scalable; }

  int unknowns_per_cell() const override { return N; }
  double longest_step() const override { return longest_log_step; }
  void save() override { saved_ = transport_.value; }
  void correct(std::span<float> step, std::span<float> weights) override;
  void append_residuals(std::vector<CellField>& fields) const override;

 protected:
  using T = Scalars<N>;
  using Base = EddyViscosity<D>;
  using Base::context_, Base::flow_, Base::stencil_, Base::n_cells_;
  static constexpr float longest_log_step = 1.5;

  // `units` are those of the steps, if not the unknowns themselves.
  TransportedTurbulence(const ModelContext<D>& context, const Closure& closure,
                        const Array<T>* units);

  void gather_unknowns(Index first, std::span<TurbulentPoint> points) const final;
  Pair unknowns_at(Index cell, Vec4 displacement) const final;
  // Calls visit(cell, point, sources) for every cell, and sets its diffusivity.
  template <class Visit>
  void for_each_source(Visit visit) {
    typename Base::Points buffer;
    std::array<TurbulentSources, Base::batch> sources;
    if (buffer_layer_) buffer_layer_->update();
    for (Index first = 0; first < n_cells_; first += Base::batch) {
      const std::span<TurbulentPoint> points = this->gather(first, buffer);
      complete(first, points);
      this->closure_.find_sources(points, &flow_.inputs.viscosity.eddy[first], sources.data());
      for (Index k = 0; k < size_of(points); ++k) {
        transport_.diffusivity[first + k] = flow_.density * to_scalars(sources[k].diffusivity);
        visit(first + k, points[k], sources[k]);
      }
    }
  }
  static T to_scalars(const Pair& pair) {
    if constexpr (N == 1) {
      return pair[0];
    } else {
      return T{pair[0], pair[1]};
    }
  }
  // Lets the boundary's values act, with each cell's diffusivity.
  void set_boundary_coefficients();
  // Records the residuals, on the scale of these sums of terms. Collective.
  void report(T terms, std::vector<NamedValue>& residuals);

  // Starts a matrix, which `added_inertia` and the sources' derivatives are to complete.
  void begin_matrix(const StepControl& control);
  T added_inertia(const StepControl& control, Index cell) const;

  ScalarTransport<D, N> transport_;
  TransportSystem<D, N> system_;
  Array<T> saved_;
  const double relaxation_;

 private:
  // Adds what only the sources need.
  void complete(Index first, std::span<TurbulentPoint> points) const;
  void set_inflow(Index b);
  T residual_size(Index cell) const;

  std::optional<BufferLayer<D>>
      buffer_layer_;  // With two unknowns, their wall values stand for it.
  std::array<Imbalance, N> imbalances_;
  std::span<const float> damping_;
};

// In thin cells a_P is mostly diffusion across the layer, and a share of it would freeze the layer
// as a whole. So only a factor that the case gives acts on all of it. Buoyancy answers a
// step within the time 1 / N.
template <int D, int N>
inline Scalars<N> TransportedTurbulence<D, N>::added_inertia(const StepControl& control,
                                                             Index cell) const {
  const T relaxed = context_.setup.solver.relaxation.turbulence ? system_.diagonal(cell)
                                                                : T{} + flow_.throughflow(cell);
  const Array<Stratification>& layers = context_.properties.stratification;
  const bool has_waves = !layers.empty() && !context_.setup.time;
  const double waves =
      has_waves ? std::sqrt(std::abs(layers[cell].instability)) * this->mass(cell) : 0;
  return waves + relaxation_inertia(relaxed, relaxation_) + control.pseudo_inertia(flow_, cell);
}

extern template class TransportedTurbulence<2, 1>;
extern template class TransportedTurbulence<2, 2>;
extern template class TransportedTurbulence<3, 1>;
extern template class TransportedTurbulence<3, 2>;

}  // namespace thalweg
