// The fluid and the solids of a mesh, each as a mesh of its own. Where two materials meet, both get
// a boundary face.
#pragma once

#include "mesh/core/mesh.hpp"

namespace thalweg {

struct Submesh {
  Mesh mesh;
  Index first_cell = 0;     // Its owned cells are the whole mesh's from this one on.
  Array<Index> whole_face;  // By face.
  Array<Index> own_face;    // By face of the whole mesh, as its owner has it; or -1.
  Index first_contact = 0;  // Its faces from this one on lie against another material.
};

// Its patches are the whole mesh's, and then the walls of solids. Collective.
Submesh fluid_of(const Mesh& whole);

// Its patches are the whole mesh's, and then one without a name for all contacts. Collective.
Submesh solids_of(const Mesh& whole);

}  // namespace thalweg
