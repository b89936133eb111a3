// General sparse matrices in double precision, distributed by rows. Unlike BlockMatrix they may be
// rectangular and of any structure. Whatever makes or applies one is collective.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/operator.hpp"
#include "linalg/parallel/halo.hpp"
#include "linalg/parallel/layout.hpp"

namespace thalweg {

using Vector = Array<double>;
using Inverse = std::unique_ptr<Operator<double>>;  // Exact or approximate.

// Compressed rows.
struct SparseRows {
  Array<Index> starts{0};
  Array<Index> columns;
  Vector values;

  Index size() const { return size_of(starts) - 1; }
  void add(Index column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(size_of(columns)); }
  // Calls visit(column, value) along a row.
  template <class Visit>
  void for_each(Index row, Visit visit) const {
    for (Index k = starts[row]; k < starts[row + 1]; ++k) visit(columns[k], values[k]);
  }
  // Sorts each row by column, and adds up repeated entries.
  void tidy();
};

struct Triplet {
  GlobalIndex row;
  GlobalIndex column;
  double value;
};

class SparseMatrix final : public Operator<double> {
 public:
  SparseMatrix() = default;
  // Column n_owned + k of `rows` is the global column others[k], which may be owned too.
  SparseMatrix(Layout row_layout, Layout column_layout, SparseRows rows,
               const std::vector<GlobalIndex>& others = {});
  // Any rank may give entries of any row. Repeated ones add up, and zeros are kept.
  SparseMatrix(Layout row_layout, Layout column_layout, std::span<const Triplet> entries);

  const Layout& row_layout() const { return row_layout_; }
  const Layout& column_layout() const { return column_layout_; }
  Communicator& communicator() const { return row_layout_.communicator(); }
  Index n_rows() const { return rows_.size(); }
  Index n_owned_columns() const { return halo_.n_owned(); }

  // Columns ascend in a row: the owned ones, then the ghosts.
  const SparseRows& rows() const { return rows_; }
  const std::vector<GlobalIndex>& ghosts() const { return ghosts_; }
  GlobalIndex global_column(Index column) const {
    return column < n_owned_columns() ? column_layout_.first() + column
                                      : ghosts_[column - n_owned_columns()];
  }
  // A value for each owned column, followed by those of the ghosts.
  template <class T>
  Array<T> with_ghosts(std::span<const T> owned) const {
    Array<T> all(owned.begin(), owned.end());
    all.resize(halo_.n_total());
    halo_.exchange(all);
    return all;
  }
  const Halo& halo() const { return halo_; }

  void apply(std::span<const double> x, std::span<double> y) override { product(x, y); }
  // y = scale A x + keep y. With keep = 0 the old y is not read.
  void product(std::span<const double> x, std::span<double> y, double scale = 1,
               double keep = 0) const;
  void subtract_product(std::span<const double> x, std::span<double> y) const {
    product(x, y, -1, 1);
  }

  // Not collective.
  Vector diagonal() const;
  std::vector<Triplet> triplets() const;
  // Calls change(row, column, value&) for each entry.
  template <class Change>
  void transform(Change change) {
    for (Index i = 0; i < n_rows(); ++i) {
      for (Index k = rows_.starts[i]; k < rows_.starts[i + 1]; ++k) {
        change(i, rows_.columns[k], rows_.values[k]);
      }
    }
  }

 private:
  void resolve_columns(const std::vector<GlobalIndex>& others);

  Layout row_layout_;
  Layout column_layout_;
  SparseRows rows_;
  std::vector<GlobalIndex> ghosts_;  // Ascending.
  Halo halo_;
  mutable Vector extended_;
};

}  // namespace thalweg
