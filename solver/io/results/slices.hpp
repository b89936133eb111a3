#pragma once

#include "mesh/search/section.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

// Refuses, on all ranks, one of `output.slices` that cuts no cell. Collective.
void check_slice(const SliceSettings& slice, const Mesh& mesh);

// Its plane, in the mesh as that now is. Collective.
Plane plane_of(const SliceSettings& slice, const Mesh& mesh);

}  // namespace thalweg
