#include "solver/io/results/escape.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace thalweg {

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    }
  }
  return escaped;
}

std::string escape_csv(std::string_view text) {
  std::string escaped;
  // Spreadsheets of some locales split at semicolons, inside quotes too.
  bool may_start_cell = true;
  for (const char c : text) {
    if (may_start_cell && std::string_view("=+-@").find(c) != std::string_view::npos) {
      escaped += '\'';
    }
    if (c == '"') escaped += '"';
    escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    may_start_cell = c == ';' || (may_start_cell && (escaped.back() == ' ' || c == '"'));
  }
  return escaped.find_first_of(",;\"") == std::string::npos ? escaped : '"' + escaped + '"';
}

std::string base64(std::span<const std::uint8_t> bytes) {
  constexpr auto digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char* out = text.data();
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t n = std::min<std::size_t>(3, bytes.size() - i);
    unsigned group = 0;
    for (std::size_t j = 0; j < n; ++j) group |= bytes[i + j] << (16 - 8 * j);
    for (std::size_t j = 0; j <= n; ++j) *out++ = digits[(group >> (18 - 6 * j)) & 63];
  }
  return text;
}

}  // namespace thalweg
