// What every closure gives the flow: a law for its walls, and a viscosity for its cells.
#pragma once

#include "solver/models/model.hpp"
#include "solver/models/turbulence/wall_cells.hpp"

namespace thalweg {

// As it is, the model of a closure without unknowns.
template <int D>
class EddyViscosity : public Model {
 public:
  EddyViscosity(const ModelContext<D>& context, const Closure& closure);

  void apply_wall_law(Viscosity& viscosity) override;
  void update_gradients() override;
  void set_viscosity(Viscosity& viscosity) override;

  std::vector<std::string> scalar_names() const override;
  void append_scalars(Index cell, Vec4 displacement, std::vector<double>& values) const override;

 protected:
  static constexpr Index batch = 128;  // Points that go to the closure at once.
  using Points = std::array<TurbulentPoint, batch>;

  // The points of the cells from `first` on, as many as `points` and the mesh hold.
  std::span<TurbulentPoint> gather(Index first, std::span<TurbulentPoint> points) const;
  virtual void gather_unknowns(Index /*first*/, std::span<TurbulentPoint> /*points*/) const {}
  virtual Pair unknowns_at(Index /*cell*/, Vec4 /*displacement*/) const { return {}; }
  double mass(Index cell) const { return flow_.density * stencil_.mesh.cell_volume[cell]; }

  const ModelContext<D> context_;
  const Closure& closure_;
  const FlowEquations<D>& flow_;
  const Stencil& stencil_;
  const Index n_cells_;
  const std::vector<FieldInfo> fields_;
  const double viscosity_;  // Kinematic, like the eddy viscosity here.
  std::vector<WallCell> walls_;
  Array<double>& distances_;  // Empty unless the closure needs them.

 private:
  void find_eddy_shares(Array<float>& shares) const;

  bool has_marked_walls_ = false;
  Array<double> strains_;
  Array<Pair> invariants_;  // The vorticity and the strain cubed; or empty.
};

extern template class EddyViscosity<2>;
extern template class EddyViscosity<3>;

}  // namespace thalweg
