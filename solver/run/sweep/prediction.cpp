#include "solver/run/sweep/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace thalweg {
namespace {

constexpr int most_states = 4;
constexpr double shrinking_term = 0.5;
constexpr double farthest_reach = 3;  // Of the first term, in the spacing of its two states.
constexpr double largest_factor = 4;  // By which a positive field may leave its nearest value.

Array<double> all_values(const SavedState& state, const std::vector<std::string>& logarithmic) {
  Array<double> all;
  for (const auto& [name, width, values] : state.cell_arrays) {
    const bool is_positive = std::ranges::count(logarithmic, name) > 0;
    for (const double value : values)
      all.push_back(is_positive ? std::log(std::max(value, 1e-300)) : value);
  }
  for (const NamedValue& number : state.numbers) all.push_back(number.value);
  return all;
}

bool have_same_parts(const SavedState& a, const SavedState& b) {
  return std::ranges::equal(a.cell_arrays, b.cell_arrays, {}, &CellField::name, &CellField::name) &&
         std::ranges::equal(a.numbers, b.numbers, {}, &NamedValue::name, &NamedValue::name);
}

// The L2 norm of a flattened state's velocity.
double velocity_norm(const SavedState& frame, const Array<double>& all, Communicator& ranks) {
  double sum = 0;
  const double* first = all.data();
  for (const auto& [name, width, values] : frame.cell_arrays) {
    if (name == "velocity") sum = std::inner_product(first, first + values.size(), first, 0.0);
    first += values.size();
  }
  return std::sqrt(ranks.sum(sum));
}

}  // namespace

// In Newton's form, the term of state k is f[x_0 .. x_k] (0 - x_0) ... (0 - x_k-1).
SavedState predict(std::span<const double> offsets, const std::function<SavedState(int)>& state_at,
                   const std::vector<std::string>& logarithmic, Communicator& ranks) {
  SavedState state = state_at(0);
  if (offsets.size() < 2 ||
      std::abs(offsets[0]) > farthest_reach * std::abs(offsets[1] - offsets[0]))
    return state;
  std::vector<Array<double>> differences{all_values(state, logarithmic)};  // f[x_0 .. x_k]
  Array<double> change(differences[0].size(), 0.0);
  double product = 1, last_term = INFINITY;
  for (int k = 1; k < std::min(most_states, size_of(offsets)); ++k) {
    const SavedState next = state_at(k);
    if (!have_same_parts(state, next)) break;
    Array<double> difference = all_values(next, logarithmic);
    for (int j = 0; j < k; ++j) {
      for (std::size_t i = 0; i < difference.size(); ++i)
        difference[i] = (difference[i] - differences[j][i]) / (offsets[k] - offsets[j]);
    }
    product *= -offsets[k - 1];
    const double term = std::abs(product) * velocity_norm(state, difference, ranks);
    if (!(term <= shrinking_term * last_term)) break;
    last_term = term;
    for (std::size_t i = 0; i < change.size(); ++i) change[i] += product * difference[i];
    differences.push_back(std::move(difference));
  }
  const double* step = change.data();
  const double most = std::log(largest_factor);
  for (auto& [name, width, values] : state.cell_arrays) {
    const bool is_positive = std::ranges::count(logarithmic, name) > 0;
    for (double& value : values) {
      value = is_positive ? value * std::exp(std::clamp(*step, -most, most)) : value + *step;
      ++step;
    }
  }
  for (NamedValue& number : state.numbers) number.value += *step++;
  return state;
}

}  // namespace thalweg
