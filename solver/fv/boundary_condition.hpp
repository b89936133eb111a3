// The seam for boundary conditions. A condition sets the coefficients of each of its faces, once
// for each time; flow_boundary_fluxes.cpp turns them into fluxes and derivatives at every
// iteration.
#pragma once

#include "linalg/error.hpp"
#include "solver/case/case.hpp"
#include "solver/core/registers.hpp"

namespace thalweg {

// What is given on a face.
enum class FaceKind : char {
  wall,      // No flow through it; the fluid sticks or slips.
  symmetry,  // Like a wall with full slip, but the pressure is mirrored too.
  given,     // The velocity.
  open,      // The pressure. Entering fluid was at rest at that pressure, unless that is static.
  stream     // The static pressure. Entering fluid has the given velocity.
};

// A value at a face's centre, and at its foot (stencil.hpp).
template <class T>
struct OnFace {
  T centre;
  T foot;
};

struct FaceCondition {
  FaceKind kind;
  OnFace<Vec3> velocity;
  OnFace<double> pressure{};
  double slip = 0;  // The share of the cell's relative tangential velocity that is left at a wall.
  const Rotation* rotation = nullptr;  // Of a wall that turns.
  bool is_askew = false;  // A wall whose stated motion, relative to its face, is much across it.
  bool is_traction_free = false;
  // The share of its dynamic pressure that entering fluid pays for. If less than one, it is given
  // back that of the patch's mean, so that the given pressure is the mean static one.
  double dynamic_share = 1;
  bool is_axis = false;  // It has no swirl.
  // Whether a scalar's given value holds on the face. If not, entering fluid carries it.
  bool holds_scalars = true;

  // Set by Boundaries, which also takes the reference level off the pressure.
  int patch = 0;
  double mass_flux = 0;  // Out of the domain, where the velocity is given or the flow is held.
  bool is_held = false;  // Its pressure is what keeps an outlet's mass flow.

  bool is_closed() const { return kind == FaceKind::wall || kind == FaceKind::symmetry; }
  bool has_static_mean() const { return dynamic_share > 0 && dynamic_share < 1; }
  bool extrapolates_pressure() const { return kind == FaceKind::wall || kind == FaceKind::given; }
  bool fixes_pressure() const { return kind == FaceKind::open || kind == FaceKind::stream; }
};

struct FaceSite {
  OnFace<Vec3> position;
  Vec3 normal;      // Out of the domain.
  double distance;  // From the cell's centre.
  double patch_area;
  double time;
  double density;
  const Rotation* zone;  // The rotation of the cell's zone, or null.
  bool is_turbulent;

  // A formula need only be valid on its boundary, and the foot may lie off it.
  template <class Values>
  auto operator()(const Values& formula) const {
    const auto value = formula(position.centre, time);
    try {
      return OnFace{value, position.foot == position.centre ? value : formula(position.foot, time)};
    } catch (const Error&) {
      return OnFace{value, value};
    }
  }
  // The velocity of a rigid rotation, or zero.
  OnFace<Vec3> turning(const Rotation* rotation) const {
    if (rotation == nullptr) return {};
    return {rotation->velocity_at(position.centre), rotation->velocity_at(position.foot)};
  }
};

template <class T>
OnFace(T, T) -> OnFace<T>;

class BoundaryCondition : public BoundaryPlugin {
 public:
  virtual FaceCondition at(const FaceSite& site) const = 0;
};

// Interior faces across which the pressure falls by (viscous + inertial |u|) u.
class ScreenCondition : public BoundaryPlugin {
 public:
  virtual double viscous(const Fluid& fluid) const = 0;
  virtual double inertial(const Fluid& fluid) const = 0;
};

}  // namespace thalweg
