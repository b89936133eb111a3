#include "solver/case/idle_settings.hpp"

namespace thalweg {
namespace {

struct IdleKeys {
  bool applies;
  const char* reason;
  std::vector<std::string_view> paths;  // * stands for any name.
};

void find_idle(const YamlNode& node, std::string_view path, const char* reason,
               std::vector<std::string>& warnings) {
  if (path.empty()) {
    if (node.text != "0" && node.text != "false")
      warnings.push_back(fmt::format("{}: has no effect {}", node.origin(), reason));
    return;
  }
  const std::size_t end = std::min(path.find('.'), path.size());
  const std::string_view key = path.substr(0, end),
                         rest = path.substr(std::min(end + 1, path.size()));
  for (const YamlNode& child : node.children) {
    if (key == "*" || &child == node.find(key)) find_idle(child, rest, reason, warnings);
  }
}

std::vector<std::string> idle_warnings(const YamlNode& document,
                                       const std::vector<IdleKeys>& table) {
  std::vector<std::string> warnings;
  for (const auto& [applies, reason, paths] : table) {
    if (!applies) continue;
    for (const std::string_view path : paths) find_idle(document, path, reason, warnings);
  }
  return warnings;
}

}  // namespace

void warn_of_idle_settings(const YamlNode& document, Case& setup) {
  const bool has_weight =
      (setup.heat && setup.heat->gravity) || (setup.body_force && setup.body_force->is_constant());
  setup.warnings = idle_warnings(
      document,
      {
          {!setup.turbulence,
           "in laminar flow; remove it, or choose a 'turbulence' model",
           {"boundaries.*.roughness", "boundaries.*.turbulence", "initial.k", "initial.epsilon",
            "initial.omega", "heat.turbulent_prandtl", "scalars.*.turbulent_schmidt",
            "schemes.turbulence", "solver.relaxation.turbulence"}},
          {!setup.heat, "without 'heat'; remove it", {"schemes.temperature"}},
          {setup.scalars.empty(), "without 'scalars'; remove it", {"schemes.scalars"}},
          {!has_weight,
           "without heat.gravity or a uniform body_force; remove it",
           {"boundaries.*.hydrostatic"}},
          {!setup.time,
           "in a steady run; remove it, or add 'time'",
           {"output.interval", "output.fields", "output.average_from"}},
      });
  for (const auto& [name, parameter] : *document.parameters) {
    if (parameter.is_used) continue;
    setup.unused_parameters.push_back(name);
    setup.warnings.push_back(parameter.origin +
                             ": has no effect, since no value names it; use it, or remove it");
  }
  const SolverSettings& solver = setup.solver;
  const bool is_coupled = solver.method == Method::coupled;
  setup.method_warnings = idle_warnings(
      document,
      {
          {!is_coupled,
           "on a segregated method; remove it, unless it is for 'compare'",
           {"solver.linearization", "solver.stabilization", "solver.krylov",
            "solver.preconditioner", "solver.linear_tolerance", "solver.linear", "solver.amg"}},
          {is_coupled,
           "on the coupled method; remove it, unless it is for 'compare'",
           {"solver.relaxation.pressure"}},
          {is_coupled && solver.stabilization != Stabilization::diagonal,
           "on the coupled method, but with 'stabilization: diagonal'; remove it, unless it is for "
           "'compare'",
           {"solver.relaxation.velocity"}},
      });
}

}  // namespace thalweg
