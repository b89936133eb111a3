#include "solver/case/form.hpp"

#include <algorithm>

#include "solver/case/text.hpp"

namespace thalweg {
namespace {

bool applies(const Words& types, const std::string& type) {
  return types.empty() || std::ranges::any_of(types, [&](const std::string& allowed) {
           return equal_ignoring_case(allowed, type);
         });
}

// Several types may each declare a key of the same name.
bool is_offered(const Option& option, const std::string& type) {
  return type.empty() || applies(option.types, type);
}

Words keys_for(const Form& form, const std::string& type) {
  Words keys;
  for (const Option& option : form.options) {
    if (is_offered(option, type) && std::ranges::count(keys, option.key) == 0)
      keys.push_back(option.key);
  }
  return keys;
}

Error unknown_key(const YamlNode& member, const Words& keys) {
  std::string hint = suggestion(member.key, keys);
  if (parse_decimal(member.key)) hint = "write decimals with a point, not a comma";
  if (member.key.find(':') != std::string::npos) hint = "put a space after the colon";
  if (const YamlNode* names = member.parent->find("parameters"); names && names->find(member.key))
    hint = fmt::format("did you mean 'parameters.{}'?", shortened(member.key));
  const std::string path = member.parent->origin().substr(member.parent->place().size());
  return input_error("{}{}: unknown key '{}'; {}", member.place(), path, shortened(member.key),
                     hint);
}

void check_keys(const Form& form, const YamlNode& map, const std::string& type) {
  for (const YamlNode& member : map.children) {
    const auto option = std::ranges::find_if(form.options, [&](const Option& candidate) {
      return equal_ignoring_case(candidate.key, member.key);
    });
    if (option == form.options.end()) throw unknown_key(member, keys_for(form, type));
    if (const YamlNode* first = map.find(option->key); first != &member) {
      throw member.error("given twice, here and at {}; remove one", first->place());
    }
    if (std::ranges::count(keys_for(form, type), option->key) == 0) {
      throw member.error("does not apply to {} '{}', which takes {}", form.options[0].key, type,
                         listed(keys_for(form, type)));
    }
  }
  for (const Option& option : form.options) {
    if (option.is_required && applies(option.types, type) && map.find(option.key) == nullptr) {
      throw map.error("the key '{}' is missing ({})", option.key, option.form.kind);
    }
  }
  for (const auto& [keys, required, types] : form.alternatives) {
    if (!applies(types, type)) continue;
    const auto n_given = std::ranges::count_if(
        keys, [&](const std::string& key) { return map.find(key) != nullptr; });
    if (n_given > 1) throw map.error("give only one of {}", listed(keys));
    if (n_given == 0 && required) throw map.error("give one of {}", listed(keys));
  }
}

void read_map(const Form& form, const YamlNode& map) {
  std::string type;
  const bool has_types =
      std::ranges::any_of(form.options, [](const Option& option) { return !option.types.empty(); });
  if (const YamlNode* first = has_types ? map.find(form.options[0].key) : nullptr) {
    form.options[0].form.read(*first);
    type = trimmed(first->text);
  }
  check_keys(form, map, type);
  // In the order of declaration, so that an option may build on those before it.
  for (const Option& option : form.options) {
    const YamlNode* member = map.find(option.key);
    if (member != nullptr && is_offered(option, type)) option.form.read(*member);
  }
}

}  // namespace

void Form::read(const YamlNode& node) const {
  if (!shorthand.empty() && node.kind != YamlNode::Kind::map) return shorthand[0].read(node);
  if (options.empty() && read_value) {
    if (node.kind == YamlNode::Kind::null) {
      throw node.error("has no value; expected {}", kind);
    }
    read_value(node);
  } else if (node.kind != YamlNode::Kind::map && node.kind != YamlNode::Kind::null) {
    throw node.error("expected 'key: value' pairs, with the keys {}", listed(keys_for(*this, "")));
  } else if (is_named()) {
    for (const YamlNode& member : node.children) read_value(member);
  } else {
    read_map(*this, node);
  }
  for (const ReadNode& check : checks) check(node);
}

bool Form::is_named() const { return !options.empty() && read_value; }

Form Form::then(ReadNode check) && {
  checks.push_back(std::move(check));
  return std::move(*this);
}

Form Form::or_else(Form single) && {
  kind = single.kind + ", or map";
  shorthand = {std::move(single)};
  return std::move(*this);
}

Form Form::one_of(Words keys, Words types) && {
  alternatives.push_back({std::move(keys), true, std::move(types)});
  return std::move(*this);
}

Form Form::at_most_one_of(Words keys) && {
  alternatives.push_back({std::move(keys), false, {}});
  return std::move(*this);
}

Option Option::required() && {
  is_required = true;
  form.fallback.clear();
  return std::move(*this);
}

Option Option::only_for(Words allowed) && {
  types = std::move(allowed);
  return std::move(*this);
}

Form map_of(std::vector<Option> options) { return {.kind = "map", .options = std::move(options)}; }

}  // namespace thalweg
