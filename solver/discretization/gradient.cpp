#include "solver/discretization/gradient.hpp"

namespace thalweg {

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
  double determinant = 0;
  for (int j = 0; j < D; ++j) determinant += m[0][j] * result[j][0];
  const double scale = 1 / determinant;
  for (auto& row : result) {
    for (double& entry : row) entry *= scale;
  }
  return result;
}

template <int D>
GradientOperator<D>::GradientOperator(const Stencil& stencil, GradientScheme scheme)
    : stencil_(stencil) {
  if (stencil.is_orthogonal) return;
  find_shares(scheme);
  find_blended();
}

// The normal equations of least squares are multiplied by the cell's metric, which leaves their
// solution alone and keeps M well conditioned in thin cells.
template <int D>
void GradientOperator<D>::find_shares(GradientScheme scheme) {
  const Index n_cells = stencil_.n_cells();
  const bool is_gauss = scheme == GradientScheme::gauss;
  const Array<Gradient<3>> metrics = is_gauss ? Array<Gradient<3>>() : stencil_.cell_metrics();
  shares_.resize(stencil_.faces.size());
  boundary_shares_.resize(stencil_.boundary.size());
  const auto for_each_side = [&](auto visit) {
    for (Index f = 0; f < size_of(shares_); ++f) {
      const InteriorFace face = stencil_.faces[f];
      visit(face.owner, face.area * (1 - face.weight), to_lanes(stencil_.owner_view(f).delta),
            shares_[f].owner);
      if (face.neighbour >= n_cells) continue;
      visit(face.neighbour, face.area * face.weight, to_lanes(stencil_.neighbour_view(f).delta),
            shares_[f].neighbour);
    }
    for (Index b = 0; b < size_of(boundary_shares_); ++b) {
      const BoundaryFace& face = stencil_.boundary[b];
      visit(face.cell, face.area, face.to_foot, boundary_shares_[b]);
    }
  };

  Array<Matrix<D>> matrices(n_cells);
  for_each_side([&](Index cell, Lanes q, Lanes delta, auto& share) {
    if (!is_gauss) {
      const Lanes direction = along<3>(metrics[cell], delta);
      q = direction * (std::abs(dot<D>(q, delta)) / std::max(dot<D>(direction, delta), 0.01));
    }
    for (int k = 0; k < D; ++k) {
      share[k] = q[k];
      for (int j = 0; j < D; ++j) matrices[cell][k][j] += q[k] * delta[j];
    }
  });
  for (Matrix<D>& matrix : matrices) matrix = inverted<D>(matrix);
  for_each_side([&](Index cell, Lanes, Lanes, auto& share) {
    const auto q = share;
    for (int k = 0; k < D; ++k) {
      share[k] = 0;
      for (int j = 0; j < D; ++j) share[k] += matrices[cell][k][j] * q[j];
    }
  });
}

// A prism blends across its sides only, so that a layer of them keeps its normal gradient.
template <int D>
void GradientOperator<D>::find_blended() {
  const Mesh& mesh = stencil_.mesh;
  const Array<int> n_faces = stencil_.count_faces();
  blended_.resize(mesh.n_cells);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) blended_[cell].fill(cell);
  Array<char> n_listed(mesh.n_cells, 0);
  bool blends = false;
  const auto list = [&](Index cell, Index other, Index f) {
    const bool is_prism_side = D == 3 && n_faces[cell] == 5 && mesh.face_points[f].size() == 4;
    if (cell >= mesh.n_cells || n_listed[cell] == 4 || (n_faces[cell] != D + 1 && !is_prism_side))
      return;
    blended_[cell][n_listed[cell]++] = other;
    blends = true;
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    list(mesh.owner[f], mesh.neighbour[f], f);
    list(mesh.neighbour[f], mesh.owner[f], f);
  }
  blends_ = mesh.communicator().any(blends);
  if (!blends_) blended_ = {};
}

template <int D>
void GradientOperator<D>::widen(Array<Gradient<D>>& gradients, bool of_vectors) const {
  if (!blends_) return;
  constexpr double share = 0.6;
  widened_.resize(gradients.size());
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell) {
    const auto [a, b, c, d] = blended_[cell];
#pragma GCC unroll 3
    for (int k = 0; k < D; ++k) {
      const Lanes around =
          (gradients[a][k] + gradients[b][k]) + (gradients[c][k] + gradients[d][k]);
      widened_[cell][k] = (1 - share) * gradients[cell][k] + share / 4 * around;
    }
  }
  gradients.swap(widened_);
  stencil_.exchange_gradients<D>(gradients, of_vectors);
}

template Matrix<2> inverted<2>(const Matrix<2>&);
template Matrix<3> inverted<3>(const Matrix<3>&);
template class GradientOperator<2>;
template class GradientOperator<3>;

}  // namespace thalweg
