#include "solver/linear/point_blocks.hpp"

#include <algorithm>

#include "amg/point_amg.hpp"
#include "solver/linear/linear_solvers.hpp"

namespace thalweg {
namespace {

template <int N>
BlockMatrix<N> as_blocks(const SaddleSystem& system) {
  // A pattern of points must be symmetric.
  const SparseMatrix a = sum(system.matrix, 0, transpose(system.matrix));
  const Array<Index> node = a.with_ghosts<Index>(system.node);
  const Array<int> field = a.with_ghosts<int>(system.field);
  const Index n_points = a.n_rows() / N;
  std::vector<Address> ghosts = a.halo().sources();
  for (Index k = 0; k < size_of(ghosts); ++k) ghosts[k].index = node[a.n_rows() + k];
  Array<Entry> entries;
  for (Index i = 0; i < a.n_rows(); ++i) {
    a.rows().for_each(i, [&](Index j, double) {
      entries.push_back({node[i], j < a.n_rows() ? node[j] : n_points + j - a.n_rows()});
    });
  }
  Array<Index> slots;
  BlockMatrix<N> blocks(
      std::make_shared<Pattern>(a.communicator(), n_points, ghosts, entries, slots));
  auto slot = slots.begin();
  for (Index i = 0; i < a.n_rows(); ++i) {
    a.rows().for_each(i, [&](Index j, double value) {
      blocks[*slot++].add(field[i], field[j], static_cast<float>(value));
    });
  }
  return blocks;
}

template <int N>
class PointAmgInDouble final : public Operator<double> {
 public:
  PointAmgInDouble(const SaddleSystem& system, const AmgSettings& settings)
      : system_(system),
        blocks_(as_blocks<N>(system)),
        amg_(blocks_, settings),
        b_(blocks_.vector_size(), 0.0F),
        x_(b_.size(), 0.0F) {
    amg_.rebuild();
  }

  void apply(std::span<const double> b, std::span<double> x) override {
    const auto place = [&](std::size_t i) {
      return system_.node[i] * n_lanes<N> + system_.field[i];
    };
    for (std::size_t i = 0; i < b.size(); ++i) b_[place(i)] = static_cast<float>(b[i]);
    amg_.apply(b_, x_);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = x_[place(i)];
  }

 private:
  const SaddleSystem& system_;
  BlockMatrix<N> blocks_;
  PointAmg<N> amg_;
  Array<float> b_, x_;
};

}  // namespace

template <int N>
SaddleSystem as_saddle_system(const BlockMatrix<N>& blocks) {
  const Pattern& pattern = blocks.pattern();
  const Layout layout(pattern.communicator(), N * pattern.n_rows);
  std::vector<GlobalIndex> ghosts;
  for (const auto [rank, index] : pattern.halo.sources()) {
    for (int k = 0; k < N; ++k) ghosts.push_back(layout.first(rank) + N * index + k);
  }
  SaddleSystem system{.pressure_field = N - 1};
  SparseRows rows;
  rows.columns.reserve(std::size_t{N} * N * pattern.n_slots());
  rows.values.reserve(rows.columns.capacity());
  const Index first_ghost_slot = pattern.first_ghost_slot();
  for (Index i = 0, ghost_end = first_ghost_slot; i < pattern.n_rows; ++i) {
    const Index ghost_start = ghost_end;
    while (pattern.ghost_row[ghost_end - first_ghost_slot] == i) ++ghost_end;
    const std::array<std::array<Index, 3>, 4> runs{
        {// First slot, end, and shift of the columns.
         {pattern.lower_start[i], pattern.lower_start[i + 1], 0},
         {i, i + 1, 0},
         {pattern.upper_start[i], pattern.upper_start[i + 1], 0},
         {ghost_start, ghost_end, pattern.n_rows}}};
    for (int k = 0; k < N; ++k) {
      double couplings = 0;  // Of the last unknown.
      for (const auto [first, end, shift] : runs) {
        for (Index slot = first; slot < end; ++slot)
          couplings += slot == i ? 0 : blocks.at(slot)(k, N - 1);
      }
      for (const auto [first, end, shift] : runs) {
        for (Index slot = first; slot < end; ++slot) {
          for (int m = 0; m < N; ++m) {
            const double value =
                blocks.at(slot)(k, m) - (slot == i ? lane(blocks.level_mask(), m) * couplings : 0);
            if (value != 0) rows.add(N * (pattern.column[slot] + shift) + m, value);
          }
        }
      }
      rows.end_row();
      system.field.push_back(k);
      system.node.push_back(i);
    }
  }
  system.matrix = SparseMatrix(layout, layout, std::move(rows), ghosts);
  return system;
}

template SaddleSystem as_saddle_system(const BlockMatrix<3>&);
template SaddleSystem as_saddle_system(const BlockMatrix<4>&);

Inverse point_amg(const SaddleSystem& system, const AmgChoices& choices) {
  const int n_fields = system.pressure_field + 1;
  if (!system.is_colocated() || n_fields > 4) {
    throw unsuitable(
        "point-based multigrid needs all unknowns at every node, as in co-located finite volumes; "
        "use silu, lsc or msimpler");
  }
  const AmgSettings settings = default_multigrid(n_fields == 4 ? 3 : 2, choices);
  if (n_fields == 1) return std::make_unique<PointAmgInDouble<1>>(system, settings);
  if (n_fields == 2) return std::make_unique<PointAmgInDouble<2>>(system, settings);
  if (n_fields == 3) return std::make_unique<PointAmgInDouble<3>>(system, settings);
  return std::make_unique<PointAmgInDouble<4>>(system, settings);
}

}  // namespace thalweg
