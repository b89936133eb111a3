#include "solver/io/report/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/io/report/framing.hpp"
#include "solver/io/report/page.hpp"
#include "solver/io/report/png.hpp"
#include "solver/io/results/escape.hpp"

namespace thalweg {
namespace {

constexpr int n_colours = 96;
constexpr std::size_t max_picture_bytes = 900'000;  // Of all; no further view is begun beyond it.

std::vector<std::uint8_t> palette() {
  std::vector<std::uint8_t> bytes(3, 0);
  for (int i = 0; i < n_colours; ++i) {
    const double place = (i + 0.5) / n_colours * (colour_scale.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    for (int channel = 0; channel < 3; ++channel) {
      bytes.push_back(static_cast<std::uint8_t>(std::lerp(
          colour_scale[below][channel], colour_scale[below + 1][channel], place - below)));
    }
  }
  return bytes;
}

// All ranks' runs, with their slots counted over all ranks.
Array<PixelRun> gather_runs(Raster& raster, Communicator& communicator) {
  const GlobalIndex first_slot = communicator.offsets(size_of(raster.cells))[communicator.rank()];
  for (PixelRun& run : raster.runs) run.slot += static_cast<Index>(first_slot);
  return communicator.size() == 1 ? std::move(raster.runs) : communicator.gather(raster.runs);
}

// NaN in a solid, which has nothing but its temperature.
std::vector<double> values_in(const Raster& raster, const Mesh& mesh, const CellField& field) {
  const bool is_of_fluid = field.name != "temperature";
  std::vector<double> values(raster.cells.size());
  std::ranges::transform(raster.cells, values.begin(), [&](Index cell) {
    return is_of_fluid && mesh.is_solid(cell) ? NAN : field.size_in(cell);
  });
  return values;
}

std::pair<double, double> extremes_of(const std::vector<double>& values) {
  double least = NAN, most = NAN;
  for (const double value : values) {
    if (value < least || std::isnan(least)) least = value;
    if (value > most || std::isnan(most)) most = value;
  }
  return {least, most};
}

std::pair<double, double> colour_range(const Array<PixelRun>& runs,
                                       const std::vector<double>& values, double clipped_share) {
  constexpr Index pixels_per_sample = 97;
  std::vector<double> samples;
  Index n_pixels = 0;
  for (std::size_t i = 0; clipped_share > 0 && i < runs.size(); ++i) {
    for (n_pixels += runs[i].n_pixels; n_pixels > 0; n_pixels -= pixels_per_sample) {
      if (!std::isnan(values[runs[i].slot])) samples.push_back(values[runs[i].slot]);
    }
  }
  if (samples.empty()) return extremes_of(values);
  std::ranges::sort(samples);
  const auto n_clipped = static_cast<std::size_t>(clipped_share * samples.size());
  return {samples[n_clipped], samples[samples.size() - 1 - n_clipped]};
}

std::string direction_text(const Vec3& direction) {
  for (int axis = 0; axis < 3; ++axis) {
    if (direction[axis] == 1) return {"xyz"[axis]};
    if (direction[axis] == -1) return {'-', "xyz"[axis]};
  }
  return fmt::format("({:.3g})", fmt::join((direction + Vec3()).components, ", "));
}

std::string place_text(const View& view, int dimension) {
  const auto shown = [&](double value) {
    return std::abs(value) < 1e-5 * view.window.diagonal() ? 0 : value;
  };
  const auto span = [&](int k) {
    return fmt::format("{} from {:.4g} to {:.4g}", direction_text(k == 0 ? view.across : view.up),
                       shown(view.window.min[k]), shown(view.window.max[k]));
  };
  const std::string text = span(0) + " across, and " + span(1) + " upwards (in m)";
  if (dimension == 2) return "Cell values, with " + text;
  return fmt::format("Cell values at {} = {:.4g}, with {}", direction_text(view.plane.normal),
                     shown(dot(view.plane.point, view.plane.normal)), text);
}

// An end of a colour bar, to three digits of the bar's span.
std::string end_text(double value, double span) {
  if (!std::isnormal(span)) return fmt::format("{:.6g}", value);
  const double step = std::pow(10, std::floor(std::log10(span)) - 2);
  const double n_steps = std::round(value / step);
  return fmt::format("{:.9g}", n_steps == 0 ? 0 : n_steps * step);
}

std::string figure_html(const FieldInfo& subject, const View& view, const Array<PixelRun>& runs,
                        const std::vector<double>& values, const std::optional<Vec3>& mark) {
  const auto [low, high] = colour_range(runs, values, subject.clipped_share);
  const auto [least, most] = extremes_of(values);
  if (std::isnan(least)) return "";
  const double colours_per_unit = high > low ? n_colours / (high - low) : 0;
  std::vector<std::uint8_t> pixels(static_cast<std::size_t>(view.width) * view.height, 0);
  for (const PixelRun& run : runs) {
    if (std::isnan(values[run.slot])) continue;
    const double colour = (values[run.slot] - low) * colours_per_unit;
    std::fill_n(&pixels[run.first_pixel], run.n_pixels,
                1 + static_cast<int>(colour > 0 ? std::min(colour, n_colours - 1.0) : 0));
  }
  const std::string ring =
      mark ? fmt::format(R"(<b class="ring" style="left:{:.1f}%;top:{:.1f}%"></b>)",
                         100 * view.column_of(*mark) / view.width,
                         100 * view.row_of(*mark) / view.height)
           : "";
  return fmt::format(
      R"html(<figure class="picture" style="width:{0}px"><figcaption>{1}</figcaption>
<div style="max-width:{2}px"><img alt="{1}" src="{3}">{4}</div>
{5}
<div class="scale"><span>{6}{7}</span><span>{8}{9}</span></div></figure>
)html",
      std::max(view.width, 240), subject.title + ", " + subject.unit, view.width,
      png_data_url(pixels, view.width, palette()), ring, colour_bar_html(), low > least ? "≤ " : "",
      end_text(low, high - low), high < most ? "≥ " : "", end_text(high, high - low));
}

// A minor view has the speed, and the temperature or else the pressure.
std::string view_html(const Case& setup, const Mesh& mesh, const Scene& scene,
                      const std::vector<CellField>& fields, const Shot& shot) {
  const Section section = cut_mesh(mesh, shot.plane);
  const std::optional<View> view = frame(mesh, scene, fields, shot, section);
  if (!view) return "";
  Raster raster = rasterize(section, *view);
  const Array<PixelRun> runs = gather_runs(raster, mesh.communicator());
  std::string html;
  for (const FieldInfo& subject : setup.fields) {
    const auto field = std::ranges::find(fields, subject.name, &CellField::name);
    if (field == fields.end() || subject.title.empty()) continue;
    if (shot.is_minor && subject.name != "velocity" &&
        subject.name != (setup.heat ? "temperature" : "pressure"))
      continue;
    const std::vector<double> values = mesh.communicator().gather(values_in(raster, mesh, *field));
    html += figure_html(subject, *view, runs, values, shot.mark);
  }
  if (html.empty()) return html;
  return fmt::format("<p>{}{}.</p>\n{}",
                     shot.name.empty() ? "" : "<b>" + escape_xml(shot.name) + ".</b> ",
                     place_text(*view, mesh.dimension), row_html(html));
}

}  // namespace

std::string colour_bar_html() {
  std::string stops;
  for (const auto& colour : colour_scale) stops += fmt::format(",rgb({})", fmt::join(colour, ","));
  return fmt::format(
      R"html(<div class="bar" style="background:linear-gradient(90deg{})"></div>)html", stops);
}

std::string pictures_html(const Case& setup, const Mesh& mesh, const Scene& scene,
                          const std::vector<CellField>& fields, const std::optional<Vec3>& mark) {
  std::string html;
  for (const Shot& shot : choose_shots(setup, mesh, scene, fields, mark)) {
    if (mesh.communicator().any(html.size() > max_picture_bytes))
      return html +
             "<p>The page has no room for the further slices; their files are beside it.</p>\n";
    html += view_html(setup, mesh, scene, fields, shot);
  }
  return html;
}

}  // namespace thalweg
