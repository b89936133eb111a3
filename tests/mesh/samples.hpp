// One small mesh in every format, written out by hand from the formats' descriptions.
#pragma once

#include <map>
#include <string>

#include "mesh/core/mesh_share.hpp"

namespace thalweg::test {

// The rectangle [0, 2] x [0, 1]: a square, which is the zone 'left', and two triangles, one of
// them clockwise. The side x = 0 is the boundary 'inlet', and the other five faces are 'wall'.
std::map<std::string, std::string> sample_files();
inline const std::string rectangle = "2D, 3 cells, volume 2; inlet 1; wall 5";
inline const std::string with_zone = rectangle + "; zone left 1";

// The same, one cell thick between the patch 'lids'. Its files follow each other as for
// read_joined_polymesh.
std::string sample_polymesh(bool binary, bool wide_labels, const std::string& lid_type = "empty");

// Throws if `from` is not in the text.
std::string replaced(std::string text, const std::string& from, const std::string& to);

}  // namespace thalweg::test
