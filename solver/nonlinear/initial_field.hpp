#pragma once

#include "solver/models/problem.hpp"

namespace thalweg {

// Sets the problem's scales and the flow's initial field: the case's own, or else a uniform one.
// The scale of speed is at least `least_speed`. Collective.
template <int D>
void set_initial_flow(Problem<D>& problem, double least_speed = 0);

// Returns to that uniform field. Collective.
template <int D>
void set_uniform_flow(Problem<D>& problem);

// Turns that uniform velocity into the potential flow between the boundaries. Collective.
template <int D>
void add_potential_flow(Problem<D>& problem);

}  // namespace thalweg
