// The seam for turbulence models: what tells one eddy-viscosity model from another, at one point
// and per unit mass. A closure has as many unknowns as fields:
//
//   none   an algebraic model
//   one    a viscosity of either sign, which has a given value on walls
//   two    k and a rate such as epsilon or omega, both positive; the rate is given in wall cells
#pragma once

#include <array>
#include <span>

#include "solver/case/plugin.hpp"

namespace thalweg {

constexpr double c_mu = 0.09;  // Also beta* of the k-omega models.

using Pair = std::array<double, 2>;

// How a case gives turbulence, whatever its model: nu_t = k / omega, and epsilon = c_mu k omega.
struct TurbulenceLevel {
  double k;
  double omega;
  bool is_by_viscosity = false;  // For a model in which only one of the two can hold.
};

struct TurbulentPoint {
  Pair unknowns;
  double gradient_product;  // |grad(phi)|^2 of one unknown; grad(ln k) . grad(ln rate) of two.
                            // This and `instability` are for the sources alone.
  double strain;            // sqrt(2 S_ij S_ij)
  double vorticity;         // sqrt(2 W_ij W_ij)
  double strain_cubed;      // S_ij S_jk S_ki
  double instability;       // What k gains by buoyancy, over nu_t: about -N^2 / Pr_t.
  double distance;          // To the nearest wall.
  double viscosity;         // Kinematic, molecular.
};

struct TurbulentSources {
  Pair gain;
  Pair loss;
  Pair diffusivity;
  // The loss less the gain of [equation], differentiated by [unknown], as far as that steadies the
  // iteration. With two unknowns, by their logarithms.
  std::array<Pair, 2> derivative;
  double buoyancy;  // With two unknowns, what k gains by it besides.
};

// A wall cell's centre, as one of its wall faces sees it.
struct WallPoint {
  Pair unknowns;
  double speed;  // Along the wall, relative to it.
  double distance;
  double roughness;
  double viscosity;
};

struct WallValues {
  double viscosity;          // The shear stress times distance / speed.
  double resolved_share;     // (du/dy) y / u
  double strain;             // In the cell.
  double friction_velocity;  // As in WallShear.
  double given;              // The last unknown's value.
  // With two unknowns:
  double production;
  double rate_exponent;  // d ln(rate) / d ln(k)
};

struct ClosureTraits {
  bool needs_distance = false;
  double roughness_offset = 0;    // The share of a wall's roughness that adds to the distance.
  bool needs_invariants = false;  // The vorticity, and the strain cubed.
  bool is_scalable = false;       // It has no viscous sublayer, and its wall law bridges all of it.
};

class Closure : public Plugin {
 public:
  virtual ClosureTraits traits() const = 0;
  virtual Pair unknowns_at(TurbulenceLevel level, double viscosity) const = 0;
  virtual WallValues wall(const WallPoint& point) const = 0;
  virtual void find_eddy_viscosities(std::span<const TurbulentPoint> points,
                                     double* results) const = 0;
  virtual void find_sources(std::span<const TurbulentPoint> points, const double* eddy_viscosities,
                            TurbulentSources* results) const = 0;
};

// Runs a model's static `eddy_viscosity(point)` and `sources(point, eddy_viscosity)` over many
// points, so that they are inlined.
template <class Model>
class PointClosure : public Closure {
 public:
  void find_eddy_viscosities(std::span<const TurbulentPoint> points, double* results) const final {
    for (const TurbulentPoint& point : points) *results++ = Model::eddy_viscosity(point);
  }
  void find_sources(std::span<const TurbulentPoint> points, const double* eddy_viscosities,
                    TurbulentSources* results) const final {
    for (const TurbulentPoint& point : points)
      *results++ = Model::sources(point, *eddy_viscosities++);
  }
};

}  // namespace thalweg
