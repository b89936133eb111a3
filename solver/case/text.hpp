// Text as people save and type it: encodings, numbers and misspelt words.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace thalweg {

// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark.
// Bytes that are none of these are taken as Windows-1252. `name` is for messages.
std::string decode_text(std::string_view bytes, const std::string& name);

// The decoded content of a file, which is refused if it has more than `max_bytes`.
std::string read_text_file(const std::filesystem::path& file, std::size_t max_bytes);

// A finite decimal number, whatever the locale. Empty if the text is anything else.
std::optional<double> parse_decimal(std::string_view text);

std::string_view trimmed(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
// The start of a text, short enough for a message and without control characters.
std::string shortened(std::string_view text);
// A YAML string in double quotes.
std::string escape_yaml(std::string_view text);
// "a, b, c", cut short if there are very many.
std::string listed(const std::vector<std::string>& words);
// "did you mean 'x'?" if a candidate is close to the word, or else "expected one of ...".
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace thalweg
