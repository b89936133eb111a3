#include "solver/fv/layer_integral.hpp"

#include <cmath>

#include "solver/fv/bounds.hpp"

namespace thalweg {

// The items are sorted into fine, equal steps of height, and those that hold any are the layers.
LayerIntegral::LayerIntegral(Communicator& communicator, const std::vector<Item>& items)
    : communicator_(communicator) {
  constexpr int n_steps = 1021;  // A prime, so that no row of a regular mesh lies on an edge.
  ScalarBounds range;
  for (const Item& item : items) range.include(item.level);
  range.join(communicator);
  const double span =
      range.high - range.low + 1e-9 * (std::abs(range.high) + std::abs(range.low)) + 1e-100;
  const auto step_of = [&](const Item& item) {
    return static_cast<std::size_t>(std::lround((item.level - range.low) / span * n_steps));
  };
  const auto size = [](const Item& item) { return item.size + 1e-100; };
  std::vector<double> sums(2 * (n_steps + 1), 0.0);
  for (const Item& item : items) {
    sums[2 * step_of(item)] += size(item);
    sums[2 * step_of(item) + 1] += size(item) * item.level;
  }
  communicator.sum(sums);
  std::vector<int> layer_of;
  for (std::size_t k = 0; k < sums.size(); k += 2) {
    layer_of.push_back(size_of(layers_));
    if (sums[k] > 0) layers_.push_back({sums[k + 1] / sums[k], sums[k]});
  }
  for (const Item& item : items) {
    const int layer = layer_of[step_of(item)];
    places_.push_back({layer, size(item) / layers_[layer].size, item.level - layers_[layer].level});
  }
  forces_.resize(layers_.size());
  integrals_.resize(layers_.size());
}

void LayerIntegral::integrate() {
  communicator_.sum(forces_);
  double size = 0, sum = 0;
  for (std::size_t k = 0; k < layers_.size(); ++k) {
    integrals_[k] = k == 0 ? 0
                           : integrals_[k - 1] + (forces_[k - 1] + forces_[k]) / 2 *
                                                     (layers_[k].level - layers_[k - 1].level);
    size += layers_[k].size;
    sum += layers_[k].size * integrals_[k];
  }
  for (double& integral : integrals_) integral -= sum / size;
}

}  // namespace thalweg
