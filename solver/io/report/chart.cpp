#include "solver/io/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

constexpr int plot_width = 360;
constexpr int plot_height = 220;
constexpr int subpixels = 10;
constexpr std::size_t most_marks = 100;
// After Okabe and Ito, to be told apart with any colour vision.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                             "#e69f00", "#56b4e9", "#333333", "#999933"};

struct ChartAxis {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();
  double step = 1;

  void include(double value) {
    if (!(std::abs(value) < 1e150)) return;
    min = std::min(min, value);
    max = std::max(max, value);
  }

  // Chooses ticks of 1, 2 or 5 times a power of ten, at least `min_step` apart.
  void choose_ticks(double min_step, bool ends_on_ticks) {
    const double magnitude = std::max(std::abs(min), std::abs(max));
    if (max - min <= 1e-5 * magnitude || magnitude < 1e-150) {
      const double margin = magnitude < 1e-150 ? 1 : 1e-3 * magnitude;
      min -= margin;
      max += margin;
    }
    const double wanted = std::max(min_step, (max - min) / 6);
    const double power = std::pow(10, std::floor(std::log10(wanted)));
    step = power * (wanted > 5 * power ? 10 : wanted > 2 * power ? 5 : wanted > power ? 2 : 1);
    if (!ends_on_ticks) return;
    min = step * std::floor(min / step);
    max = step * std::ceil(max / step);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    for (auto i = std::llround(std::ceil(min / step - 1e-6)); i * step <= max + 1e-6 * step; ++i) {
      values.push_back(i * step);
    }
    return values;
  }

  long pixel(double value, int size) const {
    return std::lround(size * std::clamp((value - min) / (max - min), -10.0, 10.0));
  }
};

// Of each run of points in one column of pixels, only the lowest and the highest are drawn.
std::string path_of(const Series& series, const ChartAxis& x, const ChartAxis& y) {
  std::string path;
  bool is_drawing = false;
  for (std::size_t i = 0; i < series.y.size();) {
    if (!std::isfinite(series.y[i])) {
      is_drawing = false;
      ++i;
      continue;
    }
    const auto first = series.y.begin() + i;
    const long column = x.pixel(series.x[i], plot_width);
    while (i < series.y.size() && std::isfinite(series.y[i]) &&
           x.pixel(series.x[i], plot_width) == column) {
      ++i;
    }
    const auto [low, high] = std::minmax_element(first, series.y.begin() + i);
    for (const auto point : {std::min(low, high), std::max(low, high)}) {
      fmt::format_to(std::back_inserter(path), "{}{} {}", is_drawing ? "L" : "M",
                     x.pixel(series.x[point - series.y.begin()], subpixels * plot_width),
                     subpixels * plot_height - y.pixel(*point, subpixels * plot_height));
      if (!std::exchange(is_drawing, true)) path += "h0";  // So that a lone point shows.
      if (low == high) break;
    }
  }
  return path;
}

std::string marks_of(const Series& series, const ChartAxis& x, const ChartAxis& y) {
  std::string path;
  for (std::size_t i = 0; i < series.y.size() && series.y.size() <= most_marks; ++i) {
    if (!std::isfinite(series.x[i] + series.y[i])) continue;
    path += fmt::format("M{} {}h0", x.pixel(series.x[i], subpixels * plot_width),
                        subpixels * plot_height - y.pixel(series.y[i], subpixels * plot_height));
  }
  return path;
}

std::string x_text(const Chart& chart, double tick) {
  if (chart.x_names.empty())
    return fmt::format("{}{:.6g}", chart.is_logarithmic_in_x ? "1e" : "", tick);
  const auto place = static_cast<std::size_t>(std::lround(tick));
  const std::string name = place < chart.x_names.size() ? chart.x_names[place] : "";
  const std::size_t room = 56 / std::min<std::size_t>(chart.x_names.size(), 7);
  return escape_xml(name.size() > room ? "…" + name.substr(name.size() - room) : name);
}

std::string grid_of(const ChartAxis& x, const ChartAxis& y, const Chart& chart) {
  std::string svg;
  for (const double tick : x.ticks()) {
    svg += fmt::format(
        R"(<path d="M{0} 0V{1}"/><text x="{0}" y="{2}" text-anchor="middle">{3}</text>)",
        x.pixel(tick, plot_width), plot_height, plot_height + 16, x_text(chart, tick));
  }
  for (const double tick : y.ticks()) {
    svg += fmt::format(
        R"(<path d="M0 {0}H{1}"/><text x="-6" y="{0}" dy="4" text-anchor="end">{2}{3:.6g}</text>)",
        plot_height - y.pixel(tick, plot_height), plot_width, chart.is_logarithmic ? "1e" : "",
        tick);
  }
  return svg;
}

}  // namespace

std::string chart_html(const Chart& chart) {
  std::vector<Series> all = chart.series;
  ChartAxis x;
  ChartAxis y;
  for (Series& series : all) {
    for (std::size_t i = 0; i < series.y.size(); ++i) {
      if (chart.is_logarithmic) series.y[i] = std::log10(series.y[i]);
      if (chart.is_logarithmic_in_x) series.x[i] = std::log10(series.x[i]);
      x.include(series.x[i]);
      if (!chart.skips_start || i >= series.y.size() / 5) y.include(series.y[i]);
    }
  }
  if (y.min > y.max || x.min > x.max) return "";
  if (chart.has_marks) {
    const double margin = chart.x_names.empty() ? 0.03 * (x.max - x.min) : 0.4;
    x = {x.min - margin, x.max + margin};
  }
  x.choose_ticks(chart.is_logarithmic_in_x || !chart.x_names.empty() ? 1 : 0, false);
  y.choose_ticks(chart.is_logarithmic ? 1 : 0, true);
  std::string lines;
  std::string legend;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const char* colour = colours[i % colours.size()];
    lines += fmt::format(R"(<path stroke="{}" d="{}"/>)", colour, path_of(all[i], x, y));
    if (chart.has_marks)
      lines += fmt::format(R"(<path class="marks" stroke="{}" d="{}"/>)", colour,
                           marks_of(all[i], x, y));
    if (all[i].name.empty()) continue;
    legend += fmt::format(R"(<span><i style="background:{}"></i>{}</span> )", colour,
                          escape_xml(all[i].name));
  }
  return fmt::format(
      R"svg(<figure class="chart"><figcaption>{0}</figcaption>
<svg viewBox="-72 -10 {1} {2}" role="img" aria-label="{0}"><g class="grid">{3}</g>
<svg width="{4}" height="{5}"{11}><g class="lines" transform="scale(0.1)">{6}</g></svg>
<text x="{7}" y="{8}" text-anchor="middle">{9}</text></svg>
<div class="legend">{10}</div></figure>
)svg",
      escape_xml(chart.title), plot_width + 92, plot_height + 50, grid_of(x, y, chart), plot_width,
      plot_height, lines, plot_width / 2, plot_height + 34, escape_xml(chart.x_label), legend,
      chart.has_marks ? R"( overflow="visible")" : "");
}

}  // namespace thalweg
