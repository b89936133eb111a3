// The readers. Each takes a file's bytes, and its name for messages. Those that take
// `ranks` are collective, and each rank reads its share. The others read a whole mesh.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "mesh/build/elements.hpp"
#include "mesh/core/mesh_share.hpp"

namespace thalweg {

// Any format that is one file, known by its content.
MeshShare read_mesh(std::string_view bytes, const std::string& name);

ElementMesh read_gmsh_elements(std::string_view bytes, const std::string& name);
MeshShare read_gmsh(std::string_view bytes, const std::string& name);
MeshShare read_binary_gmsh(std::string_view bytes, const std::string& name, Communicator& ranks);
MeshShare read_su2(std::string_view bytes, const std::string& name);
MeshShare read_fluent(std::string_view bytes, const std::string& name);
// The CGNS library opens the file again, by its name.
MeshShare read_cgns(std::string_view bytes, const std::string& name, Communicator& ranks);

// Runs the gmsh program on a script.
MeshShare mesh_geo_script(const MeshSource& source);

}  // namespace thalweg
