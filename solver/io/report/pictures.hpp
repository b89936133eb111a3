#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "solver/core/values.hpp"
#include "solver/io/report/scene.hpp"

namespace thalweg {

// Dark violet through teal to yellow, ever lighter.
constexpr std::array<std::array<int, 3>, 5> colour_scale{
    {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};

std::string colour_bar_html();

// HTML figures of the main fields, each with its colour bar, and a ring at `mark`. Their size does
// not grow with the mesh. Collective; the text is on the root rank.
std::string pictures_html(const Case& setup, const Mesh& mesh, const Scene& scene,
                          const std::vector<CellField>& fields, const std::optional<Vec3>& mark);

}  // namespace thalweg
