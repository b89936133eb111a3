#include "amg/k_cycle.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {

std::array<double, 2> best_steps(const LaggedSteps::Products& products, double first_step) {
  const auto [square1, load1, mixed, square2, rest2] = products;
  const double step1 = load1 / square1, overlap = mixed / square1;
  const double curvature = square2 - overlap * mixed;
  const double step2 =
      curvature > 1e-5 * square2 ? (rest2 + (first_step - step1) * mixed) / curvature : 0;
  return {step1 - overlap * step2, step2};
}

void LaggedSteps::begin(Communicator& ranks) {
  products_.clear();
  if (!sums_) return;
  const std::vector<double>& sums = ranks.arrival(*sums_);
  Products products;
  for (std::size_t k = 0; k < sums.size() / products.size(); ++k) {
    std::copy_n(&sums[k * products.size()], products.size(), products.begin());
    const std::array<double, 2> steps = best_steps(products, 1);
    if (products[0] > 0 && std::isfinite(steps[0] + steps[1])) steps_[k] = steps;
  }
  sums_.reset();
}

void LaggedSteps::end(Communicator& ranks) {
  if (!products_.empty()) sums_ = ranks.defer(products_, Reduction::sum);
}

std::array<double, 2> LaggedSteps::visit(const Products& products) {
  const std::size_t k = products_.size() / products.size();
  products_.insert(products_.end(), products.begin(), products.end());
  if (k == steps_.size()) steps_.push_back({1, 1});
  return steps_[k];
}

}  // namespace thalweg
