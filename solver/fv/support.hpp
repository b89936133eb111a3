// The cells on which a field lives, with all that discretizes an equation on them. Equations on the
// same cells share one.
#pragma once

#include "solver/fv/connectivity.hpp"
#include "solver/fv/wall_layer.hpp"

namespace thalweg {

template <int D>
struct Support {
  // `shapes` is room for the set-up. Collective.
  Support(const Mesh& mesh, GradientScheme scheme, Array<int> cell_media = {},
          const std::vector<int>& turbulent_walls = {}, CellMeasures shapes = {})
      : stencil(mesh, shapes),
        connectivity(mesh),
        media(std::move(cell_media)),
        gradient(stencil, shapes, scheme, media),
        wall_layer(stencil, shapes, gradient, turbulent_walls) {}

  bool is_edge(const InteriorFace& face) const {
    return !media.empty() && media[face.owner] != media[face.neighbour];
  }

  const Stencil stencil;
  const Connectivity connectivity;
  // By cell, ghosts too, or empty. Gradients jump at the edge between two media, so that no cell
  // takes one from beyond it.
  const Array<int> media;
  const GradientOperator<D> gradient;
  const WallLayer<D> wall_layer;

  // Whether these faces need neither skews nor the wall layer, as in most of a mesh of blocks.
  bool is_orthogonal(const FaceBatch& face) const {
    return stencil.is_orthogonal ||
           (stencil.is_skewed[face.first / batch_size] == 0 && !wall_layer.reaches(face));
  }
};

}  // namespace thalweg
