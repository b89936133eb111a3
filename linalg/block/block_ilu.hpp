// Block ILU(0) of each rank's own rows, A ~ (D + L) D^-1 (D + U), as preconditioner and smoother.
#pragma once

#include "linalg/block/block_matrix.hpp"

namespace thalweg {

struct IluSettings {
  // Where the pattern has no triangles, L and U are the matrix's own entries and only the pivots D
  // are stored. This takes that cheaper form on any pattern, as a packed matrix always does.
  bool pivots_only = false;
  // For a velocity and a pressure: raises the pivots where convection dominates. Plain sweeps
  // amplify errors there, as the pressure's effect reaches far downstream.
  bool is_steadied = false;
};

template <int N>
class BlockIlu final : public Preconditioner<float> {
 public:
  explicit BlockIlu(const BlockMatrix<N>& matrix, const IluSettings& settings = {});

  void update() override;
  void apply(std::span<const float> b, std::span<float> x) override;

  // x = damping M^-1 b. Adds each row's remaining residual b - A x to sums[group[row]].
  void start_and_restrict(std::span<const Point<N>> b, std::span<Point<N>> x, float damping,
                          const Index* group, Point<N>* sums);
  // x += damping M^-1 (b - A x), with b the right side and x the solution. If it `is_under_way`,
  // the caller has started the exchange of x.
  void smooth(std::span<const Point<N>> right_side, std::span<Point<N>> solution, float damping,
              bool is_under_way = false);

 private:
  // Calls `kernel` with what reads the matrix's couplings, and those of L and U.
  template <class Kernel>
  void with_factors(Kernel kernel) const;
  void measure_wind();
  void eliminate_row(Index i, Block<N>& pivot, Array<Index>& slot_of_column);
  template <class Blocks>
  void forward(Blocks l, const Point<N>* b, Point<N>* y) const;
  template <class Blocks, class Sink>
  void backward(Blocks u, Point<N>* y, Sink sink) const;

  const BlockMatrix<N>& a_;
  bool is_steadied_;
  Array<Block<N>> inverse_pivots_;
  Array<Block<N>> own_factors_;  // By slot; empty when L and U are those of the matrix.
  Array<Point<N>> work_;
  Array<Point<N>> ghost_products_;
};

}  // namespace thalweg
