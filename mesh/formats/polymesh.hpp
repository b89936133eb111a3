// OpenFOAM's polyMesh folder: points, faces, owner, neighbour, boundary and perhaps cellZones and
// faceZones.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/build/face_list.hpp"

namespace thalweg {

// Gives the bytes of one file of a polyMesh folder, such as "points", if there is such a file.
// They need stay valid only until the next call.
using FolderReader = std::function<std::optional<std::string_view>(const std::string& file)>;

MeshShare read_polymesh(const FolderReader& folder, const std::string& name,
                        Communicator& ranks = Communicator::alone());

// One mesh of the parts in a case's processor folders, each of which one rank reads. Collective.
struct ProcessorFolder {
  std::string name;
  FolderReader reader;
};
MeshShare read_decomposed_polymesh(const std::vector<ProcessorFolder>& folders,
                                   const std::string& name, Communicator& ranks);

// What those two share. The first groups of `faces` are the patches.
struct FoamPatch {
  std::string type;
  std::string referred;  // The periodic patch of which a processorCyclic one is a part.
};
struct FoamMesh {
  FaceList faces;
  std::vector<FoamPatch> patches;
  std::vector<Zone> face_zones;  // With faces for cells; empty once they have named them.
};

// Not yet validated. The face zones of a `part` are left to the caller.
FoamMesh read_foam_lists(const FolderReader& folder, const std::string& name, Communicator& ranks,
                         bool is_part);

// Adds the zones to the groups. A face can have one name: that of its patch, or else of its
// smallest zone.
void name_zone_faces(const std::vector<Zone>& zones, const std::function<bool(Index)>& is_inside,
                     Array<Index>& group, FaceList& faces, Communicator& ranks);

// A mesh that is one cell thick between empty patches becomes 2D.
MeshShare finish_polymesh(FoamMesh mesh);

}  // namespace thalweg
