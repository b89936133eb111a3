// What a sweep keeps of each run: in memory, and as a file in the run's folder, for --restart.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "solver/io/results/key_results.hpp"

namespace thalweg {

constexpr auto record_name = "sweep-run.json";

struct RunRecord {
  std::string case_text;           // All of the case that decides the results.
  std::string status = "pending";  // That of a run, or "failed" if it was refused.
  std::string message;             // Why it has failed or diverged.
  bool has_settled = false;
  int iterations = 0;
  double seconds = 0;
  std::string started_from;  // The folder of its neighbour.
  std::vector<std::string> warnings;
  Table last;  // As final_row.
  std::vector<KeyResult> results;

  int dimension = 0;
  double n_cells = 0;
  double volume = 0;
  std::array<int, 3> box_cells{};  // Zero for a mesh from a file.
  double tolerance = 0;

  bool has_ended() const { return status != "pending" && status != "running"; }
  // Whether its numbers are the case's answer.
  bool has_answer() const { return has_settled || status == "converged" || status == "finished"; }
  // Whether a restart would leave it as it is.
  bool is_final() const { return has_answer() || status == "diverged"; }
  std::string shown_status() const { return has_settled ? "settled" : status; }
};

std::string record_json(const RunRecord& record);
// Empty if the text is no record.
std::optional<RunRecord> parse_record(const std::string& text);

}  // namespace thalweg
