#include <cctype>
#include <fstream>
#include <optional>

#include "linalg/error.hpp"
#include "linalg/parallel/file_pieces.hpp"
#include "mesh/build/box.hpp"
#include "mesh/build/wedge.hpp"
#include "mesh/formats/file_bytes.hpp"
#include "mesh/formats/foam_folders.hpp"
#include "mesh/formats/formats.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

struct Format {
  const char* name;
  bool (*matches)(std::string_view start);  // From the first character that is not white space.
  MeshShare (*read)(std::string_view bytes, const std::string& name);
};

bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

bool is_cgns(std::string_view start) {
  return start.starts_with("\x89HDF") || contains(start.substr(0, 32), "ADF Database");
}

constexpr Format formats[] = {
    {"Gmsh", [](std::string_view start) { return start.starts_with('$'); }, read_gmsh},
    {"Fluent", [](std::string_view start) { return start.starts_with('('); }, read_fluent},
    {"CGNS", is_cgns,
     [](std::string_view bytes, const std::string& name) {
       return read_cgns(bytes, name, Communicator::alone());
     }},
    {"SU2", [](std::string_view start) { return contains(start, "NDIME"); }, read_su2}};

// The files that ranks would read in shares; none if one must read it all. Packed data has no
// places to step to.
std::vector<fs::path> divisible_files(const fs::path& path) {
  const FoamFolders folders = find_foam_folders(path);
  std::vector<fs::path> files;
  std::error_code ignored;
  if (folders.is_decomposed && !folders.meshes.empty())
    return {folders.meshes.front(), folders.meshes.back()};
  if (!folders.meshes.empty()) {
    for (const char* name : {"points", "faces", "owner", "neighbour"}) {
      if (!fs::exists(files.emplace_back(folders.meshes[0] / name), ignored)) return {};
    }
    return files;
  }
  std::string start(32, '\0');
  if (fs::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), size_of(start));
  if (is_cgns(start) || start.starts_with("$MeshFormat\n4.1 1 ")) files.push_back(path);
  return files;
}

MeshShare load_file(const MeshSource& source, Communicator& ranks) {
  FoamFolders folders;
  ranks.together([&] { folders = find_foam_folders(source.file); });
  if (!folders.meshes.empty()) return load_foam_folders(folders, ranks);
  std::optional<FileBytes> bytes;
  ranks.together([&] { bytes.emplace(source.file, ranks.n_processes()); });
  const FileBytes& file = *bytes;
  if (ranks.size() > 1)
    return (is_cgns(file.view()) ? read_cgns : read_binary_gmsh)(file.view(), source.file, ranks);
  std::string extension = source.file.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  // A script is run only if its name says that it is one.
  if (extension == ".geo" && !file.view().starts_with("$MeshFormat"))
    return mesh_geo_script(source);
  return read_mesh(file.view(), source.file.string());
}

}  // namespace

MeshShare read_mesh(std::string_view bytes, const std::string& name) {
  Scanner in(bytes, name);
  in.peek();
  const std::string_view start = in.rest().substr(0, 1 << 16);
  std::string names;
  for (const Format& format : formats) {
    if (format.matches(start)) return format.read(bytes, name);
    names += fmt::format("{}, ", format.name);
  }
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff")) {
    throw input_error("{}: the file is UTF-16 text; save it as UTF-8", name);
  }
  if (start.starts_with("version https://git-lfs")) {
    throw input_error("{}: this is a Git LFS pointer, not the mesh; run git lfs pull", name);
  }
  throw input_error(
      "{}: not a known mesh format (it begins '{}'); use {}a polyMesh folder or a .geo", name,
      excerpt(start), names);
}

bool is_read_in_shares(const MeshSource& source, Communicator& ranks) {
  if (source.box) return source.box->dimension == 2 || !source.is_axisymmetric;
  if (source.is_axisymmetric) return false;  // It may be a wedge.
  std::vector<fs::path> files;
  try {
    files = divisible_files(source.file);
  } catch (const Error&) {
    files.clear();  // Only the root need find the mesh.
  }
  return !ranks.any(files.empty()) && all_see(ranks, files);
}

MeshShare load_mesh(const MeshSource& source, Communicator& ranks) {
  if (ranks.size() > 1 && !is_read_in_shares(source, ranks)) {
    MeshShare whole;
    ranks.together([&] {
      if (ranks.is_root()) whole = load_mesh(source);
    });
    return from_root(std::move(whole), ranks);
  }
  MeshShare mesh = source.box ? box_mesh(*source.box, ranks) : load_file(source, ranks);
  mesh.place.communicator = &ranks;
  if (source.scale != 1) {
    for (Vec3& point : mesh.points) point = source.scale * point;
  }
  if (!source.is_axisymmetric || mesh.dimension == 2) return mesh;
  if (const std::optional<Wedge> wedge = find_wedge(mesh))
    return flatten_wedge(std::move(mesh), *wedge);
  throw input_error(
      "{}: mesh.axisymmetric needs a 2D mesh, or a wedge of one cell between two flat boundaries; "
      "mesh half of the section, with x along the axis",
      mesh.name);
}

}  // namespace thalweg
