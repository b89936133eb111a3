// How the K-cycle combines its two coarse cycles, x = a x1 + b x2 (Notay and Vassilevski 2008).
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "linalg/parallel/communicator.hpp"

namespace thalweg {

// On a level that several ranks share, the inner products of each visit would cost two reductions.
// There the second cycle corrects the plain first, as in a W-cycle, and a and b are those that
// would have been best at the same visit of the last application. Its products ride on the Krylov
// method's next reduction.
class LaggedSteps {
 public:
  // With the test vectors t: (t1, A x1), (t1, r), (t2, A x1), (t2, A x2) and (t2, r - A x1).
  using Products = std::array<double, 5>;

  // Around each application. Collective.
  void begin(Communicator& ranks);
  void end(Communicator& ranks);

  // Returns a and b for the next visit, given this rank's part of its products.
  std::array<double, 2> visit(const Products& products);

 private:
  std::vector<double> products_;
  std::shared_ptr<Rider> sums_;
  std::vector<std::array<double, 2>> steps_;
};

// a and b, where x2 answers the residual r - first_step A x1 of the `products`.
std::array<double, 2> best_steps(const LaggedSteps::Products& products, double first_step);

}  // namespace thalweg
