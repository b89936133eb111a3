// In a steady run, a region in which no boundary gives a scalar's value leaves its level free. It
// has a solution only if what it is given adds up to nothing, and then keeps the mean that it
// starts with.
#pragma once

#include "solver/models/scalars/scalar_conditions.hpp"

namespace thalweg {

class FreeLevel {
 public:
  // Throws if a region has no steady state, unless a periodic duct `may_develop`, and so carry off
  // what it is given. Collective.
  FreeLevel(const Case& setup, const ScalarSpec& spec, const ScalarConditions& conditions,
            bool may_develop);

  bool is_developing() const { return is_developing_; }
  bool is_free(Index cell) const { return !regions_.empty() && region_of(cell).is_free; }
  // The source per volume that makes up for what quadrature leaves of the balance.
  double remainder(Index cell) const { return is_free(cell) ? region_of(cell).remainder : 0; }
  // Takes each free region's mean off a step. Collective.
  void keep_mean(std::span<float> step) const;
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

 private:
  struct Region {
    bool is_free;
    double volume;
    double remainder;
  };

  const Region& region_of(Index cell) const { return regions_[mesh_.cell_region[cell]]; }

  const Mesh& mesh_;
  std::vector<Region> regions_;  // Empty if none is free.
  bool is_developing_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace thalweg
