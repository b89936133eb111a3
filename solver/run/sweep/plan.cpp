#include "solver/run/sweep/plan.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "solver/case/text.hpp"
#include "solver/case/yaml_tree.hpp"

namespace thalweg {
namespace {

constexpr std::size_t max_folder_part = 40;
constexpr std::size_t max_folder_name = 200;

// Moves the numbers out of a value, and leaves its frame.
void take_numbers(YamlNode& node, std::vector<double>& numbers) {
  if (const auto number = parse_decimal(node.text)) {
    numbers.push_back(*number);
    node.text = "0";
  }
  for (YamlNode& child : node.children) take_numbers(child, numbers);
}

SweepAxis axis_of(const std::string& variation) {
  const Setting setting = split_setting(variation, "--vary");
  YamlNode list = parse_yaml(setting.value, "--vary " + shortened(setting.path), false);
  if (list.kind != YamlNode::Kind::list || list.children.empty())
    throw list.error("expected a list of values in brackets, such as '{}=[1, 2, 3]'",
                     shortened(setting.path));
  if (list.children.size() > max_sweep_runs)
    throw list.error("more than {} values", max_sweep_runs);
  SweepAxis axis{setting.path};
  std::set<std::string> frames;
  for (YamlNode& item : list.children) {
    const std::string text = flow_text(item);
    axis.labels.push_back(item.kind == YamlNode::Kind::scalar ? item.text : text);
    std::vector<double> numbers;
    take_numbers(item, numbers);
    frames.insert(flow_text(item));
    if (std::ranges::count(axis.values, text) > 0 ||
        (frames.size() == 1 && std::ranges::count(axis.numbers, numbers) > 0))
      throw list.error("{} is given twice; remove one", shortened(text));
    axis.values.push_back(text);
    axis.numbers.push_back(numbers);
  }
  if (frames.size() > 1 || axis.numbers[0].empty()) axis.numbers.clear();
  return axis;
}

// Letters, digits and a few signs, which every file system and address takes as they are.
std::string plain_part(const std::string& text) {
  std::string part;
  for (const unsigned char c : text) {
    if (c < 128 && (std::isalnum(c) != 0 || c == '.' || c == '-' || c == '+')) {
      part += static_cast<char>(c);
    } else if (!part.empty() && part.back() != '_') {
      part += '_';
    }
  }
  if (part.ends_with('_')) part.pop_back();
  return part.substr(part.size() - std::min(part.size(), max_folder_part));
}

// "alpha=4,speed=10", so that a longer list of values finds the same folders again.
void name_folders(Sweep& sweep) {
  std::set<std::string> taken;
  for (SweepRun& run : sweep.runs) {
    std::string name;
    for (std::size_t k = 0; k < sweep.axes.size(); ++k) {
      const SweepAxis& axis = sweep.axes[k];
      name += fmt::format("{}{}={}", k > 0 ? "," : "",
                          plain_part(split_setting(axis.key + "=0").keys.back()),
                          plain_part(axis.labels[run.choice[k]]));
    }
    name.resize(std::min(name.size(), max_folder_name));
    run.folder = name;
    for (int n = 2; !taken.insert(run.folder).second; ++n)
      run.folder = fmt::format("{}~{}", name, n);
  }
}

double gap_between(const std::vector<double>& a, const std::vector<double>& b) {
  double gap = 0;
  for (std::size_t k = 0; k < a.size(); ++k) gap = std::hypot(gap, a[k] - b[k]);
  return gap;
}

// From one value to each, as a share of the farthest. Between words it is 1.
std::vector<double> distances_from(const SweepAxis& axis, int value) {
  std::vector<double> distances(axis.values.size(), 1.0);
  for (std::size_t k = 0; k < axis.numbers.size(); ++k)
    distances[k] = gap_between(axis.numbers[k], axis.numbers[value]);
  distances[value] = 0;
  const double farthest = std::ranges::max(distances);
  for (double& distance : distances) distance = distance > 0 ? distance / farthest : 0;
  return distances;
}

// A number itself; for vectors, the length of the path through the list.
double position_on(const SweepAxis& axis, int value) {
  if (axis.numbers[0].size() == 1) return axis.numbers[value][0];
  double length = 0;
  for (int k = 0; k < value; ++k) length += gap_between(axis.numbers[k], axis.numbers[k + 1]);
  return length;
}

// The one axis in which two runs differ, or -1.
int only_difference(const SweepRun& a, const SweepRun& b) {
  int found = -1;
  for (int k = 0; k < size_of(a.choice); ++k) {
    if (a.choice[k] != b.choice[k] && std::exchange(found, k) >= 0) return -1;
  }
  return found;
}

}  // namespace

Sweep plan_sweep(const std::vector<std::string>& variations) {
  Sweep sweep{{}, {{}}};
  for (const std::string& variation : variations) {
    const SweepAxis axis = axis_of(variation);
    if (std::ranges::count(sweep.axes, axis.key, &SweepAxis::key) > 0)
      throw input_error("--vary {}: given twice; put all its values in one list",
                        shortened(axis.key));
    if (sweep.runs.size() * axis.values.size() > max_sweep_runs)
      throw input_error("--vary: more than {} combinations; split the sweep", max_sweep_runs);
    std::vector<SweepRun> runs;
    for (const SweepRun& run : sweep.runs) {
      for (int value = 0; value < size_of(axis.values); ++value)
        runs.emplace_back(run).choice.push_back(value);
    }
    sweep.runs = std::move(runs);
    sweep.axes.push_back(axis);
  }
  name_folders(sweep);
  return sweep;
}

std::vector<std::string> settings_of(const Sweep& sweep, const SweepRun& run) {
  std::vector<std::string> settings;
  for (std::size_t k = 0; k < sweep.axes.size(); ++k)
    settings.push_back(sweep.axes[k].key + '=' + sweep.axes[k].values[run.choice[k]]);
  return settings;
}

std::vector<Neighbour> neighbours_of(const Sweep& sweep, const SweepRun& run,
                                     const std::vector<const SweepRun*>& candidates) {
  std::vector<std::vector<double>> distances(sweep.axes.size());
  for (std::size_t k = 0; k < distances.size(); ++k)
    distances[k] = distances_from(sweep.axes[k], run.choice[k]);
  std::vector<std::tuple<bool, double, const SweepRun*>> ranked;
  for (const SweepRun* other : candidates) {
    double distance = 0;
    for (std::size_t k = 0; k < distances.size(); ++k)
      distance = std::hypot(distance, distances[k][other->choice[k]]);
    if (other->record.has_answer()) ranked.emplace_back(other->record.has_settled, distance, other);
  }
  if (ranked.empty()) return {};
  std::ranges::sort(ranked);
  const SweepRun* nearest = std::get<2>(ranked[0]);
  const int k = only_difference(run, *nearest);
  if (k < 0 || sweep.axes[k].numbers.empty() || nearest->record.has_settled) return {{nearest}};
  std::vector<Neighbour> found;
  for (const auto& [has_settled, distance, other] : ranked) {
    if (has_settled || only_difference(run, *other) != k) continue;
    found.push_back({other, position_on(sweep.axes[k], other->choice[k]) -
                                position_on(sweep.axes[k], run.choice[k])});
  }
  return found;
}

}  // namespace thalweg
