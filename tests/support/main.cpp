// The entry point of every test program.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

#include "tests/support/parallel.hpp"

namespace thalweg::test {

World& processes() {
  static World instance;
  return instance;
}

}  // namespace thalweg::test

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=20160401", 0);  // Property tests repeat unless a seed is given.
  setenv("THALWEG_CHECK_COLLECTIVES", "1", 0);
  thalweg::test::world();
  return doctest::Context(argc, argv).run();
}
