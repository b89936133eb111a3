// Anderson acceleration (Anderson 1965; Walker and Ni 2011) of an iteration x += f(x).
//
// Of the recent iterates it takes the combination whose f is least, and steps on from there. It
// sees only steps, never x itself, so single precision serves at any tolerance.
#pragma once

#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/communicator.hpp"

namespace thalweg {

class Anderson {
 public:
  explicit Anderson(Communicator& communicator) : communicator_(communicator) {}

  // Replaces f(x) by the accelerated step. The last entries of f count in its size by `weights`,
  // which may vary with x. Collective.
  void accelerate(std::span<float> step, std::span<const float> weights = {});
  // To be told the step that was really taken, before the next is accelerated. The history
  // grows to `depth` steps, and takes its memory only then.
  void record(std::span<const float> step, int depth);
  void clear();

 private:
  std::vector<double> update_products(std::span<const float> f, std::span<const float> weights);
  std::vector<double> fit(const std::vector<double>& overlaps) const;

  Communicator& communicator_;
  int n_columns_ = 0;
  Array<float> last_f_;
  Array<float> last_weights_;
  // The changes in weighted f, and in x + f, from one iterate to the next; the oldest first.
  std::vector<Array<float>> f_changes_;
  std::vector<Array<float>> g_changes_;
  std::vector<std::vector<double>> gram_;  // The lower triangle of the f_changes_' products.
};

}  // namespace thalweg
