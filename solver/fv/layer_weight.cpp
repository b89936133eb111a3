#include "solver/fv/layer_weight.hpp"

namespace thalweg {
namespace {

std::vector<LayerIntegral::Item> items_of(const Stencil& stencil, const std::vector<Index>& faces,
                                          const Vec3& direction) {
  std::vector<LayerIntegral::Item> items;
  items.reserve(faces.size());
  for (const Index b : faces) {
    const Index f = size_of(stencil.faces) + b;
    items.push_back({dot(stencil.mesh.face_centre[f], direction), norm(stencil.mesh.face_area[f])});
  }
  return items;
}

}  // namespace

std::optional<Vec3> weight_direction(const Case& setup) {
  Vec3 force;
  if (setup.body_force && setup.body_force->is_constant()) force = (*setup.body_force)({});
  if (setup.heat && setup.heat->gravity) force = *setup.heat->gravity;
  if (norm(force) == 0) return std::nullopt;
  return force / norm(force);
}

LayerWeight::LayerWeight(const Stencil& stencil, std::vector<Index> faces, const Vec3& direction)
    : stencil_(stencil),
      faces_(std::move(faces)),
      direction_(to_vec4(direction)),
      integral_(stencil.communicator(), items_of(stencil, faces_, direction)) {}

void LayerWeight::find(const Sources& sources, Array<OnFace<double>>& pressures) {
  integral_.compute([&](Index k) {
    return dot<3>(sources.body_force(stencil_.boundary[faces_[k]].cell), direction_);
  });
  pressures.resize(stencil_.boundary.size());
  for (Index k = 0; k < size_of(faces_); ++k)
    pressures[faces_[k]] = {
        integral_.at(k), integral_.at(k, -dot<3>(stencil_.boundary[faces_[k]].offset, direction_))};
}

}  // namespace thalweg
