#include "solver/case/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <numeric>

#include "linalg/error.hpp"

namespace thalweg {
namespace {

using namespace std::string_view_literals;

constexpr auto byte_order_mark = "\xEF\xBB\xBF"sv;
constexpr auto no_break_space = "\xC2\xA0"sv;
constexpr auto minus_sign = "\xE2\x88\x92"sv;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t n_in = bytes.size();
  std::size_t n_out = text.size();
  iconv(converter, &in, &n_in, &out, &n_out);
  iconv_close(converter);
  if (n_in > 0) return std::nullopt;
  text.resize(text.size() - n_out);
  return text;
}

// Without a byte-order mark, the zeros around a first ASCII character tell (YAML 1.2, section 5.2).
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

std::optional<std::string> to_utf8(std::string_view bytes) {
  if (const char* encoding = wide_encoding(bytes)) return to_utf8(bytes, encoding);
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 128; })) {
    return std::string(bytes);
  }
  if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = to_utf8(bytes, encoding)) return text;
  }
  return std::nullopt;
}

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  const auto decoded = to_utf8(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw input_error("{}: this is not a text file; save it as plain text in UTF-8", name);
  }
  std::string_view rest = *decoded;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] != '\r') {
      text += rest[i];
    } else if (!rest.substr(i + 1).starts_with('\n')) {
      text += '\n';
    }
  }
  return text;
}

std::string read_text_file(const std::filesystem::path& file, std::size_t max_bytes) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 14> chunk{};
  while (stream && bytes.size() <= max_bytes) {
    stream.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), stream.gcount());
  }
  if (bytes.size() > max_bytes) {
    throw input_error("{}: larger than the limit of {} MiB; is this the right file?", file.string(),
                      max_bytes >> 20);
  }
  if (!stream.eof()) throw input_error("{}: cannot read: {}", file.string(), std::strerror(errno));
  return decode_text(bytes, file.string());
}

std::optional<double> parse_decimal(std::string_view text) {
  text = trimmed(text);
  double sign = 1;
  for (const std::string_view prefix : {"+"sv, "-"sv, minus_sign}) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    sign = prefix == "+" ? 1 : -1;
    break;
  }
  if (text.empty() || text.starts_with('-')) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return sign * value;
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" "sv, "\t"sv, "\n"sv, no_break_space}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::string shortened(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string start(text.substr(0, length));
  std::ranges::replace_if(
      start, [](unsigned char c) { return c < ' '; }, ' ');
  return length < text.size() ? start + "..." : start;
}

std::string listed(const std::vector<std::string>& words) {
  constexpr std::size_t max_words = 40;
  std::string list;
  for (std::size_t i = 0; i < std::min(words.size(), max_words); ++i) {
    list += (i == 0 ? "" : ", ") + shortened(words[i]);
  }
  if (words.size() > max_words) list += fmt::format(" and {} more", words.size() - max_words);
  return list;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  word = word.substr(0, 60);
  const std::string* best = nullptr;
  std::size_t best_distance = word.size() / 3 + 1;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(word, candidate);
    if (distance >= best_distance) continue;
    best = &candidate;
    best_distance = distance;
  }
  if (best != nullptr) return fmt::format("did you mean '{}'?", shortened(*best));
  return "expected one of " + listed(candidates);
}

std::string escape_yaml(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\x{:02x}", static_cast<int>(c))
                                                   : std::string(1, c);
  }
  return '"' + escaped + '"';
}

}  // namespace thalweg
