#include "mesh/formats/scanner.hpp"

#include <charconv>
#include <cmath>

#include "mesh/core/limits.hpp"

namespace thalweg {

std::string excerpt(std::string_view text) {
  std::string shown(text.substr(0, 24));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

char Scanner::peek_past_comments() {
  while (rest().starts_with("//") || rest().starts_with("/*")) {
    if (take(2) == "//") {
      line();
    } else {
      skip_past("*/");
    }
    while (at_ != end_ && is_space(*at_)) ++at_;
  }
  return at_ == end_ ? '\0' : *at_;
}

std::string_view Scanner::word(std::string_view delimiters) {
  peek();
  const char* const first = at_;
  while (at_ != end_ && !is_space(*at_) && delimiters.find(*at_) == delimiters.npos) ++at_;
  return {first, at_};
}

std::string_view Scanner::line() {
  std::string_view text = take(std::min(rest().find('\n'), rest().size()));
  if (at_ != end_) ++at_;
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

void Scanner::skip_past(std::string_view text) {
  const std::size_t found = rest().find(text);
  if (found == text.npos) {
    throw error("the file ends before '{}'; write or copy it again", excerpt(text));
  }
  at_ += found + text.size();
}

std::int64_t Scanner::hexadecimal() {
  peek();
  std::int64_t value = 0;
  const auto [next, status] = std::from_chars(at_, end_, value, 16);
  if (status != std::errc{}) unexpected("a hexadecimal number");
  at_ = next;
  return value;
}

double Scanner::real() {
  accept('+');
  double value = 0;
  const auto [next, status] = std::from_chars(at_, end_, value);
  const bool underflow = status == std::errc::result_out_of_range &&
                         std::string_view(at_, next).find('-', 1) != std::string_view::npos;
  const bool ends = next == end_ || is_space(*next) || *next == ')';
  if ((status != std::errc{} && !underflow) || !std::isfinite(value) || !ends) {
    unexpected("a finite number with a decimal point");
  }
  at_ = next;
  return value;
}

std::int64_t Scanner::announced(std::int64_t count, std::size_t n_bytes,
                                std::string_view items) const {
  if (count < 0 || static_cast<std::size_t>(count) > rest().size() / n_bytes) {
    throw error("{} {} are announced, but only {} bytes follow; the file is damaged or cut short",
                count, items, rest().size());
  }
  return count;
}

Index Scanner::fitting(std::int64_t count, std::size_t n_bytes, std::string_view items) const {
  if (announced(count, n_bytes, items) > max_entries_per_rank) {
    throw error("{} {} are more than the limit of {} for one rank", count, items,
                max_entries_per_rank);
  }
  return static_cast<Index>(count);
}

void Scanner::unexpected(std::string_view expected) const {
  if (at_ == end_) {
    throw error("the file ends where {} should follow; write or copy it again", expected);
  }
  const std::string_view found = rest().substr(0, rest().find_first_of(" \t\r\n"));
  throw error("expected {}, found '{}'; mend the file or write it again", expected, excerpt(found));
}

std::string Scanner::place() const {
  if (std::find(begin_, at_, '\0') != at_) return fmt::format("{}: byte {}", name_, at_ - begin_);
  return fmt::format("{}:{}", name_, 1 + std::count(begin_, at_, '\n'));
}

}  // namespace thalweg
