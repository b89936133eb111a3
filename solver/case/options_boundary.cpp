#include "solver/case/options.hpp"

namespace thalweg {
namespace {

Form inflow_turbulence_form(InflowTurbulence& inflow, Reading& reading) {
  return map_of({
                    {"intensity", formula(inflow.intensity, positive, reading),
                     "Velocity fluctuation over speed: 0.05 is 5%."},
                    {"viscosity_ratio", formula(inflow.viscosity_ratio, positive, reading),
                     "Eddy viscosity over molecular viscosity."},
                    {"length_scale", maybe(inflow.length_scale, formula, positive, reading),
                     "Size of the eddies, m."},
                    {"hydraulic_diameter",
                     maybe(inflow.hydraulic_diameter, formula, positive, reading),
                     "Of the duct that the fluid comes from, m. The length scale is 0.07 of it."},
                    {"k", maybe(inflow.k, formula, positive, reading),
                     "Turbulent kinetic energy, m²/s²; with `epsilon` or `omega`."},
                    {"epsilon", maybe(inflow.epsilon, formula, positive, reading),
                     "Its rate of dissipation, m²/s³."},
                    {"omega", maybe(inflow.omega, formula, positive, reading),
                     "Its specific rate of dissipation, 1/s."},
                })
      .at_most_one_of({"intensity", "k"})
      .at_most_one_of({"viscosity_ratio", "length_scale", "hydraulic_diameter", "epsilon", "omega"})
      .then([&inflow](const YamlNode& node) {
        if (inflow.k.has_value() != (inflow.epsilon || inflow.omega)) {
          throw node.error("give 'k' together with 'epsilon' or 'omega'");
        }
      });
}

Form convection_form(Convection& convection, Reading& reading) {
  return map_of({
      Option{"coefficient", formula(convection.coefficient, positive, reading), "W/(m² K)."}
          .required(),
      Option{"ambient", formula(convection.ambient, any_value, reading),
             "The temperature there, K."}
          .required(),
  });
}

template <class Holds>
Words conditions_where(const Catalogue& catalogue, Holds holds) {
  Words names;
  for (const auto make : catalogue.boundary_conditions) {
    const AnyPlugin condition = make();
    if (holds(condition.as<BoundaryPlugin>().traits())) names.push_back(condition->name());
  }
  return names;
}

// The keys that a condition has by its traits, for the mesh and the models to use.
std::vector<Option> shared_options(Boundary& boundary, Reading& reading) {
  using Traits = const BoundaryTraits&;
  const auto where = [&](auto holds) { return conditions_where(reading.catalogue, holds); };
  const Words walls = where([](Traits is) { return is.wall; });
  const Words open = where([](Traits is) { return is.inlet || is.outlet; });
  const Words carrying = where([](Traits is) { return is.wall || is.inlet || is.outlet; });
  return {
      Option{"roughness", number(boundary.roughness, not_negative),
             "Equivalent sand-grain height, m."}
          .only_for(walls),
      Option{"turbulence", inflow_turbulence_form(boundary.turbulence, reading),
             "Of the fluid that enters; at an outlet, of backflow."}
          .only_for(open),
      Option{"temperature", maybe(boundary.temperature, formula, any_value, reading),
             "K; at an outlet, of backflow."}
          .only_for(carrying),
      Option{"heat_flux", maybe(boundary.heat_flux, formula, any_value, reading),
             "Into the fluid, W/m². By default a wall is adiabatic."}
          .only_for(walls),
      Option{"convection", maybe(boundary.convection, convection_form, reading),
             "Heat exchange with surroundings behind the wall."}
          .only_for(walls),
      Option{"scalars", scalar_values_form(boundary.scalars, reading),
             "Values of passive scalars. By default none passes a wall."}
          .only_for(carrying),
      Option{"partner", word(boundary.partner),
             "The other side of the pair. One side may omit it, or its whole entry."}
          .only_for(where([](Traits is) { return is.pairing != Pairing::none || is.jump; })),
  };
}

}  // namespace

Form boundary_form(Boundary& boundary, Reading& reading) {
  Form form = plugin_form(boundary.condition, reading.catalogue.boundary_conditions, "type",
                          "The condition.", reading);
  for (Option& option : shared_options(boundary, reading))
    form.options.push_back(std::move(option));
  return std::move(form)
      .at_most_one_of({"temperature", "heat_flux", "convection"})
      .then([&boundary](const YamlNode&) {
        boundary.is = boundary.condition.as<BoundaryPlugin>().traits();
      });
}

}  // namespace thalweg
