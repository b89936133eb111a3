// A run's start from the solutions of its neighbours, as in a continuation method.
#pragma once

#include <functional>
#include <span>

#include "linalg/parallel/communicator.hpp"
#include "solver/core/values.hpp"

namespace thalweg {

// The polynomial through the states `state_at(k)` at `offsets[k]`, at the offset zero. It takes in
// one state after the other, for as long as its terms shrink. The fields called `logarithmic` are
// fitted in their logarithms. Collective.
SavedState predict(std::span<const double> offsets, const std::function<SavedState(int)>& state_at,
                   const std::vector<std::string>& logarithmic, Communicator& ranks);

}  // namespace thalweg
