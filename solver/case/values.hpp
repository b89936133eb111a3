// The forms of single values: numbers, words, vectors and formulas.
#pragma once

#include <filesystem>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "solver/case/case.hpp"
#include "solver/case/form.hpp"

namespace thalweg {

struct Range {
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool excludes_min = false;
};

constexpr Range any_value;
constexpr Range positive{.min = 0, .excludes_min = true};
constexpr Range not_negative{.min = 0};
constexpr Range fraction{.min = 0, .max = 1, .excludes_min = true};

// What the forms of one case share.
struct Reading {
  const Catalogue& catalogue;
  std::filesystem::path folder;  // Paths are relative to it.
  std::vector<VectorUse> vectors;
  bool is_axisymmetric = false;
};

// These three know the parameters of the node's document.
Formula read_expression(const YamlNode& node,
                        Formula::Variables variables = Formula::Variables::place_and_time);
double read_number(const YamlNode& node, const Range& range = any_value);
int read_count(const YamlNode& node, const Range& range);
// The two or three items of a vector.
const std::vector<YamlNode>& read_components(const YamlNode& node);

Form number(double& target, const Range& range);
Form count(int& target, const Range& range);
Form flag(bool& target);
Form word(std::string& target);
// A path that need not exist yet.
Form location(std::filesystem::path& target, const Reading& reading);
Form path(std::filesystem::path& target, const Reading& reading);
Form vector(Vec3& target, Reading& reading);
// The range binds a constant only; a value that varies is checked where it is used.
Form formula(Formula& target, const Range& range, const Reading& reading);
Form schedule(Formula& target, const Reading& reading);  // It may vary in time only.
Form curve(Formula& target, const Reading& reading);
Form vector_formula(VectorFormula& target, Reading& reading);

Form rotation_form(Rotation& rotation, Reading& reading);

// Where a formula that is a table comes from.
struct TableSource {
  std::filesystem::path file;
  std::string rows;  // As CSV, if they stand in the case.
  std::string column;
  std::string along;
};
Form table_form(TableSource& source, const Reading& reading);

// One of `names`, in any letter case. `select` gets its position.
Form choice_among(const Words& names, std::size_t current, std::function<void(std::size_t)> select);
Form keyword(std::string& target, const Words& names);

// An enumerator, by the names of all of them in the order of their declaration.
template <class Enum>
Form choice(Enum& target, const Words& names) {
  return choice_among(names, static_cast<std::size_t>(target),
                      [&target](std::size_t index) { target = static_cast<Enum>(index); });
}

}  // namespace thalweg
