#pragma once

#include <array>
#include <string>
#include <vector>

#include "solver/case/csv.hpp"
#include "solver/case/scatter.hpp"

namespace thalweg {

// A column of a table as a function of its columns x, y, z and t. Where the rows form a full grid
// in those that vary, it is linear between them and constant beyond. Else they are scattered
// points, a set for each time.
class Profile {
 public:
  // With `along` (one of x y z t, or `flow` in place of x), the other coordinates of the table are
  // ignored.
  Profile(const CsvTable& table, const std::string& column, const std::string& along = "");

  double operator()(const std::array<double, 4>& position_and_time) const;
  bool uses(const std::string& coordinate) const;

 private:
  struct Axis {
    int coordinate;
    std::vector<double> knots;
  };

  void scatter(const CsvTable& table, const std::vector<double>& values,
               const std::vector<std::array<double, 4>>& places);
  double interpolate(const std::array<double, 4>& point, std::size_t axis, std::size_t row) const;

  std::vector<Axis> axes_;
  std::vector<double> values_;  // On a grid, with the last axis fastest.
  std::vector<Scatter> scatters_;
};

}  // namespace thalweg
