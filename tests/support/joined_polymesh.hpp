// A polyMesh folder as one string, which can be mutated like a file.
#pragma once

#include <map>

#include "mesh/formats/formats.hpp"
#include "mesh/formats/polymesh.hpp"

namespace thalweg::test {

// Each file begins with a line "@@NAME".
inline std::map<std::string, std::string_view> split_polymesh(std::string_view bytes) {
  std::map<std::string, std::string_view> files;
  while (bytes.starts_with("@@")) {
    const std::string_view file = bytes.substr(2, bytes.find("@@", 2) - 2);
    const std::string_view name = file.substr(0, file.find('\n'));
    files[std::string(name)] = file.substr(name.size());
    bytes.remove_prefix(2 + file.size());
  }
  return files;
}

inline MeshShare read_joined_polymesh(std::string_view bytes,
                                      Communicator& ranks = Communicator::alone()) {
  const auto files = split_polymesh(bytes);
  const auto folder = [&](const std::string& name) {
    return files.contains(name) ? std::optional(files.at(name)) : std::nullopt;
  };
  return read_polymesh(folder, "polyMesh", ranks);
}

}  // namespace thalweg::test
