// A case that a program advances, reads and changes at its own pace.
#pragma once

#include <exception>
#include <memory>

#include "solver/run/simulation.hpp"

namespace thalweg {

struct CaseSource {
  std::filesystem::path file;  // With a text, it only names the case and its folder.
  std::string text;
  std::vector<std::string> settings;
};

// Fields by the cells' places in the mesh file, ascending. Among them are "centre" and "volume".
struct SortedFields {
  std::vector<GlobalIndex> cell_ids;
  std::vector<CellField> fields;
};

// The processes of a program that uses Thalweg as a library.
World& library_world();

// Its calls are collective over the processes, but for the constant ones. After a failure other
// than a refused `set`, every further one throws the same.
class Session {
 public:
  // Without `may_change` it takes less memory, and `set` is not to be called. Keeps a reference to
  // the observer.
  Session(const CaseSource& source, RunOptions options, Observer& observer, bool may_change);

  // One iteration, or one step in time. Returns whether more are to come. The last one writes the
  // results.
  bool step();
  void run();
  // Writes the results so far. After that, as after any interruption, `step` and `run` go on.
  void stop();
  // The same, but it writes nothing, and is not collective.
  void leave_folder();
  // Changes the case by "key.path=VALUE", and goes on from the present state.
  void set(const std::string& setting);

  const Summary& summary() const;
  const Table& history() const { return history_; }
  SortedFields own_fields() const;  // Of this process's cells.
  SortedFields all_fields();

 private:
  struct Part {
    std::unique_ptr<Domain> domain;
    std::unique_ptr<Simulation> simulation;
  };

  bool has_ended() const;
  void guard(const std::function<void()>& body);
  void advance(const std::function<void(Simulation&)>& move);
  Checkpoint present_state(const Part& part, bool is_guess) const;
  RunOptions options_to_go_on() const;
  void share_history();

  World& world_;
  Observer& observer_;
  RunOptions options_;
  Case setup_;
  std::unique_ptr<LoadedMesh> mesh_;
  std::vector<Part> parts_;  // By thread.
  Table history_;
  std::exception_ptr failure_;
};

}  // namespace thalweg
