#include "mesh/core/quality.hpp"

#include <fmt/core.h>

#include <numbers>

#include "mesh/core/cell_shapes.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/peak.hpp"
#include "mesh/core/surfaces.hpp"

namespace thalweg {
namespace {

class Tally {
 public:
  void add(double value, const Vec3& position, double weight = 1) {
    sum_ += weight * value;
    weight_ += weight;
    if (value > max_) {
      max_ = value;
      position_ = position;
    }
  }

  QualityMeasure over_all(Communicator& ranks) const {
    QualityMeasure measure;
    double weight = 0;
    for (const Tally& part : ranks.all_gather(std::vector{*this})) {
      if (part.max_ > measure.max) measure = {part.max_, measure.mean, part.position_};
      measure.mean += part.sum_;
      weight += part.weight_;
    }
    if (weight > 0) measure.mean /= weight;
    return measure;
  }

 private:
  double sum_ = 0;
  double weight_ = 0;
  double max_ = 0;
  Vec3 position_;
};

double degrees_between(const Vec3& a, const Vec3& b) {
  const double sine = norm(cross(a, b)), cosine = dot(a, b);
  const double tangent = sine / std::abs(cosine);
  const double acute = (tangent < 1e-6 ? tangent : std::atan(tangent)) * (180 / std::numbers::pi);
  return cosine < 0 ? 180 - acute : sine > 0 ? acute : 0;
}

// Where the line between the centres does not cross the face's plane forwards, its middle counts.
FaceQuality face_quality(const Mesh& mesh, Index face) {
  const Index owner = mesh.owner[face];
  const Index neighbour = mesh.neighbour[face];
  const Vec3& area = mesh.face_area[face];
  const Vec3& centre = mesh.face_centre[face];
  const Vec3 line = mesh.cell_centre[neighbour] - mesh.cell_centre[owner];
  const Vec3 to_face = centre - mesh.cell_centre[owner];
  const Vec3 miss =
      to_face - (dot(line, area) > 0 ? dot(to_face, area) / dot(line, area) : 0.5) * line;
  double squared_size = dot(line, line);
  const bool is_round_off = dot(miss, miss) < 1e-20 * squared_size;
  for (const Index point : is_round_off ? std::span<const Index>() : mesh.face_points[face]) {
    const Vec3 radius = mesh.points[point] - centre;
    squared_size = std::max(squared_size, 4 * dot(radius, radius));
  }
  const double ratio = mesh.cell_volume[owner] / mesh.cell_volume[neighbour];
  return {dot(area, area) > 0 ? degrees_between(line, area) : 0,
          std::sqrt(dot(miss, miss) / squared_size), std::max(ratio, 1 / ratio)};
}

double aspect_ratio(const Mesh& mesh, Index cell, std::span<const Index> faces) {
  double squared_area = 0, squared_radius = 0;
  for (const Index face : faces) {
    const Vec3 radius = mesh.face_centre[face] - mesh.cell_centre[cell];
    squared_area = std::max(squared_area, dot(mesh.face_area[face], mesh.face_area[face]));
    squared_radius = std::max(squared_radius, dot(radius, radius));
  }
  return 2 * std::sqrt(squared_radius * squared_area) / mesh.cell_volume[cell];
}

// A face towards a ghost is counted on its other side too.
double share_of(const Mesh& mesh, Index face) {
  return face < mesh.n_interior_faces && mesh.neighbour[face] >= mesh.n_cells ? 0.5 : 1;
}

template <class IsOdd>
void warn_of_faces(const Mesh& mesh, MeshQuality& quality, const char* what, IsOdd is_odd) {
  const auto [count, example] = count_faces(mesh, is_odd);
  if (count == 0) return;
  quality.warnings.push_back(fmt::format("{:.0f} {}, such as that at {}, {}", count,
                                         count == 1 ? "face" : "faces", describe(example), what));
}

void measure_faces(const Mesh& mesh, MeshQuality& quality) {
  Tally angles, skews, ratios;
  double n_faces = mesh.n_boundary_faces();
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    const double weight = share_of(mesh, face);
    n_faces += weight;
    const auto [angle, skew, ratio] = face_quality(mesh, face);
    angles.add(angle, mesh.face_centre[face], weight);
    skews.add(skew, mesh.face_centre[face], weight);
    ratios.add(ratio, mesh.face_centre[face], weight);
  }
  warn_of_faces(mesh, quality, "with no area; nothing crosses there",
                [&](Index face) { return mesh.face_area[face] == Vec3{}; });
  warn_of_faces(mesh, quality,
                "with a non-orthogonality of 90 degrees or more; the solver takes a safer and less "
                "accurate form there, so remesh if the place matters",
                [&](Index face) { return is_reversed(mesh, face); });
  Communicator& ranks = mesh.communicator();
  quality.n_faces = static_cast<GlobalIndex>(ranks.sum(n_faces));
  quality.non_orthogonality = angles.over_all(ranks);
  quality.skewness = skews.over_all(ranks);
  quality.volume_ratio = ratios.over_all(ranks);
}

void measure_volumes(const Mesh& mesh, const Ragged& faces, MeshQuality& quality) {
  Tally aspects, openings;
  double volume = 0;
  double smallest = Bounds::far;
  double largest = 0;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    Vec3 opening;
    double surface = 0;
    for (const Index face : faces[cell]) {
      const Vec3 area = mesh.face_area[face] / mesh.depth_at(mesh.face_centre[face]);
      opening += (mesh.owner[face] == cell ? 1 : -1) * area;
      surface += norm(area);
    }
    aspects.add(aspect_ratio(mesh, cell, faces[cell]), mesh.cell_centre[cell]);
    openings.add(norm(opening) / surface, mesh.cell_centre[cell]);
    volume += mesh.cell_volume[cell];
    smallest = std::min(smallest, mesh.cell_volume[cell]);
    largest = std::max(largest, mesh.cell_volume[cell]);
  }
  Communicator& ranks = mesh.communicator();
  quality.volume = ranks.sum(volume);
  quality.min_cell_volume = ranks.min(smallest);
  quality.max_cell_volume = ranks.max(largest);
  quality.aspect_ratio = aspects.over_all(ranks);
  quality.openness = openings.over_all(ranks);
}

void count_named_parts(const Mesh& mesh, MeshQuality& quality) {
  Communicator& ranks = mesh.communicator();
  for (const auto& [name, faces, signs] : named_surfaces(mesh)) {
    std::array<double, 2> sums{static_cast<double>(faces.size()), 0};
    for (const Index face : faces) sums[1] += norm(mesh.face_area[face]);
    ranks.sum(sums);
    const bool is_inside = std::ranges::count(mesh.face_zones, name, &FaceZone::name) > 0;
    (is_inside ? quality.interior_surfaces : quality.boundaries)
        .push_back({name, static_cast<GlobalIndex>(sums[0]), sums[1]});
  }
  for (const Zone& zone : mesh.zones) {
    quality.zones.push_back({zone.name, ranks.sum<GlobalIndex>(size_of(zone.cells))});
  }
}

void count_shapes(const Mesh& mesh, const Ragged& faces, MeshQuality& quality) {
  std::array<GlobalIndex, 256> counts{};
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    ++counts[static_cast<int>(shape_by_faces(mesh, faces[cell]))];
  }
  for (const auto& [shape, name] : {std::pair{Shape::triangle, "triangles"},
                                    {Shape::quadrilateral, "quadrilaterals"},
                                    {Shape::polygon, "polygons"},
                                    {Shape::tetrahedron, "tetrahedra"},
                                    {Shape::pyramid, "pyramids"},
                                    {Shape::prism, "prisms"},
                                    {Shape::hexahedron, "hexahedra"},
                                    {Shape::polyhedron, "polyhedra"}}) {
    const GlobalIndex count = mesh.communicator().sum(counts[static_cast<int>(shape)]);
    if (count > 0) quality.shapes.push_back({name, count});
  }
}

void add_warnings(MeshQuality& quality) {
  const auto warn_above = [&](const QualityMeasure& measure, double limit, const char* what) {
    if (measure.max <= limit) return;
    quality.warnings.push_back(fmt::format(
        "{} reaches {:.3g} near {}; above {} it costs accuracy and may slow convergence", what,
        measure.max, describe(measure.worst_position), limit));
  };
  warn_above(quality.non_orthogonality, 75, "non-orthogonality in degrees");
  warn_above(quality.skewness, 1, "skewness");
  warn_above(quality.volume_ratio, 100, "the volume ratio of neighbouring cells");
  if (quality.n_regions > 1) {
    quality.warnings.push_back(fmt::format(
        "the mesh has {} regions that share no face; if they should be one, merge their points",
        quality.n_regions));
  }
}

}  // namespace

bool is_reversed(const Mesh& mesh, Index face) {
  if (face >= mesh.n_interior_faces || mesh.face_area[face] == Vec3{}) return false;
  const Vec3 line = mesh.cell_centre[mesh.neighbour[face]] - mesh.cell_centre[mesh.owner[face]];
  return !(dot(line, mesh.face_area[face]) > 0);
}

FaceCount count_faces(const Mesh& mesh, const std::function<bool(Index)>& holds) {
  double count = 0;
  Peak example;
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    if (!holds(face)) continue;
    count += share_of(mesh, face);
    example.include(mesh.face_centre[face][0], mesh.face_centre[face]);
  }
  count = std::ceil(mesh.communicator().sum(count));
  return {count, count == 0 ? Vec3() : example.over_all(mesh.communicator()).position};
}

FaceQuality worst_of(const Mesh& mesh, std::span<const Index> faces) {
  FaceQuality worst{0, 0, 1};
  for (const Index face : faces) {
    if (face >= mesh.n_interior_faces) continue;
    const auto [angle, skew, ratio] = face_quality(mesh, face);
    worst = {std::max(worst.non_orthogonality, angle), std::max(worst.skewness, skew),
             std::max(worst.volume_ratio, ratio)};
  }
  return worst;
}

CellQuality cell_quality(const Mesh& mesh) {
  const Ragged faces = faces_of_cells(mesh, true);
  CellQuality quality;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const FaceQuality worst = worst_of(mesh, faces[cell]);
    quality.non_orthogonality.push_back(worst.non_orthogonality);
    quality.skewness.push_back(worst.skewness);
    quality.volume_ratio.push_back(worst.volume_ratio);
    quality.aspect_ratio.push_back(aspect_ratio(mesh, cell, faces[cell]));
  }
  return quality;
}

Bounds extent_of(const Mesh& mesh) { return bounds_of(mesh.points).over_all(mesh.communicator()); }

MeshQuality measure_quality(const Mesh& mesh) {
  MeshQuality quality{.dimension = mesh.dimension,
                      .n_cells = mesh.n_global_cells,
                      .n_regions = mesh.n_regions,
                      .extent = extent_of(mesh)};
  measure_faces(mesh, quality);
  Ragged faces = faces_of_cells(mesh, true);
  measure_volumes(mesh, faces, quality);
  if (!mesh.further_pieces.empty()) faces = faces_of_cells(mesh);
  count_shapes(mesh, faces, quality);
  count_named_parts(mesh, quality);
  add_warnings(quality);
  return quality;
}

}  // namespace thalweg
