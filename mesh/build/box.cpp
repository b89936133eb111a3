#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "linalg/error.hpp"
#include "mesh/build/box.hpp"
#include "mesh/core/limits.hpp"
#include "mesh/core/mesh_share.hpp"

namespace thalweg {
namespace {

using Triple = std::array<Index, 3>;

std::vector<double> grid_lines(double min, double max, int n, double stretch) {
  const int n_steps = (n - 1) / 2;
  const double growth = n_steps > 0 ? std::pow(stretch, 1.0 / n_steps) : 1;
  std::vector<double> lines(n + 1, 0.0);
  for (int i = 0; i < n; ++i) lines[i + 1] = lines[i] + std::pow(growth, std::min(i, n - 1 - i));
  const double length = lines[n];
  for (double& line : lines) line = min + (max - min) * (line / length);
  lines[n] = max;
  return lines;
}

// Visits from <= index < to, x fastest.
template <class Visit>
void for_each_index(const Triple& from, const Triple& to, Visit visit) {
  for (Index k = from[2]; k < to[2]; ++k) {
    for (Index j = from[1]; j < to[1]; ++j) {
      for (Index i = from[0]; i < to[0]; ++i) visit(Triple{i, j, k});
    }
  }
}

// The cells from <= index < to, x fastest.
struct Block {
  Triple from, to;

  Index size(int axis) const { return to[axis] - from[axis]; }
  GlobalIndex place_of(const Triple& at) const {
    return at[0] - from[0] + size(0) * (at[1] - from[1] + GlobalIndex{size(1)} * (at[2] - from[2]));
  }
};

// Halves the ranks, and the block across its longest side, until one rank is left. Returns that and
// its block. takes_lower(middle rank, axis, index of the cut) chooses the half.
template <class Choose>
std::pair<int, Block> descend(Block block, int n_ranks, Choose takes_lower) {
  int first = 0;
  for (int end = n_ranks; end - first > 1;) {
    const int axis =
        std::ranges::max(std::array{2, 1, 0}, {}, [&](int k) { return block.size(k); });
    const int middle = (first + end) / 2;
    const Index cut =
        block.from[axis] +
        static_cast<Index>(std::lround(1.0 * block.size(axis) * (middle - first) / (end - first)));
    const bool is_lower = takes_lower(middle, axis, cut);
    (is_lower ? end : first) = middle;
    (is_lower ? block.to : block.from)[axis] = cut;
  }
  return {first, block};
}

class BlockMaker {
 public:
  BlockMaker(const Box& box, int rank, int n_ranks)
      : is_flat_(box.dimension == 2),
        n_ranks_(n_ranks),
        whole_{{}, {box.cells[0], box.cells[1], is_flat_ ? 1 : box.cells[2]}},
        own_(
            descend(whole_, n_ranks, [&](int middle, int, Index) { return rank < middle; }).second),
        corners_(corners_of(own_)),
        mesh_{.name = "mesh.box",
              .dimension = box.dimension,
              .n_cells = own_.size(0) * own_.size(1) * own_.size(2)} {
    add_points(box);
    std::size_t n_faces = 0;
    for (int axis = 0; axis < box.dimension && mesh_.n_cells > 0; ++axis)
      n_faces += mesh_.n_cells + mesh_.n_cells / own_.size(axis);
    mesh_.owner.reserve(n_faces);
    mesh_.neighbour.reserve(n_faces);
    mesh_.face_points.reserve(n_faces, n_faces * (is_flat_ ? 2 : 4));
    mesh_.place.faces.reserve(n_ranks > 1 ? n_faces : 0);
    for_each_index(own_.from, own_.to, [&](const Triple& cell) { add_cell(cell); });
    mesh_.place.sort_foreign(mesh_.n_cells, {mesh_.neighbour});
    for (int side = 0; side < 2 * box.dimension; ++side) add_patch(side / 2, side % 2 == 1);
  }

  MeshShare result() && { return std::move(mesh_); }

 private:
  Block corners_of(const Block& cells) const {
    return {cells.from, {cells.to[0] + 1, cells.to[1] + 1, cells.to[2] + (is_flat_ ? 0 : 1)}};
  }

  void add_points(const Box& box) {
    if (mesh_.n_cells == 0) return;
    std::array<std::vector<double>, 3> lines{{{}, {}, {0.0}}};
    for (int axis = 0; axis < box.dimension; ++axis)
      lines[axis] = grid_lines(box.min[axis], box.max[axis], whole_.to[axis], box.stretch[axis]);
    mesh_.points.reserve(std::size_t{1} * corners_.size(0) * corners_.size(1) * corners_.size(2));
    const Block all = corners_of(whole_);
    for_each_index(corners_.from, corners_.to, [&](const Triple& at) {
      mesh_.points.emplace_back(lines[0][at[0]], lines[1][at[1]], lines[2][at[2]]);
      if (n_ranks_ > 1) mesh_.place.points.push_back(all.place_of(at));
    });
  }

  void add_cell(const Triple& cell) {
    if (n_ranks_ > 1) mesh_.place.cells.push_back(whole_.place_of(cell));
    for (int axis = 0; axis < mesh_.dimension; ++axis) {
      if (cell[axis] + 1 < whole_.to[axis]) add_interior_face(cell, axis, true);
      if (cell[axis] == own_.from[axis] && cell[axis] > 0) add_interior_face(cell, axis, false);
    }
  }

  void add_interior_face(const Triple& cell, int axis, bool upper) {
    add_face(cell, axis, upper);
    Triple next = cell;
    next[axis] += upper ? 1 : -1;
    if (upper && next[axis] < own_.to[axis])
      return mesh_.neighbour.push_back(static_cast<Index>(own_.place_of(next)));
    const auto [rank, block] =
        descend(whole_, n_ranks_, [&](int, int across, Index cut) { return next[across] < cut; });
    mesh_.neighbour.push_back(mesh_.n_cells + size_of(mesh_.place.foreign));
    mesh_.place.foreign.push_back({rank, static_cast<Index>(block.place_of(next))});
  }

  void add_face(const Triple& cell, int axis, bool upper) {
    const Triple strides{1, corners_.size(0), corners_.size(0) * corners_.size(1)};
    const Index corner = static_cast<Index>(corners_.place_of(cell)) + (upper ? strides[axis] : 0);
    if (is_flat_) {
      const Index other = corner + strides[1 - axis];
      mesh_.face_points.push_back(upper == (axis == 0) ? std::array{corner, other}
                                                       : std::array{other, corner});
    } else {
      const Index u = strides[(axis + (upper ? 1 : 2)) % 3];
      const Index v = strides[(axis + (upper ? 2 : 1)) % 3];
      mesh_.face_points.push_back(std::array{corner, corner + u, corner + u + v, corner + v});
    }
    mesh_.owner.push_back(static_cast<Index>(own_.place_of(cell)));
    if (n_ranks_ > 1)
      mesh_.place.faces.push_back(3 * corners_of(whole_).place_of(upper ? step(cell, axis) : cell) +
                                  axis);
  }

  static Triple step(Triple cell, int axis) {
    ++cell[axis];
    return cell;
  }

  void add_patch(int axis, bool upper) {
    Block layer = own_;
    layer.from[axis] = std::max(own_.from[axis], upper ? whole_.to[axis] - 1 : 0);
    layer.to[axis] = std::min(own_.to[axis], upper ? whole_.to[axis] : 1);
    const Index first = mesh_.n_faces();
    for_each_index(layer.from, layer.to, [&](const Triple& cell) { add_face(cell, axis, upper); });
    mesh_.patches.push_back(
        {fmt::format("{}{}", "xyz"[axis], upper ? "max" : "min"), first, mesh_.n_faces()});
  }

  bool is_flat_;
  int n_ranks_;
  Block whole_, own_, corners_;
  MeshShare mesh_;
};

void check_box(const Box& box) {
  for (int axis = 0; axis < box.dimension; ++axis) {
    const double length = box.max[axis] - box.min[axis];
    if (box.cells[axis] < 1 || !(length > 0 && length < max_coordinate && box.stretch[axis] > 0)) {
      throw input_error(
          "mesh.box: along {}, max must exceed min, and cells and stretch be positive",
          "xyz"[axis]);
    }
  }
}

}  // namespace

MeshShare box_block(const Box& box, int rank, int n_ranks) {
  return BlockMaker(box, rank, n_ranks).result();
}

MeshShare box_mesh(const Box& box, Communicator& ranks) {
  ranks.together([&] { check_box(box); });
  check_cell_count(box.n_cells(), box.dimension, "mesh.box", ranks);
  MeshShare share = box_block(box, ranks.rank(), ranks.size());
  share.place.communicator = &ranks;
  return share;
}

}  // namespace thalweg
