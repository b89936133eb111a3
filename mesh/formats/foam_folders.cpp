#include "mesh/formats/foam_folders.hpp"

#include <memory>
#include <optional>

#include "linalg/error.hpp"
#include "mesh/formats/file_bytes.hpp"
#include "mesh/formats/polymesh.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

bool has_faces(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / "faces", ignored) || fs::exists(folder / "faces.gz", ignored);
}

FoamFolders processor_folders(const fs::path& top) {
  FoamFolders found{top / "processor*", {}, true};
  for (int k = 0;; ++k) {
    const fs::path folder = top / fmt::format("processor{}", k) / "constant" / "polyMesh";
    if (!has_faces(folder)) return found;
    found.meshes.push_back(folder);
  }
}

FolderReader reader_of(const fs::path& folder, int n_readers) {
  const auto current = std::make_shared<std::optional<FileBytes>>();
  return [=](const std::string& file) -> std::optional<std::string_view> {
    std::error_code ignored;
    current->reset();
    for (const fs::path& path : {folder / file, folder / (file + ".gz")}) {
      if (fs::exists(path, ignored)) return current->emplace(path, n_readers).view();
    }
    return {};
  };
}

}  // namespace

FoamFolders find_foam_folders(const fs::path& path) {
  std::error_code ignored;
  const bool is_folder = fs::is_directory(path, ignored),
             wants_parts = path.filename() == "processor*";
  const std::string stem = path.stem();
  if (!is_folder && !wants_parts && path.extension() != ".foam" && stem != "points" &&
      stem != "faces" && stem != "owner" && stem != "neighbour" && stem != "boundary") {
    return {};
  }
  const fs::path top = is_folder ? path : path.parent_path();
  for (const fs::path& folder : {top, top / "polyMesh", top / "constant" / "polyMesh"}) {
    const fs::path name = folder.empty() ? "." : folder;
    if (!wants_parts && has_faces(folder)) return {name, {name}};
  }
  if (!is_folder && !wants_parts && path.extension() != ".foam") return {};
  FoamFolders parts = processor_folders(top);
  if (!parts.meshes.empty() || !(is_folder || wants_parts)) return parts;
  throw input_error(
      "{}: this folder is no polyMesh, and has none in constant or processor0/constant: 'faces' is "
      "missing; if the case is collated, reconstruct it",
      top.string());
}

MeshShare load_foam_folders(const FoamFolders& folders, Communicator& ranks) {
  if (!folders.is_decomposed)
    return read_polymesh(reader_of(folders.meshes[0], ranks.n_processes()), folders.name, ranks);
  std::vector<ProcessorFolder> parts;
  parts.reserve(folders.meshes.size());
  for (const fs::path& folder : folders.meshes) parts.push_back({folder, reader_of(folder, 1)});
  return read_decomposed_polymesh(parts, folders.name, ranks);
}

}  // namespace thalweg
