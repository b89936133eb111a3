#include "solver/run/session.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/error.hpp"
#include "solver/models/catalogue.hpp"

namespace thalweg {
namespace {

Error refusal(const std::string& setting, const char* what) {
  return input_error("set {}: this changes {}, which a solver cannot follow; make a new one",
                     split_setting(setting).path, what)
      .shared();
}

bool turn_alike(const TurningZone& a, const TurningZone& b) {
  return a.rotation.origin == b.rotation.origin &&
         a.rotation.angular_velocity == b.rotation.angular_velocity;
}

void require_same_kind(const Case& old, const Case& changed, const std::string& setting) {
  const auto model = [](const Case& setup) {
    return setup.turbulence ? setup.turbulence->name() : "";
  };
  if (changed.mesh != old.mesh) throw refusal(setting, "the mesh");
  if (model(changed) != model(old) || carried_names(changed) != carried_names(old))
    throw refusal(setting, "the fields that are solved for");
  if (changed.time.has_value() != old.time.has_value())
    throw refusal(setting, "whether the run is steady");
  if (old.time && !std::ranges::equal(changed.rotors, old.rotors, turn_alike))
    throw refusal(setting, "the motion of the mesh");
}

// A misspelt parameter would otherwise be a new one.
void require_effect(const Case& changed, const std::string& setting) {
  const Setting parts = split_setting(setting);
  if (parts.keys.size() != 2 || parts.keys[0] != "parameters" ||
      std::ranges::count(changed.unused_parameters, parts.keys[1]) == 0)
    return;
  throw input_error("set {}: no value of the case names this parameter; check its spelling",
                    parts.path)
      .shared();
}

// Solids, baffles and pairs decide the order of the cells and the faces.
void require_same_order(const Mesh& old, const Mesh& changed, const std::string& setting) {
  if (old.communicator().any(changed.cell_id != old.cell_id || changed.owner != old.owner ||
                             changed.cell_material != old.cell_material))
    throw refusal(setting, "the mesh's solids, baffles or pairs");
}

// A setting takes the place of an earlier one of its key, so that the list does not grow with time.
std::vector<std::string> with_setting(std::vector<std::string> settings, const std::string& added) {
  const std::vector<std::string> keys = split_setting(added).keys;
  const auto same = std::ranges::find_if(
      settings, [&](const std::string& earlier) { return split_setting(earlier).keys == keys; });
  const auto is_related = [&](const std::string& later) {
    const std::vector<std::string> other = split_setting(later).keys;
    const auto [own_end, other_end] = std::ranges::mismatch(keys, other);
    return own_end == keys.end() || other_end == other.end();
  };
  if (same != settings.end() && std::none_of(same + 1, settings.end(), is_related)) {
    *same = added;
  } else {
    settings.push_back(added);
  }
  return settings;
}

SortedFields sorted(const SortedFields& given) {
  std::vector<std::size_t> order(given.cell_ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return given.cell_ids[i]; });
  SortedFields result;
  for (const std::size_t i : order) result.cell_ids.push_back(given.cell_ids[i]);
  for (const auto& [name, width, values] : given.fields) {
    Array<double> ordered(values.size());
    for (std::size_t k = 0; k < order.size(); ++k)
      std::copy_n(&values[order[k] * width], width, &ordered[k * width]);
    result.fields.push_back({name, width, std::move(ordered)});
  }
  return result;
}

}  // namespace

World& library_world() {
  static World world(World::Role::library);
  return world;
}

Session::Session(const CaseSource& source, RunOptions options, Observer& observer, bool may_change)
    : world_(library_world()), observer_(observer), options_(std::move(options)) {
  reset_timings();
  if (!options_.output.empty()) options_.output = std::filesystem::absolute(options_.output);
  guard([&] {
    world_.communicator().together([&] {
      if (options_.n_threads < 0) throw input_error("the number of threads must not be negative");
      setup_ = source.text.empty() ? read_case(source.file, source.settings)
                                   : parse_case(source.text, source.file, source.settings);
    });
    require_one_job(world_, setup_, options_);
    mesh_ = std::make_unique<LoadedMesh>(world_, setup_, options_.n_threads);
    parts_.resize(mesh_->team().n_threads());
    mesh_->team().run([&](Communicator& ranks) {
      auto& [domain, simulation] = parts_[ranks.thread()];
      domain = std::make_unique<Domain>(may_change ? mesh_->domain_for(setup_, ranks)
                                                   : mesh_->last_domain_for(setup_, ranks));
      announce(*domain, observer_);
      simulation = std::make_unique<Simulation>(*domain, domain->setup, observer_, options_);
    });
  });
  advance([](Simulation& simulation) { simulation.begin(); });
}

// After a failure the folder is left to other runs.
void Session::guard(const std::function<void()>& body) {
  if (failure_) std::rethrow_exception(failure_);
  try {
    return body();
  } catch (const Error& error) {
    if (!error.on_all_ranks()) world_.abort_on_exit();
    failure_ = std::current_exception();
  } catch (...) {
    world_.abort_on_exit();
    failure_ = std::current_exception();
  }
  parts_.clear();
  std::rethrow_exception(failure_);
}

void Session::leave_folder() {
  for (const Part& part : parts_) part.simulation->leave_folder();
}

void Session::advance(const std::function<void(Simulation&)>& move) {
  guard([&] {
    mesh_->team().run([&](Communicator& ranks) {
      Part& part = parts_[ranks.thread()];
      if (part.simulation->was_interrupted()) {
        Checkpoint state = present_state(part, false);
        part.simulation.reset();
        part.simulation = std::make_unique<Simulation>(*part.domain, part.domain->setup, observer_,
                                                       options_to_go_on(), std::move(state));
        part.simulation->begin();
      }
      move(*part.simulation);
      if (part.simulation->is_running()) return part.simulation->complete_summary();
      part.simulation->finish();
    });
    share_history();
  });
}

bool Session::step() {
  if (!has_ended()) {
    advance([](Simulation& simulation) {
      if (simulation.is_running()) simulation.step();
    });
  }
  return summary().progress.status == Status::running;
}

void Session::run() {
  if (has_ended()) return;
  advance([](Simulation& simulation) {
    while (simulation.is_running()) simulation.step();
  });
}

void Session::stop() {
  if (has_ended() || parts_[0].simulation->was_interrupted()) return;
  advance([](Simulation& simulation) { simulation.interrupt(); });
}

const Summary& Session::summary() const {
  if (failure_) std::rethrow_exception(failure_);
  return parts_[0].simulation->summary();
}

bool Session::has_ended() const {
  return summary().progress.status != Status::running && !parts_[0].simulation->was_interrupted();
}

Checkpoint Session::present_state(const Part& part, bool is_guess) const {
  Checkpoint now = part.simulation->recorder().checkpoint();
  now.state.is_guess = is_guess;
  if (setup_.time) now.warnings = part.simulation->summary().warnings;
  return now;
}

RunOptions Session::options_to_go_on() const {
  return {.output = options_.output, .n_threads = options_.n_threads, .restarts = true};
}

// Nothing is given up until the changed case has been set up on all ranks.
void Session::set(const std::string& setting) {
  const bool has_begun = summary().count() > 0;
  Case changed;
  world_.communicator().together([&] {
    changed = parse_case(setup_.text, setup_.file, with_setting(setup_.settings, setting));
  });
  require_one_job(world_, changed, options_);
  require_same_kind(setup_, changed, setting);
  require_effect(changed, setting);
  std::vector<Part> parts(parts_.size());
  std::exception_ptr refused;
  guard([&] {
    try {
      mesh_->team().run([&](Communicator& ranks) {
        const Part& old = parts_[ranks.thread()];
        auto& [domain, simulation] = parts[ranks.thread()];
        domain = std::make_unique<Domain>(mesh_->domain_for(changed, ranks));
        if (has_begun) require_same_order(old.domain->mesh, domain->mesh, setting);
        RunOptions options = options_to_go_on();
        options.restarts = has_begun;
        simulation = std::make_unique<Simulation>(
            *domain, domain->setup, observer_, options,
            has_begun ? std::optional(present_state(old, true)) : std::nullopt);
      });
    } catch (const Error& error) {
      if (!error.on_all_ranks() && summary().n_processes * summary().n_threads > 1) throw;
      refused = std::current_exception();
    }
  });
  if (refused) std::rethrow_exception(refused);
  parts_.swap(parts);
  parts.clear();
  setup_ = std::move(changed);
  history_ = {};
  advance([](Simulation& simulation) { simulation.begin(); });
}

// Only the first process records it. Rows are never changed, only added.
void Session::share_history() {
  Communicator& processes = world_.communicator();
  const Table& recorded = parts_[0].simulation->recorder().history();
  std::vector<double> added;
  if (processes.is_root()) {
    history_.columns = recorded.columns;
    added.assign(recorded.values.begin() + std::ssize(history_.values), recorded.values.end());
  }
  if (history_.values.empty()) processes.broadcast(history_.columns);
  processes.broadcast(added);
  history_.values.insert(history_.values.end(), added.begin(), added.end());
}

SortedFields Session::own_fields() const {
  if (failure_) std::rethrow_exception(failure_);
  SortedFields joined;
  for (const Part& part : parts_) {
    const Mesh& mesh = part.simulation->solver().mesh();
    std::vector<CellField> fields = part.simulation->recorder().fields();
    const auto* centres = reinterpret_cast<const double*>(mesh.cell_centre.data());
    fields.push_back({"centre", 3, {centres, centres + 3 * std::size_t(mesh.n_cells)}});
    fields.push_back(
        {"volume", 1, {mesh.cell_volume.data(), mesh.cell_volume.data() + mesh.n_cells}});
    joined.cell_ids.insert(joined.cell_ids.end(), mesh.cell_id.begin(),
                           mesh.cell_id.begin() + mesh.n_cells);
    if (joined.fields.empty()) {
      joined.fields = std::move(fields);
      continue;
    }
    for (std::size_t k = 0; k < fields.size(); ++k) {
      Array<double>& values = joined.fields[k].values;
      values.insert(values.end(), fields[k].values.begin(), fields[k].values.end());
    }
  }
  return sorted(joined);
}

SortedFields Session::all_fields() {
  Communicator& processes = world_.communicator();
  SortedFields all = own_fields();
  if (processes.size() == 1) return all;
  all.cell_ids = processes.all_gather(all.cell_ids);
  for (CellField& field : all.fields) field.values = processes.all_gather(field.values);
  return sorted(all);
}

}  // namespace thalweg
