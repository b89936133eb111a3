#include "solver/io/results/wall_advice.hpp"

#include <fmt/core.h>
#include <limits>
#include <numbers>

#include "mesh/core/surfaces.hpp"
#include "solver/fv/stencil.hpp"
#include "solver/models/turbulence/closure.hpp"

namespace thalweg {
namespace {

constexpr double edge_of_sublayer = 11;
constexpr double top_of_sublayer = 2;
constexpr double top_of_buffer_layer = 32;
constexpr double end_of_log_layer = 300;
constexpr double fully_rough = 70;           // k_s+
constexpr double deepest_in_roughness = 30;  // k_s / y
constexpr double roughest_facets = 1;        // Degrees.

// Means over a wall, by area.
struct WallShape {
  double area = 0;
  double distance = 0;  // Of the first centres.
  double tilt = 0;   // The square of a triangle's slope along the shear, from the smooth surface.
  double askew = 0;  // As in FaceValues.
};

// The smooth surface's normal is the mean of the faces' around each corner, but for sharp edges.
WallShape shape_of(const Mesh& mesh, const FlowSolver& solver, const FaceZone& wall,
                   const Array<int>& n_faces) {
  constexpr double least_cosine = 0.9;
  std::map<Index, Vec3> normals;
  for (const Index f : wall.faces) {
    if (mesh.face_points[f].size() != 3) continue;
    for (const Index point : mesh.face_points[f]) normals[point] += mesh.face_area[f];
  }
  WallShape shape;
  for (const Index f : wall.faces) {
    if (mesh.is_solid(mesh.owner[f])) continue;
    const Vec3& area = mesh.face_area[f];
    const double size = norm(area);
    shape.area += size;
    shape.distance += dot(area, mesh.face_centre[f] - mesh.cell_centre[mesh.owner[f]]);
    const FaceValues values = solver.face_values(f);
    const bool is_prism_end = mesh.face_points[f].size() == 3 && n_faces[mesh.owner[f]] == 5;
    shape.askew += is_prism_end ? 0 : size * values.askew;
    const Vec3 shear = values.viscous_force;
    if (mesh.face_points[f].size() != 3 || norm(shear) == 0) continue;
    Vec3 smooth;
    for (const Index point : mesh.face_points[f])
      smooth += normals[point] / (3 * norm(normals[point]) + 1e-300);
    if (dot(smooth, area) > least_cosine * size)
      shape.tilt += size * std::pow(dot(smooth - area / size, shear) / norm(shear), 2);
  }
  std::array sums{shape.area, shape.distance, shape.tilt, shape.askew};
  mesh.communicator().sum(sums);
  return {sums[0], sums[1] / sums[0], sums[2] / sums[0], sums[3] / sums[0]};
}

// On a rough wall the roughness, and not the viscous length, says where the logarithmic layer is.
std::optional<std::string> height_advice(const Closure& closure, double y_plus,
                                         double roughness_ratio) {
  if (roughness_ratio > deepest_in_roughness && roughness_ratio * y_plus > fully_rough) {
    return fmt::format(
        "the roughness is {:.0f} times the first centres' distance, so they lie deep within it; "
        "make the cells at the wall about as high as the roughness, or mesh its elements",
        roughness_ratio);
  }
  if (roughness_ratio * y_plus > fully_rough) return std::nullopt;
  if (y_plus > end_of_log_layer) {
    return fmt::format(
        "the mean y+ of {:.0f} may lie beyond the logarithmic layer; refine the cells at the wall "
        "to below {}",
        y_plus, end_of_log_layer);
  }
  if (y_plus < edge_of_sublayer && closure.traits().is_scalable) {
    return fmt::format(
        "the mean y+ of {:.2g} is below the {} that {}'s wall function assumes; coarsen the cells "
        "at the wall, or use k-omega-sst",
        y_plus, edge_of_sublayer, closure.name());
  }
  return std::nullopt;
}

}  // namespace

std::vector<YPlus> wall_y_plus(const Case& setup, const Mesh& mesh, const FlowSolver& solver,
                               const std::vector<BoundaryTotals>& totals) {
  std::vector<YPlus> walls;
  const std::vector<FaceZone> surfaces = boundary_surfaces(mesh);
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    const FaceZone& patch = surfaces[i];
    const Boundary* entry = find_boundary(setup.boundaries, patch.name);
    if (!entry->is.wall || totals[i].wetted_area == 0) continue;
    double min = std::numeric_limits<double>::infinity();
    double max = 0;
    for (const Index face : patch.faces) {
      if (mesh.is_solid(mesh.owner[face])) continue;
      const double y_plus = solver.face_values(face).y_plus;
      min = std::min(min, y_plus);
      max = std::max(max, y_plus);
    }
    walls.push_back({patch.name, mesh.communicator().min(min), totals[i].mean_y_plus,
                     mesh.communicator().max(max)});
  }
  return walls;
}

std::vector<std::string> wall_warnings(const Case& setup, const Mesh& mesh,
                                       const FlowSolver& solver, const std::vector<YPlus>& walls) {
  if (!setup.turbulence) return {};
  const auto& closure = setup.turbulence.as<Closure>();
  Array<int> n_faces(mesh.n_total_cells(), 0);
  for (const Index cell : mesh.owner) ++n_faces[cell];
  for (const Index cell : mesh.neighbour) ++n_faces[cell];
  const std::vector<FaceZone> surfaces = boundary_surfaces(mesh);
  std::vector<std::string> warnings;
  for (const YPlus& wall : walls) {
    const auto warn = [&](const std::string& text) {
      warnings.push_back(fmt::format("wall '{}': {}", wall.wall, text));
    };
    const WallShape shape =
        shape_of(mesh, solver, *std::ranges::find(surfaces, wall.wall, &FaceZone::name), n_faces);
    const double roughness = find_boundary(setup.boundaries, wall.wall)->roughness;
    if (const auto advice = height_advice(closure, wall.mean, roughness / shape.distance))
      warn(*advice);
    const double tilt = std::sqrt(shape.tilt) * 180 / std::numbers::pi;
    if (tilt > roughest_facets) {
      warn(fmt::format(
          "its triangles tilt by {:.1f} degrees from the surface that they stand for, which acts "
          "like roughness and may add 10% or more to its drag; make them smaller where it is "
          "curved",
          tilt));
    }
    if (shape.askew < 0.5) continue;
    if (setup.schemes.convection != ConvectionScheme::linear_upwind ||
        setup.schemes.turbulence == ConvectionScheme::upwind) {
      warn(
          "its cells lie in no layers, where only the default schemes keep the friction right; "
          "remove 'schemes', or add layers of cells");
    } else if (!closure.traits().is_scalable && wall.mean > top_of_sublayer &&
               wall.mean < top_of_buffer_layer) {
      warn(fmt::format(
          "its cells lie in no layers, and at a mean y+ of {:.2g} in the buffer layer, where "
          "friction may be 10 to 60% off; add layers of cells, or aim at a y+ above 40",
          wall.mean));
    }
  }
  return warnings;
}

}  // namespace thalweg
