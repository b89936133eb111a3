#pragma once

#include <string>
#include <vector>

namespace thalweg {

constexpr std::size_t max_series = 8;  // That can be told apart.
constexpr std::size_t max_chart_bytes =
    400'000;  // A section ends with the chart that exceeds this.

struct Series {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;  // The line has a gap where this is not finite.
};

struct Chart {
  std::string title;
  std::string x_label;
  std::vector<Series> series;
  bool is_logarithmic = false;  // In y.
  // Whether y is scaled without the first fifth of each series, so that a start-up does not hide
  // the rest.
  bool skips_start = false;
  bool has_marks = false;  // At its points.
  bool is_logarithmic_in_x = false;
  std::vector<std::string> x_names;  // If given, of x = 0, 1, ...
};

// An HTML figure with an SVG line chart, whose size does not grow with the number of points.
// Empty if there is nothing to draw.
std::string chart_html(const Chart& chart);

}  // namespace thalweg
