#include "solver/io/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "solver/case/text.hpp"
#include "solver/io/results/escape.hpp"

namespace thalweg {

double SweepAxis::coordinate(int value) const {
  for (std::size_t k = 0; !numbers.empty() && k < numbers[0].size(); ++k) {
    const auto differs = [&](const std::vector<double>& other) {
      return other[k] != numbers[0][k];
    };
    if (numbers.size() == 1 || std::ranges::any_of(numbers, differs)) return numbers[value][k];
  }
  return value;
}

std::string Sweep::describe(const SweepRun& run, int but_for) const {
  std::vector<std::string> parts;
  for (int k = 0; k < size_of(axes); ++k) {
    if (k != but_for) parts.push_back(axes[k].key + " = " + axes[k].labels[run.choice[k]]);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<std::vector<const SweepRun*>> Sweep::lines_along(int axis) const {
  std::map<std::vector<int>, std::vector<const SweepRun*>> by_others;
  for (const SweepRun& run : runs) {
    std::vector<int> others = run.choice;
    others[axis] = 0;
    by_others[others].push_back(&run);
  }
  std::vector<std::vector<const SweepRun*>> lines;
  lines.reserve(by_others.size());
  for (auto& [others, line] : by_others) lines.push_back(std::move(line));
  return lines;
}

std::vector<KeyResult> Sweep::result_kinds() const {
  std::vector<KeyResult> kinds;
  std::set<std::string> titles;
  for (const SweepRun& run : runs) {
    for (const KeyResult& result : run.record.results) {
      if (titles.insert(result.title()).second) kinds.push_back(result);
    }
  }
  return kinds;
}

const KeyResult* result_like(const KeyResult& kind, const SweepRun& run) {
  for (const KeyResult& result : run.record.results) {
    if (result.owner == kind.owner && result.quantity == kind.quantity) return &result;
  }
  return nullptr;
}

std::string sweep_csv(const Sweep& sweep) {
  Table all;
  std::map<std::string, std::size_t> places;
  for (const SweepRun& run : sweep.runs) {
    for (const std::string& column : run.record.last.columns) {
      if (places.emplace(column, all.columns.size()).second) all.columns.push_back(column);
    }
  }
  std::vector<std::string> header;
  for (const SweepAxis& axis : sweep.axes) header.push_back(axis.key);
  header.emplace_back("status");
  std::vector<std::string> columns = all.columns;
  columns.insert(columns.end(), {"cells", "folder", "message"});
  const std::vector<std::string> taken = header;
  for (const std::string& column : columns)
    header.push_back(distinct_name(taken, column, " (result)"));
  std::string text = Table{header}.csv_header();
  for (const auto& [choice, folder, record] : sweep.runs) {
    if (!record.has_ended()) continue;
    for (std::size_t k = 0; k < choice.size(); ++k) {
      const std::string& label = sweep.axes[k].labels[choice[k]];
      text += (parse_decimal(label) ? label : escape_csv(label)) + ',';
    }
    all.values.assign(all.columns.size(), NAN);
    for (std::size_t j = 0; j < record.last.columns.size(); ++j)
      all.values[places[record.last.columns[j]]] = record.last.values[j];
    std::string numbers = all.csv_rows(0);
    if (!numbers.empty()) numbers.back() = ',';
    text += fmt::format(
        "{},{}{:.0f},{},{}\n", record.status, numbers, record.n_cells > 0 ? record.n_cells : NAN,
        record.status == "failed" ? "" : escape_csv(folder), escape_csv(record.message));
  }
  return text;
}

}  // namespace thalweg
