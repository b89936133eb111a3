// Anderson acceleration (Anderson 1965; Walker and Ni 2011) of an iteration x += f(x).
//
// Of the recent iterates it takes the combination whose f is least, and steps on from there. It
// sees only steps, never x itself, so single precision serves at any tolerance.
//
// The fit needs only products between the f. So it keeps of each a sketch of fixed length, in which
// the entries are added up with random signs (Clarkson and Woodruff 2013).
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/parallel/communicator.hpp"

namespace thalweg {

class Anderson {
 public:
  explicit Anderson(Communicator& communicator) : communicator_(communicator) {}

  // Replaces f(x) by the accelerated step. The last entries of f count in its size by `weights`,
  // which may vary with x. The history grows to `depth` steps, and takes its memory only then.
  // Collective.
  void accelerate(std::span<float> step, int depth, std::span<const float> weights = {});
  // May come first, with the same f. Its reduction then rides on any between the two.
  void foresee(std::span<const float> step, std::span<const float> weights = {});
  // To be told the step that was really taken, before the next is accelerated.
  void record(std::span<const float> step);
  void clear();

 private:
  // The changes from one iterate to the next.
  struct Column {
    Array<float> f_change;  // Weighted, and sketched.
    Array<float> g_change;  // Of x + f.
  };

  Array<float> sketch(std::span<const float> f, std::span<const float> weights) const;
  std::vector<double> update_products();
  std::vector<double> fit(const std::vector<double>& overlaps) const;

  Communicator& communicator_;
  int n_columns_ = 0;
  std::optional<Array<float>> sketched_;  // Of the f that is foreseen.
  std::shared_ptr<Rider> products_;
  std::vector<Column> columns_;            // The oldest first. The newest still lacks the next f.
  std::vector<std::vector<double>> gram_;  // The lower triangle of the f_changes' products.
};

}  // namespace thalweg
