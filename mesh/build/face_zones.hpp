// Named interior faces of a mesh: their direction, and their way to and from boundaries.
#pragma once

#include <optional>

#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Sets the zone's signs, so that faces that share an edge agree. Each connected sheet then points
// along `direction`; without one, along the axis that it faces most, or outwards if it is closed.
// Returns the least share of a sheet's area that faces that way.
double orient(const MeshShare& mesh, FaceZone& zone, std::optional<Vec3> direction = {});

// Makes each of these face zones a patch, with both sides of its faces. Those between two
// materials stay inside.
void split_into_baffles(MeshShare& mesh, const std::vector<std::string>& names);

// Makes two patches whose faces coincide one face zone, by the first's name. Throws if they do not.
void join_pair(MeshShare& mesh, const PeriodicPair& pair);

// Joins those faces of these patches that coincide, and lie between different materials.
void join_materials(MeshShare& mesh, const std::vector<std::string>& names);

}  // namespace thalweg
