#pragma once

#include <string>

#include "solver/io/results/summary.hpp"
#include "solver/run/domain.hpp"

namespace thalweg {

// Follows a run. But for the last three functions, only the root rank calls it.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_domain(const Domain& /*domain*/) {}
  virtual void on_warning(const std::string& /*warning*/) {}
  // A method has its initial field, whose largest speed is given.
  virtual void on_start(const Domain& /*domain*/, const Summary& /*summary*/, double /*speed*/) {}
  // Also for the initial field.
  virtual void on_iteration(const Summary& /*summary*/) {}
  // A method's results have been written.
  virtual void on_end(const Summary& /*summary*/) {}
  // On every process, before the first iteration.
  virtual void on_ready() {}
  // Asked after every iteration, by all threads at once. One yes stops the run.
  virtual bool wants_stop() const { return false; }
  // Whether `on_iteration` may change that answer. If not, it is asked a little earlier.
  virtual bool stops_on_iteration() const { return true; }
};

}  // namespace thalweg
