// The hydrostatic pressure of some cells or faces: the integral over the height of a force's mean
// at each height. The trapezoidal rule joins the layers, as it does two cells in the flow's
// equations.
#pragma once

#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/communicator.hpp"

namespace thalweg {

class LayerIntegral {
 public:
  struct Item {
    double level;
    double size;
  };

  LayerIntegral(Communicator& communicator, const std::vector<Item>& items);  // Collective.

  // `force(item)` is along the levels. Collective.
  template <class Force>
  void compute(Force force) {
    std::ranges::fill(forces_, 0.0);
    for (Index item = 0; item < size_of(places_); ++item)
      forces_[places_[item].layer] += places_[item].share * force(item);
    integrate();
  }
  // At an item's level plus `rise`. The mean of all items is zero.
  double at(Index item, double rise = 0) const {
    const Place& place = places_[item];
    return integrals_[place.layer] + forces_[place.layer] * (place.rise + rise);
  }

 private:
  struct Place {
    int layer;
    double share;  // Of the layer's size.
    double rise;   // From its level.
  };

  void integrate();

  Communicator& communicator_;
  Array<Place> places_;
  std::vector<Item> layers_;
  std::vector<double> forces_;
  std::vector<double> integrals_;
};

}  // namespace thalweg
