#pragma once

#include "solver/models/problem.hpp"

namespace thalweg {

// Warnings of what, in a run's last state, is probably not what its user meant. Collective.
template <int D>
std::vector<std::string> doubts_about(const Problem<D>& problem);

}  // namespace thalweg
