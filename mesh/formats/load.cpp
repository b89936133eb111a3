#include <cctype>

#include "linalg/error.hpp"
#include "mesh/build/box.hpp"
#include "mesh/build/wedge.hpp"
#include "mesh/formats/file_bytes.hpp"
#include "mesh/formats/formats.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

struct Format {
  const char* name;
  bool (*matches)(std::string_view start);  // From the first character that is not white space.
  GlobalMesh (*read)(std::string_view bytes, const std::string& name);
};

bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

constexpr Format formats[] = {
    {"Gmsh", [](std::string_view start) { return start.starts_with('$'); }, read_gmsh},
    {"Fluent", [](std::string_view start) { return start.starts_with('('); }, read_fluent},
    {"CGNS",
     [](std::string_view start) {
       return start.starts_with("\x89HDF") || contains(start.substr(0, 32), "ADF Database");
     },
     read_cgns},
    {"SU2", [](std::string_view start) { return contains(start, "NDIME"); }, read_su2}};

// A polyMesh folder may be given by itself, by its case, or by a file in either.
std::optional<fs::path> polymesh_folder(const fs::path& path) {
  std::error_code ignored;
  const bool is_folder = fs::is_directory(path, ignored);
  const std::string stem = path.stem();
  if (!is_folder && path.extension() != ".foam" && stem != "points" && stem != "faces" &&
      stem != "owner" && stem != "neighbour" && stem != "boundary") {
    return {};
  }
  const fs::path top = is_folder ? path : path.parent_path();
  for (const fs::path& folder : {top, top / "polyMesh", top / "constant" / "polyMesh"}) {
    if (fs::exists(folder / "faces", ignored) || fs::exists(folder / "faces.gz", ignored)) {
      return folder.empty() ? "." : folder;
    }
  }
  if (!is_folder) return {};
  throw input_error(
      "{}: this folder is no polyMesh and has no constant/polyMesh: 'faces' is missing",
      path.string());
}

GlobalMesh load_polymesh(const fs::path& folder) {
  std::optional<FileBytes> current;
  const auto read = [&](const std::string& file) -> std::optional<std::string_view> {
    std::error_code ignored;
    for (const fs::path& path : {folder / file, folder / (file + ".gz")}) {
      if (fs::exists(path, ignored)) return current.emplace(path).view();
    }
    return {};
  };
  return read_polymesh(read, folder.string());
}

GlobalMesh load_file(const MeshSource& source) {
  if (const auto folder = polymesh_folder(source.file)) return load_polymesh(*folder);
  const FileBytes file(source.file);
  std::string extension = source.file.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  // A script is run only if its name says that it is one.
  if (extension == ".geo" && !file.view().starts_with("$MeshFormat"))
    return mesh_geo_script(source);
  return read_mesh(file.view(), source.file.string());
}

}  // namespace

GlobalMesh read_mesh(std::string_view bytes, const std::string& name) {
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

GlobalMesh load_mesh(const MeshSource& source) {
  GlobalMesh mesh = source.box ? box_mesh(*source.box) : load_file(source);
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
