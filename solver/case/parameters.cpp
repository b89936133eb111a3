#include "solver/case/parameters.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "solver/case/text.hpp"
#include "solver/case/values.hpp"

namespace thalweg {
namespace {

constexpr std::size_t max_parameter_name = 64;

ParameterTable& table_of(const YamlNode& node) {
  return node.parent != nullptr ? table_of(*node.parent) : *node.parameters;
}

// The words of an expression that do not begin as numbers do.
Words identifiers_in(const std::string& text) {
  const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  Words names;
  for (auto end = text.begin(); end != text.end();) {
    const auto start = std::find_if(end, text.end(), is_letter);
    end = std::find_if_not(start, text.end(), is_letter);
    if (start != end && (*start < '0' || *start > '9')) names.emplace_back(start, end);
  }
  return names;
}

void define_parameter(const YamlNode& node) {
  if (identifiers_in(node.key) != Words{node.key} || node.key.size() > max_parameter_name) {
    throw node.error(
        "a parameter's name is up to {} letters, digits and underscores, and begins with no digit; "
        "rename it",
        max_parameter_name);
  }
  if (Formula::is_reserved(node.key))
    throw node.error("'{}' has a meaning of its own in formulas; rename the parameter", node.key);
  const double value = read_number(node);
  table_of(node)[node.key] = {value, node.origin()};
}

}  // namespace

Form parameters_form() {
  double example = NAN;
  return {.kind = "map of names",
          .options = {{"NAME", number(example, any_value), "It may use those above it."}},
          .read_value = define_parameter};
}

Formula::Constants parameters_in(const YamlNode& value) {
  ParameterTable& table = table_of(value);
  Formula::Constants named;
  for (const std::string& name : identifiers_in(value.text)) {
    const auto parameter = table.find(name);
    if (parameter == table.end()) continue;
    parameter->second.is_used = true;
    named[name] = parameter->second.value;
  }
  return named;
}

std::string text_with_parameters(const YamlNode& value) {
  const ParameterTable& table = table_of(value);
  std::string text = flow_text(value);
  for (const std::string& name : identifiers_in(text)) {
    if (table.contains(name)) text += fmt::format(" {}", table.at(name).value);
  }
  return text;
}

std::string parameter_hint(const YamlNode& value) {
  const ParameterTable& table = table_of(value);
  Words known;
  for (const auto& [name, parameter] : table) known.push_back(name);
  for (const std::string& name : identifiers_in(value.text)) {
    if (known.empty() || table.contains(name) || Formula::is_reserved(name)) continue;
    return fmt::format("; '{}' is no parameter, {}", shortened(name), suggestion(name, known));
  }
  return "";
}

}  // namespace thalweg
