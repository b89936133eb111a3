#pragma once

#include <string>
#include <string_view>

#include "solver/io/report/scene.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

// The walls of a 3D mesh as a figure that the reader can turn, with its scripts, in no more than so
// many bytes. Empty without such walls. Collective; the text is on the root rank.
std::string wall_view_html(const Case& setup, const FlowSolver& solver, const Scene& scene,
                           const std::vector<BoundaryGroup>& groups, std::size_t max_bytes);

// The library, and wall_view.js.
extern const std::string_view three_js;
extern const std::string_view wall_view_js;

}  // namespace thalweg
