#include "solver/case/document.hpp"

#include <algorithm>
#include <cctype>

#include "solver/case/text.hpp"
#include "solver/case/yaml_tree.hpp"

namespace thalweg {
namespace {

std::string path_of(const YamlNode& node) {
  if (node.parent == nullptr) return "";
  const std::string above = path_of(*node.parent);
  if (node.parent->kind == YamlNode::Kind::list) {
    return fmt::format("{}[{}]", above, &node - node.parent->children.data());
  }
  return (above.empty() ? "" : above + ".") + shortened(node.key);
}

void link_parents(YamlNode& node) {
  for (YamlNode& child : node.children) {
    child.parent = &node;
    link_parents(child);
  }
}

std::string scalar_text(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_+-./").find(c) != std::string_view::npos;
  };
  const bool is_word = std::ranges::all_of(text, is_plain) && !equal_ignoring_case(text, "null") &&
                       text.find_first_not_of("-.") != std::string::npos;
  return is_word ? text : escape_yaml(text);
}

void apply_setting(const std::string& text, YamlNode& root) {
  const Setting setting = split_setting(text);
  YamlNode value = parse_yaml(setting.value, "--set", false);
  const bool removes = value.kind == YamlNode::Kind::null;
  YamlNode* node = &root;
  for (const std::string& key : setting.keys) {
    if (node->kind == YamlNode::Kind::null) node->kind = YamlNode::Kind::map;
    if (node->kind != YamlNode::Kind::map) {
      throw input_error("--set {}: '{}' holds no keys; set it as a whole", shortened(text),
                        shortened(node->key));
    }
    const YamlNode* member = node->find(key);
    if (member == nullptr && removes) return;
    if (member == nullptr) {
      member = &node->children.emplace_back(YamlNode{.key = key, .source = value.source});
    }
    const auto position = node->children.begin() + (member - node->children.data());
    if (removes && &key == &setting.keys.back()) {
      node->children.erase(position);
      return;
    }
    node = &*position;
  }
  value.key = node->key;
  *node = std::move(value);
}

}  // namespace

const YamlNode* YamlNode::find(std::string_view name) const {
  auto member = std::ranges::find(children, name, &YamlNode::key);
  if (member == children.end()) {
    member = std::ranges::find_if(
        children, [&](const YamlNode& child) { return equal_ignoring_case(child.key, name); });
  }
  return member == children.end() ? nullptr : &*member;
}

std::string YamlNode::place() const {
  return line > 0 ? fmt::format("{}:{}:{}", *source, line, column) : *source;
}

std::string YamlNode::origin() const {
  return parent == nullptr ? place() : place() + ": " + path_of(*this);
}

Setting split_setting(const std::string& text, const std::string& option) {
  Setting setting;
  bool quoted = false;
  std::size_t i = 0;
  for (; i < text.size() && (quoted || text[i] != '='); ++i) {
    if (text[i] == '"') {
      quoted = !quoted;
    } else if (text[i] == '.' && !quoted) {
      setting.keys.emplace_back();
    } else {
      setting.keys.back() += text[i];
    }
  }
  if (i + 1 >= text.size() || setting.keys.size() > max_case_depth ||
      std::ranges::any_of(setting.keys, &std::string::empty)) {
    throw input_error("{} {}: expected key.path=VALUE, such as {}", option, shortened(text),
                      option == "--set" ? "solver.tolerance=1e-8" : "'fluid.density=[1, 2, 3]'");
  }
  setting.path = text.substr(0, i);
  setting.value = text.substr(i + 1);
  return setting;
}

std::string flow_text(const YamlNode& node) {
  if (node.kind == YamlNode::Kind::null) return "null";
  if (node.kind == YamlNode::Kind::scalar) return scalar_text(node.text);
  const bool is_map = node.kind == YamlNode::Kind::map;
  std::string text = is_map ? "{" : "[";
  for (const YamlNode& child : node.children) {
    if (&child != node.children.data()) text += ", ";
    text += (is_map ? scalar_text(child.key) + ": " : "") + flow_text(child);
  }
  return text + (is_map ? "}" : "]");
}

std::unique_ptr<const YamlNode> parse_document(const std::string& text, const std::string& name,
                                               const std::vector<std::string>& settings) {
  auto root = std::make_unique<YamlNode>(parse_yaml(text, name, !name.starts_with('<')));
  root->parameters = std::make_shared<ParameterTable>();
  const bool has_keys = root->kind == YamlNode::Kind::map || root->kind == YamlNode::Kind::null;
  for (const std::string& setting : settings) {
    if (has_keys) apply_setting(setting, *root);
  }
  link_parents(*root);
  return root;
}

}  // namespace thalweg
