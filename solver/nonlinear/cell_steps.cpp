#include "solver/nonlinear/cell_steps.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

constexpr double outlier = 5;     // Times the root mean square of a field's step.
constexpr float reversal = 0.4F;  // The share of the larger of two steps that the other undoes.
constexpr float least_damping = 0.3F;
constexpr float most_damping = 3;
constexpr float damping_decay = 0.9F;

std::size_t place(const StepField& field, Index cell) {
  return field.first + static_cast<std::size_t>(cell) * field.stride;
}

float product(const StepField& field, Index cell, const float* a, const float* b) {
  a += place(field, cell);
  b += place(field, cell);
  float sum = a[0] * b[0];
  if (field.width > 1) sum += a[1] * b[1];
  if (field.width > 2) sum += a[2] * b[2];
  return sum;
}

}  // namespace

void CellSteps::watch(std::span<const float> step, std::vector<StepField> fields) {
  fields_ = std::move(fields);
  const float* now = step.data();
  std::vector<double> squares;
  std::vector<float> peaks;
  for (const StepField field : fields_) {
    double sum = 0;
    float peak = 0;
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const float square = product(field, cell, now, now);
      sum += square;
      peak = square > peak ? square : peak;
    }
    peaks.push_back(peak);
    squares.push_back(sum);
  }
  squares.push_back(n_cells_);
  communicator_.sum(squares);

  damping_.resize(n_cells_, 0.0F);
  last_step_.resize(step.size(), 0.0F);
  for (float& damping : damping_) damping = damping > 1e-3F ? damping_decay * damping : 0;
  const float* last = last_step_.data();
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    StepField& field = fields_[k];
    const double unusual = outlier * std::sqrt(squares[k] / squares.back());
    field.bound = std::max(field.bound, unusual);
    const double least_square = std::pow(std::max(field.large, unusual), 2);
    for (Index cell = 0; cell < n_cells_ && peaks[k] > least_square; ++cell) {
      const float square = product(field, cell, now, now);
      if (!(square > least_square)) continue;
      const float larger = std::max(square, product(field, cell, last, last));
      if (square > field.bound * field.bound ||
          product(field, cell, now, last) < -reversal * larger)
        damping_[cell] = std::clamp(2 * damping_[cell], least_damping, most_damping);
    }
  }
  std::ranges::copy(step, last_step_.begin());
}

void CellSteps::cut(std::span<float> step) const {
  for (const StepField field : fields_) {
    for (Index cell = 0; cell < n_cells_; ++cell) {
      const float square = product(field, cell, step.data(), step.data());
      if (!(square > field.bound * field.bound)) continue;
      const auto share = static_cast<float>(field.bound / std::sqrt(square));
      for (int k = 0; k < field.width; ++k) step[place(field, cell) + k] *= share;
    }
  }
}

void CellSteps::clear() {
  fields_.clear();
  last_step_.clear();
  damping_.clear();
}

}  // namespace thalweg
