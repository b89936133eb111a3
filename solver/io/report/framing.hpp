// Which planes a report pictures, and which part of each. The functions are collective.
#pragma once

#include "solver/core/values.hpp"
#include "solver/io/report/raster.hpp"
#include "solver/io/report/scene.hpp"

namespace thalweg {

struct Shot {
  Plane plane;
  std::string name;          // Of the case's slice.
  std::optional<Vec3> mark;  // It is to be seen.
  bool is_minor = false;
};

// The case's slices, after one through `mark` if that is given. Without any, a plane along the
// flow, and if there are walls two minor ones across it, all through the body. `fields` begin with
// velocity.
std::vector<Shot> choose_shots(const Case& setup, const Mesh& mesh, const Scene& scene,
                               const std::vector<CellField>& fields,
                               const std::optional<Vec3>& mark);

// Around the body and the places where speed and temperature vary. Without a body, where the cells
// crowd. Empty if the plane cuts nothing, or is minor and cuts a mere strip.
std::optional<View> frame(const Mesh& mesh, const Scene& scene,
                          const std::vector<CellField>& fields, const Shot& shot,
                          const Section& section);

}  // namespace thalweg
