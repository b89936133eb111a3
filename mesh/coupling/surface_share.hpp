#pragma once

#include "mesh/core/mesh.hpp"
#include "mesh/coupling/surface.hpp"

namespace thalweg {

// What this rank needs of the root's surface: the sheets of its own `faces` of each side, and the
// exact points and curved edges among those and all of its mesh. The root has fitted the surface to
// the first side's faces of all ranks in order, and then the second's. Collective.
SlidingSurface own_share(SlidingSurface whole, const std::array<std::vector<Polygon>, 2>& faces,
                         const Mesh& mesh);

}  // namespace thalweg
