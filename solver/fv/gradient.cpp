#include "solver/fv/gradient.hpp"

#include <cmath>

namespace thalweg {
namespace {

constexpr double roundness = 1.5;           // Of tr(G) tr(G^-1) / D^2, which is 1 in a cube.
constexpr double least_determinant = 0.25;  // Of Gauss's M / V.
constexpr double blended_share = 0.8;
constexpr double largest_reach = 2;  // In a neighbour's widths.

template <int D>
double determinant(const Matrix<D>& m) {
  if constexpr (D == 2) {
    return m[0][0] * m[1][1] - m[0][1] * m[1][0];
  } else {
    const auto row = [&](int i) { return Vec3{m[i][0], m[i][1], m[i][2]}; };
    return dot(row(0), cross(row(1), row(2)));
  }
}

template <int D>
Matrix<D> as_matrix(const Tensor& metric) {
  Matrix<D> m;
  for (int k = 0; k < D * D; ++k) m[k / D][k % D] = metric[k / D][k % D];
  return m;
}

// tr(A B) / D, of symmetric matrices.
template <int D>
double mean_product(const Matrix<D>& a, const Matrix<D>& b) {
  double sum = 0;
  for (int k = 0; k < D * D; ++k) sum += a[k / D][k % D] * b[k / D][k % D];
  return sum / D;
}

// Zero up to an aspect ratio of about two, and nearly one from five on.
template <int D>
double flatness(const Tensor& metric) {
  const Matrix<D> inverse = inverted<D>(as_matrix<D>(metric));
  double trace = 0, inverse_trace = 0;
  for (int k = 0; k < D; ++k) {
    trace += metric[k][k];
    inverse_trace += std::abs(inverse[k][k]);
  }
  const double round = roundness * D * D / (trace * inverse_trace);
  return round >= 1 ? 0 : round > 0 ? 1 - round * round : 1;
}

}  // namespace

template <int D>
Matrix<D> inverted(const Matrix<D>& m) {
  Matrix<D> result;
  if constexpr (D == 2) {
    result = {{{m[1][1], -m[0][1]}, {-m[1][0], m[0][0]}}};
  } else {
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        result[j][i] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                       m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
      }
    }
  }
  const double scale = 1 / determinant<D>(m);
  for (auto& row : result) {
    for (double& entry : row) entry *= scale;
  }
  return result;
}

template <int D>
GradientOperator<D>::GradientOperator(const Stencil& stencil, const CellMeasures& shapes,
                                      GradientScheme scheme, const Array<int>& media)
    : stencil_(stencil) {
  if (stencil.is_orthogonal) return;
  if (stencil.mesh.dimension < D) {  // Swirl: three components on a plane mesh.
    find_shares<2>(scheme, shapes.metrics);
    find_blends<2>(shapes, media);
    return;
  }
  find_shares<D>(scheme, shapes.metrics);
  find_blends<D>(shapes, media);
}

// The normal equations of least squares are multiplied by the cell's metric, which leaves their
// solution alone and keeps M well conditioned in thin cells.
template <int D>
template <int S>
[[gnu::flatten]] void GradientOperator<D>::find_shares(GradientScheme scheme,
                                                       const Array<Tensor>& metrics) {
  const Index n_cells = stencil_.n_cells();
  shares_.resize(stencil_.faces.size());
  boundary_shares_.resize(stencil_.boundary.size());
  const auto for_each_side = [&](auto visit) {
    for (Index f = 0; f < size_of(shares_); ++f) {
      const InteriorFace face = stencil_.faces[f];
      const BentFace views = stencil_.views(f);
      visit(face.owner, stencil_.plain_area(f) * (1 - face.weight), to_vec4(views.for_owner.delta),
            shares_[f].owner);
      if (face.neighbour >= n_cells) continue;
      visit(face.neighbour, stencil_.plain_area(f) * face.weight,
            to_vec4(views.for_neighbour.delta), shares_[f].neighbour);
    }
    for (Index b = 0; b < size_of(boundary_shares_); ++b) {
      const BoundaryFace& face = stencil_.boundary[b];
      visit(face.cell, stencil_.plain_area(size_of(shares_) + b), face.to_foot,
            boundary_shares_[b]);
    }
  };

  Array<Matrix<S>> matrices(n_cells);
  const auto add = [&](Index cell, Vec4 q, Vec4 delta) {
    for (int k = 0; k < S; ++k) {
      for (int j = 0; j < S; ++j) matrices[cell][k][j] += q[k] * delta[j];
    }
  };
  for_each_side([&](Index cell, Vec4 q, Vec4 delta, auto&) { add(cell, q, delta); });
  Array<double> gauss_share(n_cells);
  for (Index cell = 0; cell < n_cells; ++cell) {
    const double volume = stencil_.plain_volume(cell);
    const double regularity = determinant<S>(std::exchange(matrices[cell], {})) /
                              (volume * volume * (S == 3 ? volume : 1));
    gauss_share[cell] = (scheme == GradientScheme::gauss ? 1 : flatness<S>(metrics[cell])) *
                        std::clamp(regularity / least_determinant, 0.0, 1.0);
  }
  for_each_side([&](Index cell, Vec4 q, Vec4 delta, auto& share) {
    const Vec4 direction = along<3>(metrics[cell], delta);
    const Vec4 fitted =
        direction * (std::abs(dot<S>(q, delta)) / std::max(dot<S>(direction, delta), 0.01));
    const Vec4 mixed = fitted + gauss_share[cell] * (q - fitted);
    add(cell, mixed, delta);
    for (int k = 0; k < S; ++k) share[k] = mixed[k];
  });
  for (Matrix<S>& matrix : matrices) matrix = inverted<S>(matrix);
  for_each_side([&](Index cell, Vec4, Vec4, auto& share) {
    const auto q = share;
    for (int k = 0; k < S; ++k) {
      share[k] = 0;
      for (int j = 0; j < S; ++j) share[k] += matrices[cell][k][j] * q[j];
    }
  });
}

// A prism blends across its sides only, so that a layer of them keeps its normal gradient. A
// neighbour counts less where the cell spans many of its widths, as one thin prism does of the next
// on a curved wall: the neighbour's gradient would amplify its jumps by that number.
template <int D>
template <int S>
void GradientOperator<D>::find_blends(const CellMeasures& shapes, const Array<int>& media) {
  const Mesh& mesh = stencil_.mesh;
  const Array<Tensor>& metrics = shapes.metrics;
  const Array<int>& n_faces = shapes.n_faces;
  Array<Index> places(mesh.n_cells, -1);
  Array<unsigned char> n_listed(mesh.n_cells, 0);
  const auto may_blend = [&](int count) { return count == S + 1 || (S == 3 && count == 5); };
  blended_.reserve(std::ranges::count_if(n_faces, may_blend));
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    if (!may_blend(n_faces[cell])) continue;
    places[cell] = size_of(blended_);
    blended_.push_back({cell, {cell, cell, cell, cell}, {}});
  }
  blends_ = mesh.communicator().any(!blended_.empty());
  if (blended_.empty()) return;
  Array<Matrix<S>> widths(blended_.size());  // G^-1
  for (std::size_t k = 0; k < widths.size(); ++k)
    widths[k] = inverted<S>(as_matrix<S>(metrics[blended_[k].cell]));
  const auto list = [&](Index cell, Index other, Index f) {
    if (cell >= mesh.n_cells || places[cell] < 0) return;
    Blend& blend = blended_[places[cell]];
    const int k = n_listed[cell];
    if (k == 4 || (n_faces[cell] != S + 1 && mesh.face_points[f].size() != 4)) return;
    const double reach_squared =
        mean_product<S>(as_matrix<S>(metrics[other]), widths[places[cell]]);
    const double kept =
        reach_squared > 0 ? std::min(largest_reach / std::sqrt(reach_squared), 1.0) : 0;
    blend.weights[k] = static_cast<float>(kept * blended_share / 4);
    blend.others[k] = other;
    ++n_listed[cell];
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    if (!media.empty() && media[mesh.owner[f]] != media[mesh.neighbour[f]]) continue;
    list(mesh.owner[f], mesh.neighbour[f], f);
    list(mesh.neighbour[f], mesh.owner[f], f);
  }
}

template <int D>
std::array<Vec4, 2> GradientOperator<D>::interior_shares(Index f) const {
  if (stencil_.is_orthogonal) {
    const InteriorFace face = stencil_.faces[f];
    const Array<double>& volume = stencil_.mesh.cell_volume;
    return {face.area * ((1 - face.weight) / volume[face.owner]),
            face.area * (face.weight / volume[face.neighbour])};
  }
  std::array<Vec4, 2> shares{};
  for (int k = 0; k < D; ++k) {
    shares[0][k] = shares_[f].owner[k];
    shares[1][k] = shares_[f].neighbour[k];
  }
  return shares;
}

template Matrix<2> inverted<2>(const Matrix<2>&);
template Matrix<3> inverted<3>(const Matrix<3>&);
template class GradientOperator<2>;
template class GradientOperator<3>;

}  // namespace thalweg
