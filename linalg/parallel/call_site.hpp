#pragma once

namespace thalweg {

// As a default argument, the line of source that makes the call.
struct CallSite {
  const char* file;
  int line;

  static CallSite here(const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
    return {file, line};
  }
};

}  // namespace thalweg
