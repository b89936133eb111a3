// Preconditioners that solve for velocity and pressure in turn. Making and applying is collective.
#pragma once

#include <functional>

#include "linalg/saddle/saddle_system.hpp"

namespace thalweg {

// How the systems of one block are solved. `field` tells apart the components of a velocity.
// The pressure's matrix may ignore a constant; its right-hand sides then add up to zero.
struct InnerSolvers {
  std::function<Inverse(SparseMatrix matrix, const Array<int>& field)> velocity;
  std::function<Inverse(SparseMatrix matrix)> pressure;
};

class BlockPreconditioner : public Operator<double> {
 public:
  void apply(std::span<const double> b, std::span<double> x) final {
    blocks_.velocity.take(b, r_u_);
    blocks_.pressure.take(b, r_p_);
    for (double& value : r_p_) value *= blocks_.sign;
    solve();
    blocks_.velocity.put(u_, x);
    blocks_.pressure.put(p_, x);
  }

 protected:
  explicit BlockPreconditioner(const SaddleSystem& system)
      : blocks_(system),
        r_u_(blocks_.velocity.size()),
        r_p_(blocks_.pressure.size()),
        u_(r_u_.size()),
        p_(r_p_.size()) {}

  // Sets u_ and p_ from the residuals, which it may overwrite.
  virtual void solve() = 0;

  Inverse velocity_inverse(const InnerSolvers& inner) const {
    return inner.velocity(blocks_.f, blocks_.velocity.of(blocks_.system.field));
  }

  SaddleBlocks blocks_;
  Vector r_u_, r_p_, u_, p_;
};

// x_i *= factors_i
inline void scale_by(const Vector& factors, std::span<double> x) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= factors[i];
}

// The block LU factorization of Engleder (2016, equation 38), with C for the Schur complement.
Inverse block_lu(const SaddleSystem& system, const InnerSolvers& inner);

enum class SimpleVariant {
  simple,
  simpler,   // With a prediction of the pressure.
  hsimpler,  // SIMPLE in the first application, SIMPLER afterwards.
  msimpler   // SIMPLER with the velocity's mass for the diagonal of F.
};
// `is_first` is read and cleared by hSIMPLER; set it before each solve.
Inverse simple_type(const SaddleSystem& system, const InnerSolvers& inner, SimpleVariant variant,
                    bool& is_first);

// [F G; 0 S]^-1, with the inverse of S that `schur` makes.
Inverse block_triangular(const SaddleSystem& system, const InnerSolvers& inner,
                         const std::function<Inverse(const SaddleBlocks&)>& schur);
// The least-squares commutator, scaled by the velocity's mass (LSC) or by F's diagonal (LSC_D).
Inverse least_squares_commutator(const SaddleBlocks& blocks, const InnerSolvers& inner,
                                 bool from_mass);
Inverse pressure_convection_diffusion(const SaddleBlocks& blocks, const InnerSolvers& inner);

enum class Augmentation {
  ideal,     // Solves with the whole augmented velocity block.
  modified,  // With its lower block triangle: one component after the other.
  grad_div   // Likewise, but as a preconditioner for the system as it stands.
};
Inverse augmented_lagrangian(const SaddleSystem& system, const InnerSolvers& inner,
                             Augmentation kind, double gamma);

// Solves directly for the velocity, with epsilon times the pressure added to continuity.
Inverse penalty_method(const SaddleSystem& system, double epsilon);

}  // namespace thalweg
