// The coefficients that terms fill for the flow's equations. Forces are per volume.
#pragma once

#include "solver/fv/stencil.hpp"

namespace thalweg {

// How a term acts.
enum class Action {
  body_force,  // A force that does not depend on velocity. A pressure can balance it exactly.
  force,       // One that depends on its cell's velocity, and does no work.
  drag,        // One that resists it, however strongly.
  jump,        // A given rise in pressure across interior faces.
  screen       // A fall in pressure across them, which resists the flow, however strongly.
};

// The pressure falls by (viscous + inertial |u|) u, with u the face's flux over its area.
struct Screen {
  Index face;
  double viscous;
  double inertial;
};

class Sources {
 public:
  // Makes room for an action. All ranks must provide the same.
  void provide(Action action, const Stencil& stencil);
  void clear();
  void fill_ghosts(const Stencil& stencil);  // Collective.

  // For owned cells. `stiffness` is -d(force) / du.
  void add_body_force(Index cell, const Vec3& force) { body_forces_[cell] += to_vec4(force); }
  void add_force(Index cell, const Vec3& force, const Mat3& stiffness);
  // The force -R u, with a symmetric and positive R.
  void add_drag(Index cell, const Mat3& r, const Vec3& velocity, const Mat3& stiffness);
  // A face towards a ghost must get the same on its other side. This is from the owner to the
  // neighbour.
  void add_jump(Index face, double rise) { jumps_[face] += rise; }
  // Once for a face.
  void add_screen(const Screen& screen) { screens_.push_back(screen); }

  bool has_body_forces() const { return has(Action::body_force); }
  bool has_forces() const { return has(Action::force) || has_drag(); }
  bool has_drag() const { return has(Action::drag); }
  bool has_screens() const { return has(Action::screen); }
  bool has_jumps() const { return has(Action::jump); }

  Vec4 body_force(Index cell) const { return has_body_forces() ? body_forces_[cell] : Vec4{}; }
  // The rest need their action. Ghosts have forces only where there is drag.
  Vec4 force(Index cell) const { return forces_[cell]; }
  const Tensor& stiffness(Index cell) const { return stiffnesses_[cell]; }
  const Tensor& drag(Index cell) const { return drags_[cell]; }
  double jump(Index face) const { return jumps_[face]; }
  const std::vector<Screen>& screens() const { return screens_; }

  // u . R u, or zero.
  double drag_power(Index cell) const { return has_drag() ? drag_powers_[cell] : 0; }
  // tr(R), or zero.
  double drag_size(Index cell) const {
    return has_drag() ? drags_[cell][0][0] + drags_[cell][1][1] + drags_[cell][2][2] : 0;
  }
  // (a I + R)^-1 v: the velocity that a force gives against drag and another resistance.
  Vec4 yield(Index cell, double a, Vec4 v) const {
    return drag_size(cell) == 0 ? v / a : yield_to_drag(cell, a, v);
  }

 private:
  bool has(Action action) const { return is_provided_[static_cast<int>(action)]; }
  Vec4 yield_to_drag(Index cell, double a, Vec4 v) const;

  std::array<bool, 5> is_provided_{};
  Array<Vec4> body_forces_;
  Array<Vec4> forces_;
  Array<Tensor> stiffnesses_;
  Array<Tensor> drags_;
  Array<double> drag_powers_;
  Array<double> jumps_;
  std::vector<Screen> screens_;
};

}  // namespace thalweg
