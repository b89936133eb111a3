#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mesh/core/vec3.hpp"

namespace thalweg {

struct Box {
  int dimension = 3;
  Vec3 min;
  Vec3 max{1, 1, 1};
  std::array<int, 3> cells{1, 1, 1};
  // Largest over smallest cell, growing geometrically from both ends to the middle.
  Vec3 stretch{1, 1, 1};

  bool operator==(const Box&) const = default;
  double n_cells() const { return 1.0 * cells[0] * cells[1] * (dimension == 3 ? cells[2] : 1); }
};

// Where a mesh comes from: the box generator, or else a file or polyMesh folder.
struct MeshSource {
  std::optional<Box> box;
  std::filesystem::path file;
  double scale = 1;
  bool is_axisymmetric = false;
  std::vector<std::pair<std::string, double>> parameters;  // Numbers set in a .geo script.

  bool operator==(const MeshSource&) const = default;
};

// Two boundaries that are images of each other under a translation or a rotation.
struct PeriodicPair {
  std::string first;
  std::string second;
  std::string origin;  // "file:line:column: key" of the request, for messages.
};

// The name of the wall that is left where a boundary's partner does not cover it.
inline std::string bare_part_of(const std::string& side) { return side + "_bare"; }

}  // namespace thalweg
