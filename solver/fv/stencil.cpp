#include "solver/fv/stencil.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg {
namespace {

// Departures from orthogonality below this share of the distance between centres are round-off.
constexpr double negligible_skew = 1e-8;
// Likewise for a batch of faces. Two ranks may see a face in different batches, and their fluxes
// must agree within any tolerance.
constexpr double negligible_batch_skew = 1e-12;
constexpr double smallest_weight = 0.02;
constexpr double smallest_jagged_weight = 0.25;
constexpr double thin_aspect = 10;
constexpr double steepest_tangent = 3.73;  // Of 75 degrees.
constexpr double least_cosine = 0.1;
constexpr double farthest_foot = 1.5;  // In cell widths.

// A centre may lie behind a face of a concave cell. The skew terms make up for the substitute.
double normal_distance(const Vec3& delta, const Vec3& normal) {
  const double distance = dot(delta, normal);
  return distance > 0 ? distance : least_cosine * norm(delta);
}

Vec3 delta_of(const Mesh& mesh, Index f) {
  return mesh.cell_centre[mesh.neighbour[f]] - mesh.cell_centre[mesh.owner[f]];
}

BoundaryFace boundary_face(const Mesh& mesh, Index f) {
  const Vec3 delta = mesh.face_centre[f] - mesh.cell_centre[mesh.owner[f]];
  const double area = norm(mesh.face_area[f]);
  const Vec3 normal = area > 0 ? mesh.face_area[f] / area : delta / norm(delta);
  const double distance = normal_distance(delta, normal);
  return {to_vec4(mesh.face_area[f]),
          to_vec4(normal),
          to_vec4(distance * normal),
          mesh.is_jagged ? Vec4{} : to_vec4(delta - distance * normal),
          distance,
          area / distance,
          mesh.owner[f]};
}

bool is_negligible(const Vec3& departure, const Vec3& delta) {
  return dot(departure, departure) <= negligible_skew * negligible_skew * dot(delta, delta);
}

bool is_square(const FaceSkew& face, const Vec3& normal_way) {
  return is_negligible(face.delta - normal_way, face.delta) && is_negligible(face.skew, face.delta);
}

// The part of a skew to be taken for a bend of the layer: what reaches across more than a cell's
// thickness, and ever less as the cell gets thinner. In a simplex, a skew of that size is normal.
Vec3 bend(const Tensor& metric, const FaceSkew& face, bool is_simplex) {
  const Vec3 across = to_vec3(along<3>(metric, face.skew));
  const double widths_squared = dot(across, face.skew);
  if (!(widths_squared > negligible_skew)) return {};
  const double thickness_squared = widths_squared / dot(across, across);
  const double thinness =
      thin_aspect * thin_aspect * thickness_squared / dot(face.delta, face.delta);
  const double kept = (is_simplex ? 1 : std::min(thinness, 1.0)) / widths_squared;
  return kept >= 1 ? Vec3{} : (1 - kept * kept) * thickness_squared * across;
}

double squared_widths(const Tensor& metric, const Vec3& v) {
  return dot<3>(along<3>(metric, v), to_vec4(v));
}

// A thin cell's centre may lie many thicknesses along the layer from its neighbour's, though only a
// fraction of its length. The corrections for that shift have a gain of tan^2, with the angle
// between S and d, and leaving them out errs by only that fraction. Beyond 75 degrees they fade.
FaceSkew aligned(const FaceSkew& face, const Vec3& across, const Tensor& own, const Tensor& other) {
  const Vec3 aside = face.delta - across;
  const double shift_squared = std::max(dot(aside, aside), 4 * dot(face.skew, face.skew));
  const double harmless = steepest_tangent * steepest_tangent * dot(across, across);
  if (shift_squared <= harmless) return face;
  const double widths =
      std::max({squared_widths(own, aside), squared_widths(other, aside),
                4 * squared_widths(own, face.skew), 4 * squared_widths(other, face.skew)});
  const double kept = std::max(harmless / shift_squared, 4 * widths * widths);
  return kept >= 1 ? face : FaceSkew{across + kept * aside, kept * face.skew};
}

}  // namespace

InteriorFaces::InteriorFaces(const Mesh& mesh)
    : area_(mesh.face_area.data()),
      owner_(mesh.owner.data()),
      neighbour_(mesh.neighbour.data()),
      weights_(mesh.n_interior_faces, 0.5),
      conductances_(mesh.n_interior_faces, 0.0) {
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const Vec3& area = area_[f];
    const double area_squared = dot(area, area);
    if (area_squared == 0) continue;
    const Vec3 delta = delta_of(mesh, f);
    const Index owner = owner_[f], neighbour = neighbour_[f];
    const Vec3 beyond = mesh.cell_centre[neighbour] - mesh.face_centre[f];
    double projection = dot(delta, area);
    // Near 90 degrees and beyond, S . d says nothing of the distance between the cells. Any
    // positive conductance is consistent, since the cross-diffusion makes up the rest of S. The
    // weight passes to that of the point of d nearest to the face's centre.
    const double least = std::min(least_cosine * std::sqrt(area_squared * dot(delta, delta)),
                                  (mesh.cell_volume[owner] + mesh.cell_volume[neighbour]) / 4);
    double weight = dot(beyond, area) / std::max(projection, least);
    if (projection < least) {
      const double trust = std::max(projection / least, 0.0);
      const double nearest = dot(beyond, delta) / dot(delta, delta);
      weight = (trust > 0 ? weight : 0) + (1 - trust) * nearest;
      projection = least;
    }
    weights_[f] = std::clamp(weight, smallest_weight, 1 - smallest_weight);
    if (mesh.is_jagged) {
      projection = norm(delta) * norm(area);
      weights_[f] = std::clamp(weights_[f], smallest_jagged_weight, 1 - smallest_jagged_weight);
    }
    conductances_[f] = area_squared / projection;
  }
}

Stencil::Stencil(const Mesh& of_mesh, CellMeasures& shapes)
    : mesh(of_mesh), faces(mesh), first_face(mesh.n_cells + 1, 0) {
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const InteriorFace face = faces[f];
    ++first_face[face.owner + 1];
    if (!is_orthogonal || mesh.is_jagged) continue;
    is_orthogonal = is_square(skew_of(f), face.reach() * mesh.face_area[f]);
  }
  std::partial_sum(first_face.begin(), first_face.end(), first_face.begin());
  boundary.reserve(mesh.n_boundary_faces());
  for (Index f = mesh.n_interior_faces; f < mesh.n_faces(); ++f) {
    const BoundaryFace& face = boundary.emplace_back(boundary_face(mesh, f));
    is_orthogonal &= is_negligible(to_vec3(face.offset), to_vec3(face.to_foot));
  }

  is_orthogonal = !communicator().any(!is_orthogonal);
  if (is_orthogonal) return;
  shapes = measure_cells();
  const Array<Tensor>& metrics = shapes.metrics;
  for (BoundaryFace& face : boundary) {
    const double widths_squared = squared_widths(metrics[face.cell], to_vec3(face.offset));
    if (widths_squared == 0) continue;
    const double slimness =
        dot<3>(face.offset, face.offset) / (widths_squared * face.distance * face.distance);
    const double kept = farthest_foot * farthest_foot * std::min(slimness, 1.0) / widths_squared;
    const Vec4 moved = face.offset * std::max(1 - kept, 0.0);
    face.to_foot += moved;
    face.offset -= moved;
  }
  find_bends(shapes);
}

// Most skews are too small to matter, as |G s| <= tr(G) |s| shows for a whole batch at once.
[[gnu::flatten]] void Stencil::find_bends(const CellMeasures& shapes) {
  bend_of.assign(faces.size() + batch_size, 0);
  bends.resize(1);
  is_skewed.resize(faces.size() / batch_size + 1);
  Array<double> traces(n_total_cells());
  std::ranges::transform(shapes.metrics, traces.begin(),
                         [](const Tensor& g) { return g[0][0] + g[1][1] + g[2][2]; });
  faces.for_each_batch([&](const FaceBatch& face) {
    const Views actual = views<false>(face);
    const Batches<3> across = views<true>(face).own, aside = actual.own - across;
    const Batch length = dot<3>(actual.own, actual.own), shift = dot<3>(aside, aside),
                skew = dot<3>(actual.own_skew, actual.own_skew);
    const Batch trace =
        larger(gather(traces.data(), face.owners)[0], gather(traces.data(), face.neighbours)[0]);
    const auto is_oblique =
        larger(shift, skew) > negligible_batch_skew * negligible_batch_skew * length;
    const auto may_bend =
        (larger(shift, 4 * skew) > steepest_tangent * steepest_tangent * dot<3>(across, across)) |
        (trace * skew > 1) | (trace * trace * skew * length > thin_aspect * thin_aspect);
    for (int lane = 0; lane < face.count; ++lane) {
      if (is_oblique[lane] == 0) continue;
      is_skewed[face.first / batch_size] = 1;
      if (may_bend[lane] != 0) add_bend(face.first + lane, shapes);
    }
  });
  bends.shrink_to_fit();
}

void Stencil::add_bend(Index f, const CellMeasures& shapes) {
  const InteriorFace face = faces[f];
  const double w = face.weight;
  const FaceSkew actual = skew_of(f);
  const FaceSkew seen = face.conductance == 0
                            ? actual
                            : aligned(actual, face.reach() * mesh.face_area[f],
                                      shapes.metrics[face.owner], shapes.metrics[face.neighbour]);
  const auto bend_in = [&](Index cell) {
    return bend(shapes.metrics[cell], seen, shapes.n_faces[cell] == mesh.dimension + 1);
  };
  const Vec3 own = bend_in(face.owner);
  const Vec3 other = bend_in(face.neighbour);
  if (own == Vec3{} && other == Vec3{} && seen.delta == actual.delta && seen.skew == actual.skew)
    return;
  bend_of[f] = size_of(bends);
  bends.push_back(
      {{seen.delta + own / (1 - w), seen.skew - own}, {seen.delta - other / w, seen.skew - other}});
}

// G = sum(S S^T) / (2 V^2)
[[gnu::flatten]] CellMeasures Stencil::measure_cells() const {
  CellMeasures shapes{Array<Tensor>(n_total_cells()), Array<int>(n_total_cells())};
  for (Index f = 0; f < mesh.n_faces(); ++f) {
    const Vec4 area = plain_area(f);
    const auto add = [&](Index cell) {
      add_outer<3>(shapes.metrics[cell], area, area);
      ++shapes.n_faces[cell];
    };
    add(mesh.owner[f]);
    if (f < mesh.n_interior_faces) add(mesh.neighbour[f]);
  }
  for (Index cell = 0; cell < n_cells(); ++cell) {
    const double volume = plain_volume(cell);
    for (Vec4& column : shapes.metrics[cell]) column *= 0.5 / (volume * volume);
  }
  exchange(shapes.metrics);
  mesh.halo.exchange(shapes.n_faces);
  return shapes;
}

}  // namespace thalweg
