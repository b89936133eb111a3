#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace thalweg {

// Whose fault an error is. The values are the command's exit statuses.
enum class Fault { system = 1, input = 2 };

// A failure that the user must hear of. Its message says where, what, and what to do.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message, bool on_all_ranks = false)
      : std::runtime_error(message), fault_(fault), on_all_ranks_(on_all_ranks) {}

  Fault fault() const { return fault_; }
  // Whether every rank is known to have thrown this same error (see Communicator::together).
  bool on_all_ranks() const { return on_all_ranks_; }
  Error shared() const { return {fault_, what(), true}; }  // The same, known to be so.

 private:
  Fault fault_;
  bool on_all_ranks_;
};

template <class... Args>
Error input_error(fmt::format_string<Args...> format, Args&&... args) {
  return {Fault::input, fmt::format(format, std::forward<Args>(args)...)};
}

template <class... Args>
Error system_error(fmt::format_string<Args...> format, Args&&... args) {
  return {Fault::system, fmt::format(format, std::forward<Args>(args)...)};
}

}  // namespace thalweg
