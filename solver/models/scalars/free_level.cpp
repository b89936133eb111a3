#include "solver/models/scalars/free_level.hpp"

#include "linalg/error.hpp"

namespace thalweg {
namespace {

constexpr double quadrature_error = 0.01;  // Of all that is given and taken.

[[noreturn]] void refuse(const ScalarSpec& spec, const std::string& where,
                         const std::string& cause) {
  const char* remedy =
      spec.heat != nullptr
          ? "give a wall a 'temperature' or 'convection', or an opening a 'temperature'"
          : "give it a value on some boundary";
  throw Error(Fault::input,
              fmt::format("{}: there is no steady state{}, because {}; {}, or add 'time'",
                          spec.origin, where, cause, remedy),
              true);
}

}  // namespace

FreeLevel::FreeLevel(const Case& setup, const ScalarSpec& spec, const ScalarConditions& conditions,
                     bool may_develop)
    : mesh_(conditions.domain.mesh) {
  if (setup.time) return;
  enum { anchors, volume, net, gross, n_sums };
  std::vector<double> sums(n_sums * mesh_.n_regions, 0.0);
  const auto sums_at = [&](Index cell) { return &sums[n_sums * mesh_.cell_region[cell]]; };
  const auto supply = [&](Index cell, double amount) {
    sums_at(cell)[net] += amount;
    sums_at(cell)[gross] += std::abs(amount);
  };
  for (Index cell = 0; cell < mesh_.n_cells; ++cell) {
    sums_at(cell)[volume] += mesh_.cell_volume[cell];
    supply(cell, mesh_.cell_volume[cell] * conditions.source(cell));
  }
  for (Index b = 0; b < conditions.domain.n_faces(); ++b) {
    sums_at(conditions.domain.cell_of(b))[anchors] += conditions.has_value(b) ? 1 : 0;
    supply(conditions.domain.cell_of(b), conditions.flux(b));
  }
  mesh_.communicator().sum(sums);

  const bool is_heat = spec.heat != nullptr;
  const std::string where = mesh_.n_regions > 1 ? " in one of the mesh's separate regions" : "";
  for (int region = 0; region < mesh_.n_regions; ++region) {
    const double* sum = &sums[n_sums * region];
    regions_.push_back({sum[anchors] == 0, sum[volume], -sum[net] / sum[volume]});
    if (sum[anchors] > 0) continue;
    const bool is_unbalanced = std::abs(sum[net]) > quadrature_error * sum[gross] / 2;
    const bool has_friction = is_heat && spec.heat->viscous_heating;
    is_developing_ = may_develop && (is_unbalanced || has_friction);
    if (is_developing_) regions_.back().remainder = 0;
    if (is_unbalanced && !is_developing_) {
      refuse(spec, where,
             fmt::format("{:.4g} {} more {} than {}, whatever the {}",
                         std::abs(sum[net]) * (is_heat ? spec.heat->specific_heat : 1),
                         is_heat ? "W" : "kg/s", sum[net] > 0 ? "enter" : "leave",
                         sum[net] > 0 ? "leave" : "enter",
                         is_heat ? "temperature" : "scalar's value"));
    }
    if (has_friction && !is_developing_) refuse(spec, where, "the heat of friction has no way out");
    warnings_ = {
        fmt::format("{}: no boundary gives a value of '{}'{}, so its level is free; its mean stays "
                    "as it starts, which 'initial' can set",
                    spec.origin, spec.name, where)};
  }
  if (warnings_.empty()) regions_.clear();
}

void FreeLevel::keep_mean(std::span<float> step) const {
  if (regions_.empty()) return;
  std::vector<double> sums(regions_.size(), 0.0);
  for (Index cell = 0; cell < mesh_.n_cells; ++cell)
    sums[mesh_.cell_region[cell]] += mesh_.cell_volume[cell] * step[cell];
  mesh_.communicator().sum(sums);
  for (Index cell = 0; cell < mesh_.n_cells; ++cell) {
    if (is_free(cell))
      step[cell] -= static_cast<float>(sums[mesh_.cell_region[cell]] / region_of(cell).volume);
  }
}

}  // namespace thalweg
