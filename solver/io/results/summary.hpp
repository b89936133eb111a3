// What a run, a comparison or a check comes to, and the same as JSON.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "linalg/timings.hpp"
#include "mesh/core/quality.hpp"
#include "solver/io/results/boundary_groups.hpp"
#include "solver/io/results/carried_means.hpp"
#include "solver/io/results/coefficients.hpp"
#include "solver/io/results/table.hpp"
#include "solver/io/results/wall_advice.hpp"
#include "solver/nonlinear/flow_solver.hpp"

namespace thalweg {

struct Seconds {
  double total = 0;
  double setup = 0;
  double solve = 0;
  double output = 0;
};

// A column of the history, over the last `window` iterations.
struct SettledColumn {
  std::string name;
  double mean = 0;
  double spread = 0;  // The standard deviation.
};

struct Settled {
  int window = 0;
  std::vector<SettledColumn> columns;
};

// Where the largest residual of an unconverged run sits, and what to try.
struct Diagnosis {
  std::string equation;
  Vec3 position;
  std::string advice;
};

struct Summary {
  std::string method;
  int dimension = 3;
  GlobalIndex n_cells = 0;
  int n_processes = 1;
  int n_threads = 1;
  bool is_transient = false;
  bool has_heat = false;
  Progress progress;
  Seconds seconds;
  std::vector<BoundaryTotals> boundaries;
  std::vector<BoundaryGroup> groups;  // Of those.
  std::vector<Drive> drives;
  std::vector<Coefficients> coefficients;
  std::vector<YPlus> walls;
  std::vector<std::string> carried_names;
  std::vector<CarriedMeans> carried;
  std::vector<ZoneTemperature> zone_temperatures;
  std::vector<std::string> probe_names;
  Table probes;  // A row for each name.
  std::vector<std::string> warnings;
  std::optional<Settled> settled;
  std::optional<Diagnosis> diagnosis;
  Traffic traffic;  // Of the root rank, while it iterated.
  // The most processor time that a rank has spent outside the iteration, less that on waiting.
  double busiest_seconds = 0;
  std::vector<Timing> timings;

  // Iterations, or steps in time.
  int count() const { return is_transient ? progress.steps : progress.iterations; }
};

// What is kept of a method's run, for a comparison.
struct Outcome {
  Summary summary;
  Table history;
  std::string pictures;  // Of its flow, as HTML.
  // The relative L2 distance of velocity from the first converged method's, if there is one.
  std::optional<double> difference;
  // That method's seconds over this one's, if both converged.
  std::optional<double> speed_up;

  // Its own set-up and iteration, without the mesh, which all share.
  double seconds() const { return summary.seconds.setup + summary.seconds.solve; }
};

std::string status_name(Status status);
// Whether the run came to its proper end.
bool succeeded(Status status);

// That a run has settled, in words.
std::string settled_text(const Settled& settled);

std::string summary_json(const Summary& summary);
std::string comparison_json(const std::vector<Outcome>& outcomes);
std::string quality_json(const MeshQuality& quality, const std::vector<std::string>& warnings);

}  // namespace thalweg
