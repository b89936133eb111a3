#include "mesh/core/solid_walls.hpp"

#include <map>
#include <utility>

namespace thalweg {

void find_solid_walls(Mesh& mesh, const std::vector<std::string>& names) {
  std::vector<FaceZone> walls;
  walls.reserve(names.size());
  for (const std::string& name : names) walls.push_back({name});
  const auto is_wall = [&](Index f) {
    return mesh.is_solid(mesh.owner[f]) != mesh.is_solid(mesh.neighbour[f]);
  };
  std::map<Index, int> wall_of;
  for (FaceZone& zone : mesh.face_zones) {
    const auto n_walls = std::ranges::count_if(zone.faces, is_wall);
    // One that also crosses the fluid, such as a plane of measurement, stays what it is.
    const bool is_wetted = std::ranges::any_of(zone.faces, [&](Index f) {
      return !mesh.is_solid(mesh.owner[f]) && !mesh.is_solid(mesh.neighbour[f]);
    });
    if (!mesh.communicator().any(n_walls > 0) || mesh.communicator().any(is_wetted)) continue;
    for (const Index f : zone.faces) wall_of[f] = size_of(walls);
    walls.push_back({std::exchange(zone.name, "")});
  }
  std::erase_if(mesh.face_zones, [](const FaceZone& zone) { return zone.name.empty(); });
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (!is_wall(f) || mesh.is_solid(mesh.owner[f])) continue;
    const auto named = wall_of.find(f);
    FaceZone& wall =
        walls[named != wall_of.end() ? named->second : mesh.cell_material[mesh.neighbour[f]] - 1];
    wall.faces.push_back(f);
    wall.signs.push_back(1);
  }
  for (FaceZone& wall : walls) {
    if (mesh.communicator().any(!wall.faces.empty())) mesh.solid_walls.push_back(std::move(wall));
  }
}

}  // namespace thalweg
