// Meshes a .geo script with the gmsh program. No shell is involved.
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "linalg/error.hpp"
#include "mesh/formats/file_bytes.hpp"
#include "mesh/formats/formats.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = fs::temp_directory_path() / "thalweg-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) {
      throw system_error("{}: {}; set TMPDIR to a writable folder", name, std::strerror(errno));
    }
    path_ = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

// Gmsh may be built with MPI, and must not take itself for a rank of this run.
std::vector<char*> environment_without_launcher() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (!text.starts_with("OMPI_") && !text.starts_with("PMI")) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

// Returns whether the program succeeded. Its output goes to the log.
bool run_gmsh(std::vector<std::string> arguments, const fs::path& log, const std::string& script) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, "gmsh", &files, nullptr, pointers.data(),
                                   environment_without_launcher().data());
  posix_spawn_file_actions_destroy(&files);
  if (failure != 0) {
    throw system_error("{}: cannot run gmsh to mesh it: {}; install Gmsh, or give a .msh file",
                       script, std::strerror(failure));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

std::string first_error(const fs::path& log) {
  std::ifstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("Error")) return line.substr(std::min(line.find(": ") + 2, line.size()));
  }
  return "";
}

// Everything is saved, so that a script needs no group for its cells. If it has such groups, they
// select the cells, as they would in Gmsh.
void keep_grouped_cells(ElementMesh& mesh) {
  const int dimension = mesh.dimension();
  WideRagged kept;
  std::vector<Index> place(mesh.elements[dimension].size(), -1);
  for (const ElementGroup& group : mesh.groups) {
    if (group.dimension != dimension) continue;
    for (const Index cell : group.elements) place[cell] = 0;
  }
  for (Index cell = 0; cell < size_of(place); ++cell) {
    if (place[cell] < 0) continue;
    place[cell] = kept.size();
    kept.push_back(mesh.elements[dimension][cell]);
  }
  if (kept.size() == 0) return;
  mesh.elements[dimension] = std::move(kept);
  for (ElementGroup& group : mesh.groups) {
    if (group.dimension != dimension) continue;
    for (Index& cell : group.elements) cell = place[cell];
  }
}

}  // namespace

MeshShare mesh_geo_script(const MeshSource& source) {
  const std::string name = source.file.string();
  const TemporaryFolder folder;
  const fs::path output = folder.path() / "mesh.msh";
  const fs::path log = folder.path() / "log";
  std::vector<std::string> arguments{"gmsh",      "-3", "-format", "msh41", "-bin",
                                     "-save_all", "-v", "2",       "-o",    output};
  for (const auto& [parameter, value] : source.parameters) {
    arguments.insert(arguments.end(), {"-setnumber", parameter, fmt::format("{}", value)});
  }
  arguments.push_back(fs::absolute(source.file));
  const bool succeeded = run_gmsh(arguments, log, name);
  const std::string error = first_error(log);
  if (!succeeded || !error.empty() || !fs::exists(output)) {
    throw input_error("{}: Gmsh could not mesh it: {}; open the script in Gmsh to mend it", name,
                      error.empty() ? "it ended without a mesh" : error);
  }
  ElementMesh mesh = read_gmsh_elements(FileBytes(output).view(), name);
  keep_grouped_cells(mesh);
  return assemble(connect_elements(std::move(mesh)));
}

}  // namespace thalweg
