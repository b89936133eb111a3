#include "solver/terms/terms.hpp"

#include "linalg/error.hpp"
#include "solver/terms/body_force.hpp"
#include "solver/terms/driving_force.hpp"
#include "solver/terms/face_jumps.hpp"
#include "solver/terms/rotating_frame.hpp"

namespace thalweg {

Terms::Terms(const Case& setup, const Mesh& mesh, Controls& controls) : mesh_(mesh) {
  if (setup.body_force) add(std::make_unique<BodyForce>(*setup.body_force));
  const auto is_driven = [](const Boundary& side) { return side.is.mass_flow && !side.is.outlet; };
  if (std::ranges::any_of(setup.boundaries, is_driven))
    add(std::make_unique<DrivingForce>(controls.driving_force));
  if (!setup.rotors.empty() && !setup.time) add(std::make_unique<RotatingFrame>());
  for (const FaceZone& zone : mesh.face_zones) {
    const Boundary* entry = find_interior(setup.boundaries, zone.name);
    if (entry == nullptr || !entry->is.jump) continue;
    if (entry->is.fan) {
      add(std::make_unique<UniformJump>(zone, controls.pressures[zone.name]));
      continue;
    }
    if (setup.fluid.law)
      throw Error(Fault::input,
                  entry->origin + ": Darcy's law needs a constant viscosity; give a number for it",
                  true);
    add(std::make_unique<ScreenTerm>(zone, entry->condition.as<ScreenCondition>()));
  }
  for (const ZoneSettings& zone : setup.zones) {
    for (const AnyPlugin& plugin : zone.terms) {
      const auto& term = plugin.as<ZoneTerm>();
      if (const std::string objection = term.objection(setup); !objection.empty())
        throw Error(Fault::input, fmt::format("{}.{}: {}", zone.origin, term.name(), objection),
                    true);
      entries_.push_back({&term, std::ranges::find(mesh.zones, zone.name, &Zone::name)->cells});
    }
  }
}

void Terms::add(std::unique_ptr<Term> term) {
  entries_.push_back({term.get(), {}});
  owned_.push_back(std::move(term));
  evaluated_at_.reset();
}

// A medium's number is a hash of its zones.
Array<int> Terms::media() const {
  Array<int> media;
  bool has_drag = false;
  for (int k = 0; k < size_of(entries_); ++k) {
    if (entries_[k].term->traits().action != Action::drag) continue;
    has_drag = true;
    media.resize(mesh_.n_total_cells());
    for (const Index cell : entries_[k].zone)
      media[cell] = static_cast<int>(31U * static_cast<unsigned>(media[cell]) + 1021U * (k + 1U));
  }
  if (has_drag) mesh_.halo.exchange(media);
  return media;
}

double Terms::force_scale() const {
  double sum = 0;
  for (const Entry& entry : entries_) sum += entry.term->force_scale();
  return sum;
}

bool Terms::depend_on(Dependence dependence) const {
  return std::ranges::any_of(
      entries_, [&](const Entry& entry) { return entry.term->traits().dependence >= dependence; });
}

void Terms::provide(Sources& sources, const Stencil& stencil) const {
  for (const Entry& entry : entries_) sources.provide(entry.term->traits().action, stencil);
}

void Terms::evaluate(Sources& sources, TermInputs inputs, Dependence most) {
  if (evaluated_at_ == inputs.time && !depend_on(Dependence::flow)) return;
  evaluated_at_.reset();
  provide(sources, inputs.stencil);
  sources.clear();
  for (const auto& [term, zone] : entries_) {
    inputs.zone = zone;
    if (term->traits().dependence <= most) term->add_to(sources, inputs);
  }
  sources.fill_ghosts(inputs.stencil);
  evaluated_at_ = inputs.time;
}

}  // namespace thalweg
