#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "linalg/error.hpp"
#include "linalg/types.hpp"

namespace thalweg {

// Reads words, numbers and binary values from a file's bytes. It never reads past their end, and
// its errors name the file and the line. Text reads skip white space first.
class Scanner {
 public:
  Scanner(std::string_view bytes, std::string name)
      : begin_(bytes.data()), at_(begin_), end_(begin_ + bytes.size()), name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  std::string_view rest() const { return {at_, end_}; }
  void allow_c_comments() { c_comments_ = true; }
  void swap_bytes(bool swap) { swap_ = swap; }

  // The next character that is not white space, or 0 at the end.
  char peek() {
    while (at_ != end_ && is_space(*at_)) ++at_;
    if (at_ == end_) return 0;
    return *at_ == '/' && c_comments_ ? peek_past_comments() : *at_;
  }
  bool at_end() { return peek() == 0 && at_ == end_; }
  bool accept(char expected) {
    if (peek() != expected) return false;
    ++at_;
    return true;
  }
  void expect(char expected) {
    if (!accept(expected)) unexpected(std::string{'\'', expected, '\''});
  }

  // Up to white space or one of the delimiters; may be empty.
  std::string_view word(std::string_view delimiters = "");
  // The rest of the current line without surrounding white space. Moves to the next line.
  std::string_view line();
  // Moves behind the next occurrence of a text.
  void skip_past(std::string_view text);

  std::int64_t integer() {
    const bool negative = peek() == '-';
    const char* const first = at_ + (at_ != end_ && (negative || *at_ == '+'));
    const char* at = first;
    std::uint64_t value = 0;
    for (; at != end_ && static_cast<unsigned char>(*at - '0') < 10; ++at) {
      value = 10 * value + (*at - '0');
    }
    if (at == first || at - first > 18 || (at != end_ && *at == '.')) unexpected("a whole number");
    at_ = at;
    return negative ? -static_cast<std::int64_t>(value) : static_cast<std::int64_t>(value);
  }
  std::int64_t hexadecimal();
  double real();

  Index narrow(std::int64_t value) const {
    if (value < -INT32_MAX || value >= INT32_MAX) throw error("the number {} is too large", value);
    return static_cast<Index>(value);
  }
  Index index() { return narrow(integer()); }
  // Checks that the rest of the file can hold `count` items of at least `n_bytes` each.
  std::int64_t announced(std::int64_t count, std::size_t n_bytes, std::string_view items) const;
  // Likewise, for items that one rank is to hold.
  Index fitting(std::int64_t count, std::size_t n_bytes, std::string_view items) const;

  std::string_view take(std::size_t n_bytes) {
    if (n_bytes > rest().size()) throw error("the file ends early; write or copy it again");
    at_ += n_bytes;
    return {at_ - n_bytes, n_bytes};
  }
  template <class T>
  T binary() {
    char bytes[sizeof(T)];
    std::memcpy(bytes, take(sizeof(T)).data(), sizeof(T));
    if (swap_) std::ranges::reverse(bytes);
    T value;
    std::memcpy(&value, bytes, sizeof(T));
    return value;
  }
  std::int64_t binary_integer(int width) {
    return width == 8 ? binary<std::int64_t>() : binary<std::int32_t>();
  }
  double binary_real(int width) { return width == 8 ? binary<double>() : binary<float>(); }

  template <class... Args>
  Error error(fmt::format_string<Args...> format, Args&&... args) const {
    return input_error("{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
  }
  [[noreturn]] void unexpected(std::string_view expected) const;

 private:
  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
  char peek_past_comments();
  std::string place() const;

  const char* begin_;
  const char* at_;
  const char* end_;
  std::string name_;
  bool c_comments_ = false;
  bool swap_ = false;
};

// The start of a text from a file, safe to print.
std::string excerpt(std::string_view text);

}  // namespace thalweg
