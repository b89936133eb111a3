// Incomplete factorizations (D + L) D^-1 (D + U) of each rank's own rows and columns, as Segal and
// Vuik (1995) define them.
#pragma once

#include <memory>

#include "linalg/sparse/sparse_matrix.hpp"

namespace thalweg {

enum class IluKind {
  ilu0,  // The product equals the matrix wherever that has an entry, even a zero one.
  ilud   // L and U are the matrix's own, and the product equals it on the diagonal.
};

class Ilu final : public Operator<double> {
 public:
  // Columns beyond the rows are ignored. `order` lists the rows in the order of their elimination;
  // if empty, they keep theirs. The diagonal is taken times 1 + `shift`.
  Ilu(const SparseRows& matrix, IluKind kind, Array<Index> order = {}, double shift = 0);

  void apply(std::span<const double> b, std::span<double> x) override;
  // Zero pivots, which were replaced by the largest entry of their rows.
  Index n_zero_pivots() const { return n_zero_pivots_; }
  // Pivots whose sign is opposite to that of the matrix's diagonal.
  Index n_reversed_pivots() const { return n_reversed_pivots_; }

 private:
  void factorize(const SparseRows& ordered, IluKind kind, double shift);

  Array<Index> order_;
  SparseRows lower_;  // L D^-1
  SparseRows upper_;
  Vector inverse_pivots_;
  Vector work_;
  Index n_zero_pivots_ = 0;
  Index n_reversed_pivots_ = 0;
};

// Outside M-matrices, as for quadratic elements on stretched grids, dropping fill can drive pivots
// through zero, and the factors' inverses then grow without bound. This takes the first of a few
// growing shifts that reverses no pivot, starting with none; if all do, it takes none.
std::unique_ptr<Ilu> stable_ilu(const SparseRows& matrix, IluKind kind,
                                const Array<Index>& order = {});

}  // namespace thalweg
