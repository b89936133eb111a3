// Fully developed transfer in a periodic duct (Patankar, Liu and Sparrow 1977). From one period to
// the next the field keeps its shape, and
//
//   rises by  Q / m,                    under given fluxes and sources Q, with the mass flow m; or
//   nears that of the walls by a ratio,  if they all have one value.
//
// The ratio is an eigenvalue, and is found by the power method as the field iterates.
#pragma once

#include "solver/fv/transport_system.hpp"
#include "solver/models/model.hpp"
#include "solver/models/scalars/scalar_conditions.hpp"

namespace thalweg {

// The side of a periodic pair through which the flow enters a duct.
struct DuctInlet {
  int seam;
  const Boundary* entry;
  std::optional<double> bulk_value;  // If the case asks for the development, and gives its level.
};

// If there is one that a scalar may develop along. Throws if the case asks for that in vain.
std::optional<DuctInlet> find_duct_inlet(const Case& setup, const ScalarSpec& spec,
                                         const Mesh& mesh);

// Its operations are collective.
template <int D>
class Development {
 public:
  Development(const ModelContext<D>& context, const DuctInlet& inlet,
              const ScalarConditions& conditions, const ScalarTransport<D, 1>& transport);

  // Starts the field at the given level, if it is still that of the walls.
  void start(Array<double>& values) const;
  // Finds the rise from this rank's share of Q.
  void balance(double supply);
  void set_images(ScalarTransport<D, 1>& transport) const;

  // The ratio is an unknown, whose step is the last.
  Index n_unknowns() const { return wall_value_ ? 1 : 0; }
  bool holds_level() const { return inlet_.bulk_value && !context_.setup.time; }
  // How far the bulk value is from the given one, in the unit of steps.
  double level_error(double unit) const;
  void save() { saved_ = log_gain_; }
  void add_to(TransportSystem<D, 1>& system) const;
  // Makes a step meet the level, and finds the ratio's.
  void complete(std::span<float> step, double unit) const;
  void move(std::span<const float> step);

 private:
  double ratio() const { return 1 / (1 + std::exp(log_gain_)); }
  double mass_flow() const;
  template <class ValueOf>
  double bulk_of(ValueOf value_of) const;

  const ModelContext<D> context_;
  const DuctInlet inlet_;
  const ScalarTransport<D, 1>& transport_;
  const Stencil& stencil_;
  std::optional<double> wall_value_;
  double area_ = 0;
  double rise_ = 0;
  double log_gain_ = -3;  // ln(1 / ratio - 1)
  double saved_ = 0;
};

}  // namespace thalweg
