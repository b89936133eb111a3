#include "linalg/sparse/sparse_matrix.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg {

void SparseRows::tidy() {
  std::vector<std::pair<Index, double>> row;
  Index n_kept = 0;
  for (Index i = 0, first = 0; i < size(); ++i) {
    const Index end = starts[i + 1];
    if (!std::is_sorted(columns.begin() + first, columns.begin() + end)) {
      row.clear();
      for (Index k = first; k < end; ++k) row.emplace_back(columns[k], values[k]);
      std::ranges::sort(row);
      for (Index k = first; k < end; ++k) std::tie(columns[k], values[k]) = row[k - first];
    }
    for (; first < end; ++first) {
      if (n_kept > starts[i] && columns[n_kept - 1] == columns[first]) {
        values[n_kept - 1] += values[first];
        continue;
      }
      columns[n_kept] = columns[first];
      values[n_kept++] = values[first];
    }
    starts[i + 1] = n_kept;
  }
  columns.resize(n_kept);
  values.resize(n_kept);
}

SparseMatrix::SparseMatrix(Layout row_layout, Layout column_layout, SparseRows rows,
                           const std::vector<GlobalIndex>& others)
    : row_layout_(std::move(row_layout)),
      column_layout_(std::move(column_layout)),
      rows_(std::move(rows)) {
  resolve_columns(others);
}

SparseMatrix::SparseMatrix(Layout row_layout, Layout column_layout,
                           std::span<const Triplet> entries)
    : row_layout_(std::move(row_layout)), column_layout_(std::move(column_layout)) {
  std::vector<std::vector<Triplet>> outgoing(communicator().size());
  for (const Triplet& entry : entries) {
    if (!row_layout_.owns(entry.row))
      outgoing[row_layout_.address(entry.row).rank].push_back(entry);
  }
  const auto incoming = communicator().all_to_all(outgoing);
  const GlobalIndex first_row = row_layout_.first();
  const Index n_owned_rows = row_layout_.n_owned();
  const auto for_each_own = [&](auto visit) {
    for (const Triplet& entry : entries) {
      if (entry.row >= first_row && entry.row < first_row + n_owned_rows) visit(entry);
    }
    for (const auto& part : incoming) std::ranges::for_each(part, visit);
  };
  Array<Index>& starts = rows_.starts;
  starts.assign(n_owned_rows + 2, 0);
  for_each_own([&](const Triplet& entry) { ++starts[entry.row - first_row + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  rows_.columns.resize(starts.back());
  rows_.values.resize(starts.back());
  std::vector<GlobalIndex> others;
  const GlobalIndex first_column = column_layout_.first();
  const Index n_owned = column_layout_.n_owned();
  for_each_own([&](const Triplet& entry) {
    GlobalIndex column = entry.column - first_column;
    if (column < 0 || column >= n_owned) {
      column = n_owned + size_of(others);
      others.push_back(entry.column);
    }
    const Index k = starts[entry.row - first_row + 1]++;
    rows_.columns[k] = static_cast<Index>(column);
    rows_.values[k] = entry.value;
  });
  starts.pop_back();
  resolve_columns(others);
}

// The ghosts are the other ranks' columns that are in use.
void SparseMatrix::resolve_columns(const std::vector<GlobalIndex>& others) {
  const Index n_owned = column_layout_.n_owned();
  for (const Index column : rows_.columns) {
    if (column >= n_owned && !column_layout_.owns(others[column - n_owned])) {
      ghosts_.push_back(others[column - n_owned]);
    }
  }
  std::ranges::sort(ghosts_);
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  for (Index& column : rows_.columns) {
    if (column < n_owned) continue;
    const GlobalIndex id = others[column - n_owned];
    column = static_cast<Index>(
        column_layout_.owns(id)
            ? id - column_layout_.first()
            : n_owned + (std::ranges::lower_bound(ghosts_, id) - ghosts_.begin()));
  }
  rows_.tidy();
  std::vector<Address> sources;
  sources.reserve(ghosts_.size());
  for (const GlobalIndex id : ghosts_) sources.push_back(column_layout_.address(id));
  halo_ = Halo(communicator(), n_owned, std::move(sources));
}

void SparseMatrix::product(std::span<const double> x, std::span<double> y, double scale,
                           double keep) const {
  halo_.start(x);
  if (!ghosts_.empty()) {
    extended_.resize(halo_.n_total());
    std::ranges::copy(x, extended_.begin());
    halo_.finish(extended_);
    x = extended_;
  }
  for (Index i = 0; i < n_rows(); ++i) {
    double sum = 0;
    rows_.for_each(i, [&](Index j, double value) { sum += value * x[j]; });
    y[i] = scale * sum + (keep == 0 ? 0 : keep * y[i]);
  }
}

Vector SparseMatrix::diagonal() const {
  Vector result(n_rows(), 0.0);
  for (Index i = 0; i < n_rows(); ++i) {
    rows_.for_each(i, [&](Index j, double value) { result[i] += j == i ? value : 0; });
  }
  return result;
}

std::vector<Triplet> SparseMatrix::triplets() const {
  std::vector<Triplet> entries;
  entries.reserve(rows_.values.size());
  for (Index i = 0; i < n_rows(); ++i) {
    const GlobalIndex row = row_layout_.first() + i;
    rows_.for_each(i, [&](Index j, double value) {
      entries.push_back({row, global_column(j), value});
    });
  }
  return entries;
}

}  // namespace thalweg
