#include "solver/fv/wall_layer.hpp"

#include "linalg/timings.hpp"
#include "mesh/search/wall_distance.hpp"

namespace thalweg {
namespace {

constexpr double harmless_mixing = 0.02;  // The correction is whole from twice this on.
constexpr double widest_climb = 0.7;      // In cell widths; none is left at twice this.
constexpr double least_height_ratio = 0.02;

double smooth_step(double x) {
  x = std::clamp(x, 0.0, 1.0);
  return x * x * (3 - 2 * x);
}

}  // namespace

template <int D>
WallLayer<D>::WallLayer(const Stencil& stencil, const CellMeasures& shapes,
                        const GradientOperator<D>& gradient, const std::vector<int>& wall_patches)
    : gradient_(gradient) {
  if (wall_patches.empty() || stencil.is_orthogonal) return;
  const ScopedTimer timer("wall layer");
  const Mesh& mesh = stencil.mesh;
  {
    auto [distances, directions] = find_nearest_walls(mesh, wall_patches);
    layer_.resize(distances.size());
    for (Index cell = 0; cell < size_of(layer_); ++cell) {
      const Vec3& n = directions[cell];
      layer_[cell].way = to_floats(Vec4{n[0], n[1], n[2], std::max(distances[cell], 1e-30)});
    }
    wall_distances_ = std::move(distances);
  }

  const Array<double> weights = weigh_cells(mesh, shapes);
  for (Index cell = 0; cell < size_of(layer_); ++cell) {
    layer_[cell].bias = to_floats(Vec4{0, 0, 0, weights[cell]});
    if (cell < mesh.n_cells && layer_[cell].weight() > 0) cells_.push_back(cell);
  }
  is_empty_ = !mesh.communicator().any(!cells_.empty());
  if (is_empty_) {
    layer_ = {};
    return;
  }
  places_.assign(stencil.faces.size() + batch_size, 0);
  Index n_listed = 0;
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (weights[mesh.owner[f]] + weights[mesh.neighbour[f]] > 0) places_[f] = ++n_listed;
  }
  faces_.resize(n_listed + 1);
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (places_[f] > 0) faces_[places_[f]] = sides_of(stencil, f);
  }
}

// A stream along the wall moves fluid between heights as a diffusivity u y m would, with
//
//   m = sum |S x n| |r . n| / (y sum |S . n|)
//
// over the faces and the ways r to their centres, where the eddies give about u y / 50. On a curved
// wall of triangles, their kinks send the stream across the layers of prisms too. A thin cell that
// is askew to n has its steep gradient for another reason, as in a wake, and is left alone.
template <int D>
Array<double> WallLayer<D>::weigh_cells(const Mesh& mesh, const CellMeasures& shapes) const {
  struct Sums {
    double across;
    double mixing;
    double climb;
  };
  Array<Sums> sums(layer_.size(), Sums{});
  const auto add = [&](Index cell, Index f) {
    const Vec3 n = to_vec3(layer_[cell].normal());
    const double climb = std::abs(dot(mesh.face_centre[f] - mesh.cell_centre[cell], n));
    sums[cell].across += std::abs(dot(mesh.face_area[f], n));
    sums[cell].mixing += norm(cross(mesh.face_area[f], n)) * climb;
    sums[cell].climb = std::max(sums[cell].climb, climb);
  };
  for (Index f = 0; f < mesh.n_faces(); ++f) add(mesh.owner[f], f);
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    add(mesh.neighbour[f], f);
    if (mesh.dimension == 2 ||
        (shapes.n_faces[mesh.owner[f]] != 5 && shapes.n_faces[mesh.neighbour[f]] != 5))
      continue;
    const Cell &own = layer_[mesh.owner[f]], &other = layer_[mesh.neighbour[f]];
    const double kink =
        0.5 * own.agreement(other) * norm(cross(to_vec3(own.normal()), to_vec3(other.normal())));
    for (const Index cell : {mesh.owner[f], mesh.neighbour[f]}) {
      if (shapes.n_faces[cell] == 5) sums[cell].mixing += kink * mesh.cell_volume[cell];
    }
  }
  Array<double> weights(layer_.size(), 0.0);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    if (sums[cell].across == 0) continue;
    const Vec4 n = layer_[cell].normal();
    const double mixing = sums[cell].mixing / (sums[cell].across * layer_[cell].height());
    const double widths =
        sums[cell].climb * std::sqrt(dot<3>(along<3>(shapes.metrics[cell], n), n));
    weights[cell] =
        smooth_step(mixing / harmless_mixing - 1) * smooth_step(2 - widths / widest_climb);
  }
  mesh.halo.exchange(weights);
  return weights;
}

// Above the tangent planes at the two cells' nearest points: the nearer one where the wall is
// hollow, and the farther where it bulges.
template <int D>
double WallLayer<D>::face_height(const Mesh& mesh, Index f) const {
  const auto seen_from = [&](Index cell) {
    return wall_distances_[cell] +
           dot<D>(layer_[cell].normal(), to_vec4(mesh.face_centre[f] - mesh.cell_centre[cell]));
  };
  const Index owner = mesh.owner[f], neighbour = mesh.neighbour[f];
  const bool bulges = dot<D>(layer_[neighbour].normal() - layer_[owner].normal(),
                             to_vec4(mesh.cell_centre[neighbour] - mesh.cell_centre[owner])) > 0;
  const auto [low, high] = std::minmax({seen_from(owner), seen_from(neighbour)});
  return bulges ? high : low;
}

// Adds the face's part to its cells' biases, too. Towards a cell near another wall, y goes on as if
// there were none. The face's gradient is scaled to the height at which its viscosity is
// interpolated, so that their product is that of a constant stress.
template <int D>
auto WallLayer<D>::sides_of(const Stencil& stencil, Index f) -> std::array<Side, 2> {
  const InteriorFace face = stencil.faces[f];
  const std::array cells{&layer_[face.owner], &layer_[face.neighbour]};
  const double agreement = cells[0]->agreement(*cells[1]);
  const double mean_height =
      face.weight * cells[0]->height() + (1 - face.weight) * cells[1]->height();
  const double height_of_face = face_height(stencil.mesh, f);
  const std::array<Vec4, 2> shares = gradient_.interior_shares(f);
  const BentFace views = stencil.views(f);
  std::array<Side, 2> sides;
  for (int k = 0; k < 2; ++k) {
    Cell& cell = *cells[k];
    const FaceSkew& view = k == 0 ? views.for_owner : views.for_neighbour;
    const Vec3 n = to_vec3(cell.normal());
    const double y = cell.height(), sign = k == 0 ? 1 : -1;
    const double part = k == 0 ? 1 - face.weight : face.weight;
    const auto climb = [&](double rise, double height) {
      const double seen = height + (1 - agreement) * std::max(y + rise - height, 0.0);
      return std::log(std::max(seen / y, least_height_ratio));
    };
    const double rise_to_other = sign * dot(n, view.delta);
    const double rise_to_face = part * rise_to_other + dot(n, view.skew);
    const double to_other = y * climb(rise_to_other, cells[1 - k]->height()) - rise_to_other;
    const double to_face = climb(rise_to_face, height_of_face);
    cell.bias += to_floats(shares[k] * (sign * to_other));
    sides[k] = to_floats(cell.weight() *
                         Vec4{sign * to_other, y * to_face - rise_to_face - part * to_other,
                              agreement * part * (y / mean_height - 1) * dot(n, to_vec3(face.area)),
                              to_face});
  }
  return sides;
}

template class WallLayer<2>;
template class WallLayer<3>;

}  // namespace thalweg
