#pragma once

#include <cstdint>
#include <string_view>

#include "linalg/error.hpp"
#include "mesh/core/cell_shapes.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/core/quality.hpp"
#include "mesh/partition/distribute.hpp"

namespace thalweg::test {

// Takes whatever a reader accepts as far as `thalweg check` does. Only a refusal may be thrown.
template <class Read>
int fuzz_mesh(const std::uint8_t* data, std::size_t size, Read read) {
  static Communicator alone;
  try {
    const Mesh mesh = distribute(
        read(std::string_view(reinterpret_cast<const char*>(data), size), "mesh"), {}, alone);
    measure_quality(mesh);
    cell_shapes(mesh);
  } catch (const Error& error) {
    if (error.fault() != Fault::input) throw;
  }
  return 0;
}

}  // namespace thalweg::test
