#include "linalg/parallel/layout.hpp"

#include <limits>

namespace thalweg {

Layout Layout::even(Communicator& communicator, GlobalIndex n_entries) {
  Layout layout;
  layout.communicator_ = &communicator;
  const int n = communicator.size();
  for (int rank = 0; rank <= n; ++rank)
    layout.offsets_.push_back(n_entries / n * rank + n_entries % n * rank / n);
  return layout;
}

// By the quantiles of a regular sample.
Layout Layout::balancing(Communicator& communicator, std::span<const GlobalIndex> keys) {
  constexpr GlobalIndex samples_per_rank = 64;
  const int n = communicator.size();
  const GlobalIndex stride = 1 + communicator.sum(std::ssize(keys)) / (samples_per_rank * n);
  std::vector<GlobalIndex> samples;
  for (GlobalIndex k = stride / 2; k < std::ssize(keys); k += stride) samples.push_back(keys[k]);
  samples = communicator.gather(samples);
  std::ranges::sort(samples);
  Layout layout;
  layout.communicator_ = &communicator;
  layout.offsets_.assign(n + 1, std::numeric_limits<GlobalIndex>::max());
  layout.offsets_[0] = std::numeric_limits<GlobalIndex>::min();
  for (int rank = 1; rank < n && !samples.empty(); ++rank)
    layout.offsets_[rank] = samples[samples.size() * rank / n];
  communicator.broadcast(layout.offsets_);
  return layout;
}

}  // namespace thalweg
