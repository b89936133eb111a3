// Users' names stay plain text in every format, and bytes become that.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace thalweg {

// For the text and the quoted attributes of XML and HTML.
std::string escape_xml(std::string_view text);

// One CSV field, which a spreadsheet will not take for a formula.
std::string escape_csv(std::string_view text);

std::string base64(std::span<const std::uint8_t> bytes);

}  // namespace thalweg
