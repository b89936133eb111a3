// Meshes that other tools wrote. They are no part of the project: THALWEG_MESHES names a folder
// whose MANIFEST.tsv gives each one's file, dimension, cells and boundary names.
#include <doctest/doctest.h>

#include <regex>
#include <set>
#include <sstream>

#include "mesh/formats/load.hpp"
#include "mesh/partition/distribute.hpp"
#include "tests/mesh/checks.hpp"

using namespace thalweg;

namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

// A listed name may be absent only as an empty patch of a 2D mesh, or with a warning. A remark in
// parentheses stands for a mesh without names.
void check_names(const MeshShare& mesh, const std::string& listed, bool was_flattened) {
  if (listed.starts_with('(')) {
    CHECK(mesh.patches.size() == 1);
    return;
  }
  const auto names = split(std::regex_replace(listed, std::regex("; \\w+ "), ","), ',');
  std::set<std::string> missing(names.begin(), names.end());
  for (const Patch& patch : mesh.patches)
    CHECK((missing.erase(patch.name) == 1 || patch.name == "unnamed"));
  for (const FaceZone& zone : mesh.face_zones) missing.erase(zone.name);
  std::erase_if(missing, [&](const std::string& name) { return test::warns_of(mesh, name); });
  CHECK(missing.size() == (was_flattened ? 1 : 0));
}

}  // namespace

TEST_CASE("the meshes of a collection have their cells and names, and are closed") {
  const char* folder = std::getenv("THALWEG_MESHES");
  if (folder == nullptr || *folder == '\0') {
    MESSAGE("skipped: THALWEG_MESHES names no folder of meshes");
    return;
  }
  std::ifstream manifest(std::filesystem::path(folder) / "MANIFEST.tsv");
  std::string line;
  REQUIRE(std::getline(manifest, line));
  const auto header = split(line, '\t');
  while (std::getline(manifest, line)) {
    const auto column = [&](const char* name) {
      return split(line, '\t').at(std::ranges::find(header, name) - header.begin());
    };
    INFO(column("file"));
    const MeshShare mesh = load_mesh({.file = std::filesystem::path(folder) / column("file")});
    const bool is_one_cell_thick = column("dimension").size() > 1;
    CHECK((is_one_cell_thick || mesh.dimension == std::stoi(column("dimension"))));
    CHECK(mesh.n_cells == std::stoi(column("cells")));
    check_names(mesh, column("boundary names"), is_one_cell_thick && mesh.dimension == 2);
    const MeshSource source{.file = std::filesystem::path(folder) / column("file")};
    Communicator alone;
    if (is_read_in_shares(source, alone))
      test::check_alike_in_shares([&](Communicator& ranks) { return load_mesh(source, ranks); });
    const MeshQuality quality = measure_quality(distribute(mesh, {}, alone));
    CHECK(quality.min_cell_volume > 0);
    CHECK(quality.openness.max < 1e-10);
  }
}
