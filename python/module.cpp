// thalweg._core: a Session for the Python package, whose _core.pyi describes it.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "linalg/error.hpp"
#include "solver/run/session.hpp"

namespace py = pybind11;

namespace thalweg {
namespace {

// Lets Python's signal handlers run between iterations. If one raises, as that of Ctrl-C does, the
// run stops on all ranks and writes its results before the exception goes on.
class SignalWatch : public Observer {
 public:
  void watch(bool is_on) { caller_ = is_on ? std::this_thread::get_id() : std::thread::id(); }

  bool wants_stop() const override {
    if (std::this_thread::get_id() != caller_) return false;
    // Another Python thread may keep the interpreter for milliseconds, so it is asked for seldom.
    if (!raised_ && since_asked_.seconds() > 0.05) {
      const py::gil_scoped_acquire interpreter;
      if (PyErr_CheckSignals() != 0) raised_ = std::make_exception_ptr(py::error_already_set());
      since_asked_ = {};
    }
    return raised_ != nullptr;
  }

  std::exception_ptr take_exception() { return std::exchange(raised_, nullptr); }

 private:
  std::thread::id caller_;
  mutable Stopwatch since_asked_;
  mutable std::exception_ptr raised_;
};

bool has_world = false;

// Other Python threads run meanwhile, but only one at a time is in Thalweg.
template <class Body>
auto without_interpreter(Body body) {
  static std::mutex turn;
  const py::gil_scoped_release released;
  const std::scoped_lock lock(turn);
  library_world();
  has_world = true;
  return body();
}

// Names from a mesh file need not be valid UTF-8.
py::str text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

template <class Values>
py::array array_of(const Values& values, int width = 1) {
  std::vector<py::ssize_t> shape{std::ssize(values) / width};
  if (width > 1) shape.push_back(width);
  return py::array_t<typename Values::value_type>(shape, values.data());
}

class PythonSession {
 public:
  PythonSession(const std::string& file, const std::string& text,
                const std::vector<std::string>& settings, const std::string& output, int n_threads,
                bool may_change)
      : session_(without_interpreter([&] {
          return std::make_unique<Session>(CaseSource{file, text, settings},
                                           RunOptions{output, n_threads}, watch_, may_change);
        })) {}

  bool step() {
    return without_interpreter([&] { return session_->step(); });
  }
  void stop() {
    without_interpreter([&] { session_->stop(); });
  }
  void leave_folder() {
    without_interpreter([&] { session_->leave_folder(); });
  }
  void set(const std::string& setting) {
    without_interpreter([&] { session_->set(setting); });
  }

  // Returns whether a signal handler has raised in any process; `raise_signal` is then due.
  bool run() {
    return without_interpreter([&] {
      watch_.watch(true);
      session_->run();
      watch_.watch(false);
      raised_ = watch_.take_exception();
      return library_world().communicator().any(raised_ != nullptr);
    });
  }

  void raise_signal() {
    if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
    PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw py::error_already_set();
  }

  std::string summary() {
    return without_interpreter([&] { return summary_json(session_->summary()); });
  }

  py::dict fields(bool of_all_processes) {
    const SortedFields found = without_interpreter(
        [&] { return of_all_processes ? session_->all_fields() : session_->own_fields(); });
    py::dict arrays;
    for (const auto& [name, width, values] : found.fields)
      arrays[text_of(name)] = array_of(values, width);
    arrays["cell_id"] = array_of(found.cell_ids);
    return arrays;
  }

  py::dict history() {
    const Table table = without_interpreter([&] { return session_->history(); });
    py::dict arrays;
    for (const std::string& name : table.columns)
      arrays[text_of(name)] = array_of(table.column(name));
    return arrays;
  }

 private:
  SignalWatch watch_;
  std::unique_ptr<Session> session_;
  std::exception_ptr raised_;
};

void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const char* name = error.fault() == Fault::input ? "InputError" : "Error";
    PyErr_SetObject(py::module_::import("thalweg").attr(name).ptr(), text_of(error.what()).ptr());
  }
}

std::pair<int, int> place_in_world() {
  return without_interpreter([] {
    const Communicator& processes = library_world().communicator();
    return std::pair(processes.rank(), processes.size());
  });
}

// The other processes would wait for this one for ever.
void abort_if_astray(bool has_failed) {
  if (!has_world || library_world().communicator().size() == 1) return;
  if (has_failed || library_world().aborts_on_exit()) library_world().abort(1);
}

}  // namespace
}  // namespace thalweg

PYBIND11_MODULE(_core, module) {
  using thalweg::PythonSession;
  using Text = const std::string&;
  py::register_local_exception_translator(thalweg::translate);
  module.attr("version") = THALWEG_VERSION;
  module.def("place_in_world", thalweg::place_in_world);
  module.def("abort_if_astray", thalweg::abort_if_astray);
  py::class_<PythonSession>(module, "Session")
      .def(py::init<Text, Text, const std::vector<std::string>&, Text, int, bool>())
      .def("step", &PythonSession::step)
      .def("run", &PythonSession::run)
      .def("raise_signal", &PythonSession::raise_signal)
      .def("stop", &PythonSession::stop)
      .def("leave_folder", &PythonSession::leave_folder)
      .def("set", &PythonSession::set)
      .def("summary", &PythonSession::summary)
      .def("fields", &PythonSession::fields)
      .def("history", &PythonSession::history);
}
