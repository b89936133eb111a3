// A YAML document as a plain tree, with aliases and merges resolved and every value's place kept.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "linalg/error.hpp"

namespace thalweg {

constexpr std::size_t max_case_bytes = 1 << 20;
constexpr std::size_t max_case_depth = 32;
constexpr std::size_t max_case_values = 200'000;  // With aliases expanded.

struct Parameter {
  double value;
  std::string origin;
  bool is_used = false;
};
using ParameterTable = std::map<std::string, Parameter>;

struct YamlNode {
  enum class Kind { null, scalar, list, map };

  Kind kind = Kind::null;
  std::string key;   // Of a map's member.
  std::string text;  // Of a scalar.
  std::vector<YamlNode> children;
  const YamlNode* parent = nullptr;
  std::shared_ptr<const std::string> source;
  int line = 0;  // From 1, of the key if there is one; 0 for a value from the command line.
  int column = 0;
  std::shared_ptr<ParameterTable> parameters;  // On the root: those that have been read so far.

  // A map's member, in any letter case. Null if there is none.
  const YamlNode* find(std::string_view name) const;
  // "file:line:column"
  std::string place() const;
  // "file:line:column: key.path"
  std::string origin() const;

  template <class... Args>
  Error error(fmt::format_string<Args...> format, Args&&... args) const {
    return input_error("{}: {}", origin(), fmt::format(format, std::forward<Args>(args)...));
  }
};

// "key.path=VALUE", in which double quotes keep a dot or an equals sign inside a key.
struct Setting {
  std::vector<std::string> keys{""};
  std::string path;  // As written.
  std::string value;
};
// `option` is for the message on a text of another form.
Setting split_setting(const std::string& text, const std::string& option = "--set");

// YAML on one line, which reads back as the same tree.
std::string flow_text(const YamlNode& node);

// Parses `text`, then applies each "key.path=VALUE" of `settings`. A null VALUE removes the key.
// A name in angle brackets is that of a text which nobody wrote, and whose lines are not counted.
std::unique_ptr<const YamlNode> parse_document(const std::string& text, const std::string& name,
                                               const std::vector<std::string>& settings = {});

}  // namespace thalweg
