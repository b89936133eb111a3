#include "solver/case/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "linalg/types.hpp"
#include "solver/case/parameters.hpp"
#include "solver/case/profile.hpp"
#include "solver/case/text.hpp"

namespace thalweg {
namespace {

bool contains(const Range& range, double value) {
  return (range.excludes_min ? value > range.min : value >= range.min) && value <= range.max;
}

std::string describe(const std::string& noun, const Range& range) {
  if (std::isfinite(range.max)) {
    return fmt::format("{} in {}{}, {}]", noun, range.excludes_min ? '(' : '[', range.min,
                       range.max);
  }
  if (!std::isfinite(range.min)) return noun;
  return fmt::format("{} {} {}", noun, range.excludes_min ? ">" : ">=", range.min);
}

std::string range_schema(const std::string& type, const Range& range) {
  std::string schema = fmt::format(R"({{"type": ["{}", "string"])", type);
  if (std::isfinite(range.min)) {
    schema += fmt::format(R"(, "{}": {})", range.excludes_min ? "exclusiveMinimum" : "minimum",
                          range.min);
  }
  if (std::isfinite(range.max)) schema += fmt::format(R"(, "maximum": {})", range.max);
  return schema + "}";
}

std::string list_schema(const std::string& item) {
  return fmt::format(R"({{"type": "array", "items": {}, "minItems": 2, "maxItems": 3}})", item);
}

Error mismatch(const YamlNode& node, const std::string& expected) {
  if (node.kind != YamlNode::Kind::scalar) return node.error("expected a {}", expected);
  const bool has_comma = node.text.find(',') != std::string::npos;
  return node.error(
      "expected a {}, not '{}'{}", expected, shortened(node.text),
      has_comma ? "; write decimals with a point, and lists in [brackets]" : parameter_hint(node));
}

// A decimal number, or an expression in the parameters. Empty if it is neither.
std::optional<double> constant_value(const YamlNode& node) {
  if (const auto number = parse_decimal(node.text)) return number;
  try {
    const Formula value = read_expression(node);
    return value.is_constant() ? std::optional(value({})) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

Error out_of_range(const YamlNode& node, const std::string& expected, std::optional<double> value) {
  Error error = mismatch(node, expected);
  if (!value || parse_decimal(node.text)) return error;
  return input_error("{}; its value is {}", error.what(), *value);
}

// "[0,5, 0]" is valid YAML, but its author probably meant 0.5.
void refuse_decimal_commas(const YamlNode& list) {
  const YamlNode* joined = nullptr;
  bool has_spaced_comma = false;
  for (std::size_t i = 1; i < list.children.size(); ++i) {
    const YamlNode& left = list.children[i - 1];
    const YamlNode& right = list.children[i];
    if (right.line != left.line || right.column != left.column + size_of(left.text) + 1) {
      has_spaced_comma = true;
    } else if (left.text.find_first_not_of("+-0123456789") == std::string::npos &&
               right.text.find_first_not_of("0123456789") == std::string::npos) {
      joined = &left;
    }
  }
  if (joined != nullptr && has_spaced_comma) {
    throw list.error(
        "'{0},{1}' looks like a decimal comma; write {0}.{1}, or a space after each "
        "comma",
        shortened(joined->text), shortened(joined[1].text));
  }
}

Formula read_table(const YamlNode& node, const Reading& reading, Formula::Variables variables) {
  TableSource source;
  table_form(source, reading).read(node);
  try {
    const bool is_file = !source.file.empty();
    const std::string text = is_file ? read_text_file(source.file, max_table_bytes) : source.rows;
    const CsvTable table(text, is_file ? source.file.string() : "its rows", source.column);
    const bool is_curve = variables == Formula::Variables::of_curve;
    return {std::make_shared<Profile>(table, source.column, is_curve ? "flow" : source.along),
            node.origin()};
  } catch (const Error& error) {
    throw node.error("{}", error.what());
  }
}

std::string formula_schema(const Range& range) {
  return fmt::format(R"({{"anyOf": [{}, {{"$ref": "#/$defs/table"}}]}})",
                     range_schema("number", range));
}

Formula read_formula(const YamlNode& node, const Range& range, const Reading& reading,
                     Formula::Variables variables = Formula::Variables::place_and_time) {
  if (node.kind == YamlNode::Kind::map) return read_table(node, reading, variables);
  if (node.kind != YamlNode::Kind::scalar) throw mismatch(node, "number, a formula or a table");
  Formula value = read_expression(node, variables);
  if (value.is_constant() && !contains(range, value({}))) {
    throw out_of_range(node, describe("value", range), value({}));
  }
  return value;
}

}  // namespace

Formula read_expression(const YamlNode& node, Formula::Variables variables) {
  try {
    return {node.text, node.origin(), variables, parameters_in(node)};
  } catch (const Error& error) {
    throw input_error("{}{}", error.what(), parameter_hint(node));
  }
}

double read_number(const YamlNode& node, const Range& range) {
  const auto value = constant_value(node);
  if (value && contains(range, *value)) return *value;
  throw out_of_range(node, describe("finite number", range), value);
}

// An expression such as 0.1*30 is whole but for its round-off.
int read_count(const YamlNode& node, const Range& range) {
  const auto value = constant_value(node);
  const Range bounded{range.min, std::min<double>(range.max, std::numeric_limits<int>::max())};
  const double whole = std::round(value.value_or(NAN));
  if (value && std::abs(*value - whole) <= 1e-14 * std::abs(whole) && contains(bounded, whole))
    return static_cast<int>(whole);
  throw out_of_range(node, describe("whole number", bounded), value);
}

const std::vector<YamlNode>& read_components(const YamlNode& node) {
  if (node.kind != YamlNode::Kind::list) throw mismatch(node, "list such as [1, 0, 0]");
  refuse_decimal_commas(node);
  if (node.children.size() < 2 || node.children.size() > 3) {
    throw node.error("expected 2 or 3 components, not {}", node.children.size());
  }
  return node.children;
}

Form number(double& target, const Range& range) {
  return {
      .kind = describe("number", range),
      .schema = range_schema("number", range),
      .fallback = contains(range, target) ? fmt::format("{}", target) : "",
      .read_value = [&target, range](const YamlNode& node) { target = read_number(node, range); }};
}

Form count(int& target, const Range& range) {
  return {
      .kind = describe("integer", range),
      .schema = range_schema("integer", range),
      .fallback = std::to_string(target),
      .read_value = [&target, range](const YamlNode& node) { target = read_count(node, range); }};
}

Form flag(bool& target) {
  Form form = choice(target, {"false", "true"});
  form.schema = R"({"type": "boolean"})";
  return form;
}

Form word(std::string& target) {
  return {.kind = "text",
          .schema = R"({"type": ["string", "number"]})",
          .read_value = [&target](const YamlNode& node) {
            if (node.text.empty()) throw mismatch(node, "name");
            target = node.text;
          }};
}

Form location(std::filesystem::path& target, const Reading& reading) {
  return {.kind = "path",
          .schema = R"({"type": "string"})",
          .read_value = [&target, &reading](const YamlNode& node) {
            if (node.text.empty()) throw mismatch(node, "path");
            target = reading.folder / node.text;
          }};
}

Form path(std::filesystem::path& target, const Reading& reading) {
  return location(target, reading).then([&target](const YamlNode& node) {
    const bool is_decomposed = target.filename() == "processor*";
    std::error_code error;
    if (std::filesystem::exists(is_decomposed ? target.parent_path() / "processor0" : target,
                                error))
      return;
    throw node.error("there is no '{}'; paths are relative to the case file", target.string());
  });
}

Form vector(Vec3& target, Reading& reading) {
  return {.kind = "vector",
          .schema = list_schema(range_schema("number", any_value)),
          .read_value = [&target, &reading](const YamlNode& node) {
            const auto& items = read_components(node);
            target = {};
            for (int i = 0; i < size_of(items); ++i) target[i] = read_number(items[i]);
            reading.vectors.push_back({node.origin(), target[2] == 0, items.size() == 3});
          }};
}

Form formula(Formula& target, const Range& range, const Reading& reading) {
  return {.kind = describe("formula", range),
          .schema = formula_schema(range),
          .fallback = fmt::format("{}", target({})),
          .read_value = [&target, range, &reading](const YamlNode& node) {
            target = read_formula(node, range, reading);
          }};
}

Form schedule(Formula& target, const Reading& reading) {
  Form form = formula(target, any_value, reading);
  form.kind = "formula in t";
  return std::move(form).then([&target](const YamlNode& node) {
    if (target.uses("x") || target.uses("y") || target.uses("z"))
      throw node.error("this holds for the boundary as a whole, so it may depend on t only");
  });
}

Form curve(Formula& target, const Reading& reading) {
  return {.kind = "formula in flow and t",
          .schema = formula_schema(any_value),
          .read_value = [&target, &reading](const YamlNode& node) {
            target = read_formula(node, any_value, reading, Formula::Variables::of_curve);
          }};
}

Form table_form(TableSource& source, const Reading& reading) {
  const Form rows{.kind = "path, or list of rows",
                  .schema = R"({"type": ["string", "array"], "items": {"type": "array"}})",
                  .read_value = [&source, &reading](const YamlNode& node) {
                    if (node.kind != YamlNode::Kind::list)
                      return path(source.file, reading).read(node);
                    for (const YamlNode& row : node.children) {
                      if (row.kind != YamlNode::Kind::list ||
                          row.children.size() != node.children[0].children.size())
                        throw row.error("expected a list with one value for each heading");
                      for (const YamlNode& cell : row.children) {
                        source.rows += &row == node.children.data()
                                           ? cell.text
                                           : fmt::format("{}", read_number(cell));
                        source.rows += &cell == &row.children.back() ? '\n' : ',';
                      }
                    }
                  }};
  return map_of(
      {Option{"table", rows, "A CSV file, or its rows with the headings first."}.required(),
       Option{"column", word(source.column), "The heading of the values."}.required(),
       {"along", keyword(source.along, {"x", "y", "z", "t"}),
        "The only coordinate to interpolate in."}});
}

Form vector_formula(VectorFormula& target, Reading& reading) {
  return {.kind = "vector of formulas",
          .schema = list_schema(formula_schema(any_value)),
          .read_value = [&target, &reading](const YamlNode& node) {
            const auto& items = read_components(node);
            for (int i = 0; i < size_of(items); ++i) {
              target.components[i] = read_formula(items[i], any_value, reading);
            }
            const Formula& z = target.components[2];
            reading.vectors.push_back(
                {node.origin(), z.is_constant() && z({}) == 0, items.size() == 3, true});
          }};
}

Form choice_among(const Words& names, std::size_t current,
                  std::function<void(std::size_t)> select) {
  return {.kind = listed(names),
          .schema = fmt::format(R"({{"enum": ["{}"]}})", fmt::join(names, R"(", ")")),
          .fallback = current < names.size() ? names[current] : "",
          .read_value = [names, select = std::move(select)](const YamlNode& node) {
            if (node.kind != YamlNode::Kind::scalar) throw mismatch(node, "word: " + listed(names));
            auto match = std::ranges::find(names, trimmed(node.text));
            if (match == names.end()) {
              match = std::ranges::find_if(names, [&](const std::string& name) {
                return equal_ignoring_case(name, trimmed(node.text));
              });
            }
            if (match == names.end()) {
              throw node.error("unknown value '{}'; {}", shortened(node.text),
                               suggestion(node.text, names));
            }
            select(match - names.begin());
          }};
}

Form keyword(std::string& target, const Words& names) {
  return choice_among(names, std::ranges::find(names, target) - names.begin(),
                      [&target, names](std::size_t index) { target = names[index]; });
}

}  // namespace thalweg
