#include "solver/fv/sources.hpp"

#include "solver/fv/gradient.hpp"

namespace thalweg {
namespace {

void add_to(Tensor& sum, const Mat3& rows) {
  for (int k = 0; k < 3; ++k) sum[k] += Vec4{rows[0][k], rows[1][k], rows[2][k], 0};
}

}  // namespace

void Sources::provide(Action action, const Stencil& stencil) {
  is_provided_[static_cast<int>(action)] = true;
  const Index n = stencil.n_total_cells();
  if (action == Action::body_force) body_forces_.resize(n);
  if (action == Action::jump) jumps_.resize(stencil.faces.size());
  if (action == Action::drag) {
    drags_.resize(n);
    drag_powers_.resize(n);
  }
  if (action == Action::drag || action == Action::force) {
    forces_.resize(n);
    stiffnesses_.resize(n);
  }
}

void Sources::clear() {
  std::ranges::fill(body_forces_, Vec4{});
  std::ranges::fill(forces_, Vec4{});
  std::ranges::fill(stiffnesses_, Tensor{});
  std::ranges::fill(drags_, Tensor{});
  std::ranges::fill(drag_powers_, 0.0);
  std::ranges::fill(jumps_, 0.0);
  screens_.clear();
}

void Sources::fill_ghosts(const Stencil& stencil) {
  if (has_body_forces()) stencil.exchange(body_forces_);
  if (!has_drag()) return;
  stencil.exchange(forces_);
  stencil.exchange(stiffnesses_);
  stencil.exchange(drags_);
}

void Sources::add_force(Index cell, const Vec3& force, const Mat3& stiffness) {
  forces_[cell] += to_vec4(force);
  add_to(stiffnesses_[cell], stiffness);
}

void Sources::add_drag(Index cell, const Mat3& r, const Vec3& velocity, const Mat3& stiffness) {
  add_force(cell, -(r * velocity), stiffness);
  add_to(drags_[cell], r);
  drag_powers_[cell] += dot(velocity, r * velocity);
}

Vec4 Sources::yield_to_drag(Index cell, double a, Vec4 v) const {
  Matrix<3> m;
  for (int k = 0; k < 9; ++k) m[k / 3][k % 3] = drags_[cell][k % 3][k / 3] + (k % 4 == 0 ? a : 0);
  m = inverted<3>(m);
  Vec4 result{};
  for (int k = 0; k < 9; ++k) result[k / 3] += m[k / 3][k % 3] * v[k % 3];
  return result;
}

}  // namespace thalweg
