// A case solved for every combination of some keys' values.
#pragma once

#include <string>
#include <vector>

#include "solver/io/sweep/record.hpp"

namespace thalweg {

struct SweepAxis {
  std::string key;                  // As the user wrote it.
  std::vector<std::string> values;  // In YAML.
  std::vector<std::string> labels;  // The same, for people: a text has no quotes.
  // The numbers in each value; empty unless the values differ in nothing else.
  std::vector<std::vector<double>> numbers;

  // The first of those numbers that varies, or else the value's place in the list.
  double coordinate(int value) const;
};

struct SweepRun {
  std::vector<int> choice;  // A value of each axis.
  std::string folder;
  RunRecord record;
};

struct Sweep {
  std::vector<SweepAxis> axes;
  std::vector<SweepRun> runs;  // The last axis varies fastest.

  // "key = value, key = value", but for one axis if that is given.
  std::string describe(const SweepRun& run, int but_for = -1) const;
  // The runs that differ in one axis only, set by set.
  std::vector<std::vector<const SweepRun*>> lines_along(int axis) const;
  // Each title of a result once, in the order of the runs' own.
  std::vector<KeyResult> result_kinds() const;
};

// Null if the run has no such result.
const KeyResult* result_like(const KeyResult& kind, const SweepRun& run);

// A row for each run that has ended.
std::string sweep_csv(const Sweep& sweep);

}  // namespace thalweg
