#include "solver/run/init/starter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "solver/case/text.hpp"

namespace thalweg {
namespace {

Keys guess_type(std::string name) {
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  const auto has = [&](std::string_view part) { return name.find(part) != std::string::npos; };
  if (has("wall")) return {{"type", "wall"}};
  if (has("inlet") || has("inflow") || name == "in") return {{"type", "inlet"}};
  if (has("outlet") || has("outflow") || name == "out") return {{"type", "outlet"}};
  if (has("sym")) return {{"type", "symmetry"}};
  if (has("far") || has("freestream")) return {{"type", "farfield"}};
  return {{"type", "wall"}};
}

std::string vector_text(const Vec3& vector, int dimension) {
  return fmt::format("[{:.6g}]", fmt::join(std::span(vector.components).first(dimension), ", "));
}

// Without an open boundary an inlet would be refused, so the starter keeps it shut.
std::string condition(Keys keys, double area, int dimension, bool is_open) {
  if (keys.type() == "inlet" && !is_open) return "{type: wall}";
  if (keys.type() == "inlet") keys.add("mass_flow", fmt::format("{:.4g}", area));
  if (keys.type() == "outlet") keys.add("pressure", "0");
  if (keys.type() == "farfield") keys.add("velocity", vector_text({1, 0, 0}, dimension));
  return keys.text();
}

std::string boundary_lines(const MeshQuality& quality, const KnownTypes& known,
                           bool is_axisymmetric) {
  const auto keys_of = [&](const BoundarySize& boundary) {
    return known.contains(boundary.name) ? known.at(boundary.name) : guess_type(boundary.name);
  };
  const bool is_open = std::ranges::any_of(quality.boundaries, [&](const BoundarySize& boundary) {
    const std::string type = keys_of(boundary).type();
    return type == "outlet" || type == "farfield";
  });
  std::string lines;
  for (const BoundarySize& boundary : quality.boundaries) {
    const bool is_axis =
        is_axisymmetric && boundary.area < 1e-9 * std::pow(quality.extent.diagonal(), 2);
    lines += fmt::format(
        "  {}: {}  # {} faces, {:.4g} m^2\n", escape_yaml(boundary.name),
        is_axis ? "{type: axis}"
                : condition(keys_of(boundary), boundary.area, quality.dimension, is_open),
        boundary.n_faces, is_axis ? 0 : boundary.area);
  }
  for (const BoundarySize& inner : quality.interior_surfaces) {
    lines += fmt::format(
        "  # {}: {{type: wall}}  # {} interior faces. Or fan, or porous-jump; else only "
        "measured.\n",
        escape_yaml(inner.name), inner.n_faces);
  }
  return lines;
}

constexpr auto starter_pattern =
    R"(# A starter case for a {dimension}D mesh of {cells} cells. Units are SI.
# Fill in the fluid and the boundaries, then: thalweg run THIS_FILE
mesh:
  file: {file}  # May be relative to this file.
  scale: 1  # Metres per unit: 0.001 for mm. The mesh spans {min} to {max}.{axisymmetry}

fluid:  # Placeholders, for a Reynolds number of 100 at 1 m/s.
  density: 1  # kg/m^3. Water: 998. Air: 1.2.
  viscosity: {viscosity:.1e}  # Pa s. Water: 1.0e-3. Air: 1.8e-5.

turbulence: laminar  # Or k-omega-sst, k-epsilon, realizable-k-epsilon, spalart-allmaras.

# Types that the mesh does not give are guesses from the names. The choices:
#   {{type: wall}}                 optional: velocity, rotation, roughness
#   {{type: inlet, velocity: {unit}}}   or speed, mass_flow, volume_flow, pressure, total_pressure
#   {{type: outlet, pressure: 0}}
#   {{type: farfield, velocity: {unit}}}
#   {{type: symmetry}}, {{type: slip}}, {{type: periodic, partner: NAME}}
boundaries:
{boundaries}
# output:
#   probes: {{centre: {centre}}}
#   lines: {{diagonal: {{from: {min}, to: {max}, points: 100}}}})";

}  // namespace

std::string starter_case(const Domain& domain, const KnownTypes& known) {
  const MeshQuality& quality = domain.quality;
  const int dimension = quality.dimension;
  const auto& [min, max] = quality.extent;
  const auto file = std::filesystem::absolute(domain.setup.mesh.file).lexically_normal();
  return fmt::format(
      starter_pattern, fmt::arg("dimension", dimension), fmt::arg("cells", quality.n_cells),
      fmt::arg("file", escape_yaml(file.string())), fmt::arg("min", vector_text(min, dimension)),
      fmt::arg("max", vector_text(max, dimension)),
      fmt::arg("centre", vector_text(0.5 * (min + max), dimension)),
      fmt::arg("unit", vector_text({1, 0, 0}, dimension)),
      fmt::arg("viscosity", domain.width() / 100),
      fmt::arg("boundaries", boundary_lines(quality, known, domain.mesh.is_axisymmetric)),
      fmt::arg("axisymmetry", domain.mesh.is_axisymmetric
                                  ? "\n  axisymmetric: true  # x is the axis and y "
                                    "the radius; a third component is swirl."
                                  : ""));
}

}  // namespace thalweg
