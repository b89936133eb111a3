#include "solver/api/thalweg.hpp"

#include <atomic>

#include "linalg/error.hpp"
#include "solver/run/session.hpp"

namespace thalweg::api {
namespace {

// Passes iterations on to the caller.
class Relay : public Observer {
 public:
  explicit Relay(const Options& options) : callback_(options.on_iteration) {}

  void on_iteration(const Summary& summary) override {
    if (!callback_) return;
    Iteration iteration{summary.count(), summary.progress.time};
    for (const auto& [name, value] : summary.progress.residuals) iteration.residuals[name] = value;
    try {
      if (!callback_(iteration)) wants_stop_ = true;
    } catch (...) {
      // The other ranks must end in step before this may be thrown.
      callers_exception_ = std::current_exception();
      wants_stop_ = true;
    }
  }

  bool wants_stop() const override { return wants_stop_; }

  // Once the run has followed the caller's wish.
  void settle_up() {
    wants_stop_ = false;
    if (callers_exception_) std::rethrow_exception(std::exchange(callers_exception_, nullptr));
  }

 private:
  std::function<bool(const Iteration&)> callback_;
  std::atomic<bool> wants_stop_ = false;
  std::exception_ptr callers_exception_;
};

template <class Body>
auto with_failures(Body body) {
  try {
    return body();
  } catch (const Error& error) {
    throw Failure(error.what());
  }
}

Result result_of(const Session& session) {
  const Summary& summary = session.summary();
  Result result{.status = status_name(summary.progress.status),
                .iterations = summary.progress.iterations,
                .summary = summary_json(summary)};
  for (const BoundaryTotals& totals : summary.boundaries) {
    result.boundaries[totals.name] = {totals.area, totals.mass_flow, totals.mean_pressure,
                                      totals.force.components, totals.moment.components};
  }
  const auto [cell_ids, fields] = session.own_fields();
  result.cell_ids.assign(cell_ids.begin(), cell_ids.end());
  for (const auto& [name, n_components, values] : fields)
    result.fields[name] = {n_components, {values.begin(), values.end()}};
  return result;
}

// A session, with the exceptions of the interface.
struct RelayedSession {
  RelayedSession(const Case& setup, const Options& options, bool may_change)
      : relay(options),
        session({setup.file, setup.text, setup.settings}, {options.output, options.threads}, relay,
                may_change) {}

  template <class Body>
  void advance(Body body) {
    with_failures(body);
    if (session.summary().progress.status != Status::running) relay.settle_up();
  }

  Result run() {
    advance([&] { session.run(); });
    return result_of(session);
  }

  Relay relay;
  Session session;
};

}  // namespace

Result run(const Case& setup, const Options& options) {
  return with_failures([&] { return std::make_unique<RelayedSession>(setup, options, false); })
      ->run();
}

struct Solver::State {
  State(const Case& setup, const Options& options) : own(setup, options, true) {}
  RelayedSession own;
};

Solver::Solver(const Case& setup, const Options& options)
    : state_(with_failures([&] { return std::make_unique<State>(setup, options); })) {}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

bool Solver::step() {
  bool goes_on = false;
  state_->own.advance([&] { goes_on = state_->own.session.step(); });
  return goes_on;
}

Result Solver::run() { return state_->own.run(); }

void Solver::stop() {
  state_->own.advance([&] { state_->own.session.stop(); });
}

void Solver::set(const std::string& key, const std::string& value) {
  state_->own.advance([&] { state_->own.session.set(key + '=' + value); });
}

void Solver::set(const std::string& key, double value) { set(key, fmt::format("{}", value)); }

Result Solver::result() const {
  return with_failures([&] { return result_of(state_->own.session); });
}

std::map<std::string, std::vector<double>> Solver::history() const {
  const Table& table = state_->own.session.history();
  std::map<std::string, std::vector<double>> columns;
  for (const std::string& name : table.columns) columns[name] = table.column(name);
  return columns;
}

}  // namespace thalweg::api
