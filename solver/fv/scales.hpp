// Typical sizes of a case, which make the single-precision systems and the steps dimensionless.
#pragma once

#include "solver/fv/flow_equations.hpp"

namespace thalweg {

struct Scales {
  double length = 1;       // The domain's hydraulic diameter.
  double speed = 1;        // The unit of velocity steps.
  double pressure = 1;     // The unit of pressure steps.
  double power = 1;        // An equation times its unknown's unit is measured in this.
  bool is_driven = false;  // Whether anything moves the fluid.

  // What makes dimensionless the coefficients of velocity in momentum (kg/s), between velocity and
  // pressure (areas), and of pressure in continuity.
  double momentum_unit() const { return speed * speed / power; }
  double area_unit() const { return speed * pressure / power; }
  double mobility_unit() const { return pressure * pressure / power; }

  template <int D>
  State<D> unknowns() const {
    return State<D>::of(Vec4{speed, speed, speed, 0}, pressure);
  }
  // The factors that make a residual dimensionless.
  template <int D>
  Balance<D> equations(double density) const {
    return {{Balance<D>::of(Vec4{speed, speed, speed, 0}, pressure / density).lanes / power}};
  }
};

// From the boundaries, the body force and a speed, a force and a pressure known otherwise.
// Collective.
template <int D>
Scales estimate_scales(const FlowEquations<D>& flow, double known_speed, double known_force,
                       double known_head = 0);

}  // namespace thalweg
