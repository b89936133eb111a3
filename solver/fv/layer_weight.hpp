// The pressure that the weight of the fluid's layers adds over some boundary faces:
//
//   p(z) = integral of <f> dz,
//
// with z along gravity and <f> the mean body force of the faces' cells at that level. Its mean over
// the faces is zero.
#pragma once

#include "solver/fv/boundaries.hpp"
#include "solver/fv/layer_integral.hpp"
#include "solver/fv/sources.hpp"

namespace thalweg {

// The direction of gravity, or else of a uniform body force.
std::optional<Vec3> weight_direction(const Case& setup);

// Its operations are collective.
class LayerWeight {
 public:
  // `faces` are among this rank's boundary faces.
  LayerWeight(const Stencil& stencil, std::vector<Index> faces, const Vec3& direction);

  // Sets those faces' entries.
  void find(const Sources& sources, Array<OnFace<double>>& pressures);

 private:
  const Stencil& stencil_;
  std::vector<Index> faces_;
  Vec4 direction_;
  LayerIntegral integral_;
};

}  // namespace thalweg
