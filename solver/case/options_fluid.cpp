#include <algorithm>
#include <cctype>

#include "solver/case/options.hpp"

namespace thalweg {
namespace {

// A number, or an expression that becomes the fluid's law.
Form viscosity_form(Fluid& fluid, bool is_kinematic) {
  return {.kind = "number > 0, or expression",
          .schema = R"({"type": ["number", "string"], "exclusiveMinimum": 0})",
          .read_value = [&fluid, is_kinematic](const YamlNode& node) {
            const double factor = is_kinematic ? fluid.density : 1;
            if (node.kind != YamlNode::Kind::scalar)
              throw node.error("expected a number or an expression");
            const Formula value = read_expression(node, Formula::Variables::with_flow);
            if (!value.is_constant()) {
              fluid.law = viscosity_by_formula(value, factor);
              return;
            }
            fluid.viscosity = factor * value({});
            if (!std::isnormal(fluid.viscosity) || fluid.viscosity < 0)
              throw node.error("expected a value > 0");
          }};
}

// A scalar's name becomes that of an array in the results. The names that are taken in every case
// cannot grow, since stored cases may use any other.
void check_scalar_name(const YamlNode& node, const Case& setup) {
  const std::string& name = node.key;
  const bool is_word = !name.empty() && std::ranges::all_of(name, [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c >= 128;
  });
  Words taken{"pressure",       "k",         "epsilon", "omega",  "temperature",
              "eddy_viscosity", "viscosity", "cell_id", "centre", "volume",
              "distance",       "x",         "y",       "z"};
  if (setup.turbulence) {
    for (const FieldInfo& field : setup.turbulence->fields()) taken.push_back(field.name);
  }
  if (!is_word || name.ends_with("_mean") || name.starts_with("velocity") ||
      std::ranges::count(taken, name) > 0) {
    throw node.error(
        "a scalar's name is a word of letters, digits and _ that no other field has; rename it");
  }
}

}  // namespace

Form fluid_form(Fluid& fluid, Reading& reading) {
  Form law = plugin_form(fluid.law, reading.catalogue.viscosity_laws, "model",
                         "The law; see below.", reading);
  return map_of({
                    Option{"density", number(fluid.density, positive), "kg/m³."}.required(),
                    {"viscosity", std::move(law).or_else(viscosity_form(fluid, false)),
                     "Dynamic viscosity, Pa s. An expression may also use `shear_rate` and `T`."},
                    {"kinematic_viscosity", viscosity_form(fluid, true),
                     "Viscosity over density, m²/s."},
                })
      .one_of({"viscosity", "kinematic_viscosity"});
}

Form heat_form(Heat& heat, Reading& reading) {
  return map_of(
             {
                 Option{"conductivity", number(heat.conductivity, positive), "W/(m K)."}.required(),
                 Option{"specific_heat", number(heat.specific_heat, positive), "J/(kg K)."}
                     .required(),
                 {"gravity", maybe(heat.gravity, vector, reading),
                  "m/s². Adds Boussinesq buoyancy; pressure is then without the weight at the "
                  "reference temperature."},
                 {"expansion", number(heat.expansion, any_value),
                  "Thermal expansion coefficient, 1/K; needed with `gravity`."},
                 {"reference_temperature", number(heat.reference_temperature, any_value),
                  "At which the fluid has its stated density, K; needed with `gravity`."},
                 {"source", maybe(heat.source, formula, any_value, reading), "W/m³."},
                 {"viscous_heating", flag(heat.viscous_heating),
                  "Whether friction warms the fluid."},
                 {"turbulent_prandtl", number(heat.turbulent_prandtl, positive),
                  "Eddy viscosity over eddy diffusivity."},
             })
      .then([&heat](const YamlNode& node) {
        heat.origin = node.origin();
        const bool has_expansion = node.find("expansion") != nullptr;
        if (heat.gravity.has_value() != has_expansion ||
            (heat.gravity && node.find("reference_temperature") == nullptr)) {
          throw node.error("buoyancy needs all of gravity, expansion and reference_temperature");
        }
      });
}

Form scalar_form(PassiveScalar& scalar, Case& setup, Reading& reading) {
  return map_of({
                    Option{"diffusivity", number(scalar.diffusivity, positive), "m²/s."}.required(),
                    {"source", maybe(scalar.source, formula, any_value, reading),
                     "Its rate of growth, per s."},
                    {"turbulent_schmidt", number(scalar.turbulent_schmidt, positive),
                     "Eddy viscosity over eddy diffusivity."},
                })
      .then([&setup](const YamlNode& node) {
        check_scalar_name(node, setup);
        setup.fields.add({{.name = node.key, .is_solved = true}});
      });
}

Form scalar_values_form(std::map<std::string, Formula>& values, Reading& reading) {
  Formula example;
  Form value = formula(example, any_value, reading);
  value.fallback.clear();
  return {.kind = "map of names",
          .options = {{"NAME", std::move(value), "One of the case's `scalars`."}},
          .read_value = [&values, &reading](const YamlNode& node) {
            formula(values[node.key], any_value, reading).read(node);
          }};
}

}  // namespace thalweg
