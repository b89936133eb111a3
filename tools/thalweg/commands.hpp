// The subcommands. Each runs on every process and returns the exit status.
#pragma once

#include <string>
#include <vector>

#include "solver/run/run.hpp"

namespace thalweg {

struct Arguments {
  std::string file;
  std::vector<std::string> settings;
  std::vector<std::string> variations;
  std::string output;
  std::vector<std::string> methods{"simple", "simplec", "simpler", "coupled"};
  int n_threads = 0;
  bool restart = false;
  bool quiet = false;
  bool timings = false;
  bool json = false;
  bool starter = false;
  Stopwatch clock;
};

// With the default folder of a case of that name.
RunOptions options_for(const std::string& name, const Arguments& arguments);

int run_command(World& world, const Arguments& arguments);
int compare_command(World& world, const Arguments& arguments);
int sweep_command(World& world, const Arguments& arguments);
int check_command(World& world, const Arguments& arguments);
int init_command(World& world, const Arguments& arguments);

}  // namespace thalweg
