#include "solver/run/init/draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "solver/case/reader.hpp"
#include "solver/case/text.hpp"

namespace thalweg {

void Keys::add(std::string key, std::string value) {
  if (!value.empty()) entries_.emplace_back(std::move(key), std::move(value));
}

bool Keys::has(const std::string& key) const {
  return std::ranges::any_of(entries_, [&](const auto& entry) { return entry.first == key; });
}

std::string Keys::text() const {
  std::string text;
  for (const auto& [key, value] : entries_)
    text += fmt::format("{}{}: {}", text.empty() ? "{" : ", ", key, value);
  return text.empty() ? text : text + "}";
}

// YAML 1.1 takes an exponent for a number only after a point.
std::string yaml_number(double value) {
  std::string text = fmt::format("{:.10g}", value + 0.0);
  if (const auto e = text.find('e'); e != text.npos && text.find('.') == text.npos)
    text.insert(e, ".0");
  return text;
}

std::string yaml_vector(const Vec3& vector, int n_components) {
  std::vector<std::string> parts(n_components);
  for (int k = 0; k < n_components; ++k) parts[k] = yaml_number(vector[k]);
  return fmt::format("[{}]", fmt::join(parts, ", "));
}

std::string yaml_name(const std::string& name) {
  const bool is_plain = !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
                        std::ranges::all_of(name, [](unsigned char c) {
                          return std::isalnum(c) != 0 || c == '_' || c == '-';
                        });
  const bool is_keyword = name == "null" || name == "Null" || name == "NULL";
  return is_plain && !is_keyword ? name : escape_yaml(name);
}

void Draft::entry(const std::string& section, const std::string& key, const std::string& value,
                  const std::string& remark) {
  if (value.empty()) return;
  if (std::exchange(section_, section) != section && !section.empty()) line(section + ":");
  line(fmt::format("{}{}: {}{}", section.empty() ? "" : "  ", yaml_name(key), value,
                   remark.empty() ? "" : "  # " + remark));
}

void Draft::gap(std::string message) {
  std::ranges::replace_if(
      message, [](unsigned char c) { return c < ' '; }, '?');
  const std::string warning = "not translated: " + message;
  if (std::ranges::count(warnings_, warning) > 0) return;
  line(fmt::format("{}: {}", untranslated_mark, message));
  warnings_.push_back(warning);
}

void Draft::attempt(const std::function<void()>& translate) {
  try {
    translate();
  } catch (const Error& error) {
    if (error.fault() != Fault::input) throw;
    gap(error.what());
  }
}

std::string Draft::value(const std::function<std::string()>& translate) {
  std::string text = missing;
  attempt([&] { text = translate(); });
  return text;
}

}  // namespace thalweg
