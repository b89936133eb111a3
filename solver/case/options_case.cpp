#include "solver/case/options.hpp"
#include "solver/case/parameters.hpp"
#include "solver/case/text.hpp"

namespace thalweg {
namespace {

Form turbulence_form(AnyPlugin& chosen, const PluginTable& models) {
  Words names = names_in(models);
  names.insert(names.begin(), "laminar");
  return choice_among(names, 0, [&chosen, &models](std::size_t index) {
    if (index > 0) chosen = models.begin()[index - 1]();
  });
}

Form where_form(Formula& where, const Reading& reading) {
  return formula(where, any_value, reading).then([&where](const YamlNode& node) {
    if (where.depends_on_time())
      throw node.error("a zone keeps its cells at all times; use only x, y and z");
  });
}

Form solid_form(Solid& solid) {
  return map_of({
      Option{"conductivity", number(solid.conductivity, positive), "W/(m K)."}.required(),
      {"density", maybe(solid.density, number, positive), "kg/m³; needed with `time`."},
      {"specific_heat", maybe(solid.specific_heat, number, positive),
       "J/(kg K); needed with `time`."},
  });
}

Form zone_form(ZoneSettings& zone, Reading& reading) {
  Form form = map_of({
      {"where", maybe(zone.where, where_form, reading),
       "The zone is the cells at whose centres this holds, such as `x > 1 && x < 2`."},
      {"rotation", maybe(zone.rotation, rotation_form, reading),
       "A rotating frame when steady, a moving mesh when transient. The zone's walls turn with it "
       "unless they state a velocity."},
      {"solid", maybe(zone.solid, solid_form), "No fluid is here, and heat is conducted through."},
      {"heat_source", maybe(zone.heat_source, formula, any_value, reading), "W/m³."},
  });
  for (const auto make : reading.catalogue.zone_terms) {
    const auto term = std::make_shared<AnyPlugin>(make());
    const auto keep = [&zone, term](const YamlNode&) { zone.terms.push_back(*term); };
    form.options.push_back(
        {(*term)->name(), (*term)->options(reading).then(keep), term->as<ZonePlugin>().meaning()});
  }
  return std::move(form).then([&zone, &reading](const YamlNode& node) {
    if (zone.solid && !zone.terms.empty())
      throw node.error("'{}' acts on fluid, and a solid has none; remove one of the two",
                       zone.terms[0]->name());
    if (zone.rotation || zone.solid || zone.heat_source || !zone.terms.empty()) return;
    Words keys = names_in(reading.catalogue.zone_terms);
    keys.insert(keys.begin(), {"rotation", "solid", "heat_source"});
    throw node.error("this zone does nothing; give at least one of {}", listed(keys));
  });
}

Form initial_form(InitialField& initial, Reading& reading) {
  return map_of({
                    {"from", location(initial.from, reading),
                     "The results folder of another run, on this or any other mesh."},
                    {"velocity", maybe(initial.velocity, vector_formula, reading), "m/s."},
                    {"pressure", maybe(initial.pressure, formula, any_value, reading), "Pa."},
                    {"k", maybe(initial.k, formula, positive, reading), "m²/s²."},
                    {"epsilon", maybe(initial.epsilon, formula, positive, reading), "m²/s³."},
                    {"omega", maybe(initial.omega, formula, positive, reading), "1/s."},
                    {"temperature", maybe(initial.temperature, formula, any_value, reading), "K."},
                    {"scalars", scalar_values_form(initial.scalars, reading),
                     "Values of passive scalars."},
                })
      .then([&initial](const YamlNode& node) { initial.text = text_with_parameters(node); });
}

Form schemes_form(Schemes& schemes) {
  const Words names{"upwind", "linear", "linear-upwind", "limited"};
  const auto positive_form = [](ConvectionScheme& scheme) {
    return choice_among({"upwind", "limited"}, 0, [&scheme](std::size_t index) {
      scheme = index == 0 ? ConvectionScheme::upwind : ConvectionScheme::limited;
    });
  };
  return map_of({
      {"convection", choice(schemes.convection, names), "How velocity is carried to a face."},
      {"turbulence", maybe(schemes.turbulence, positive_form),
       "By default `limited` if `convection` is. Else upwind, but of second order across the cells "
       "near walls that lie in no layers, unless `convection` is `upwind` too."},
      {"temperature", maybe(schemes.temperature, choice<ConvectionScheme>, names),
       "By default as `convection`, but kept within its bounds. Named here, `linear` and "
       "`linear-upwind` may overshoot."},
      {"scalars", maybe(schemes.scalars, choice<ConvectionScheme>, names), "Likewise."},
      {"gradient", choice(schemes.gradient, {"least-squares", "gauss"}),
       "How a cell's gradient is found."},
  });
}

Form time_form(TimeSettings& time) {
  return map_of({
      Option{"step", number(time.step, positive), "The time step, s; with `courant`, the longest."}
          .required(),
      Option{"end", number(time.end, positive), "The time at which the run finishes, s."}
          .required(),
      {"scheme", choice(time.scheme, {"bdf2", "euler"}), "Implicit, of second or of first order."},
      {"courant", maybe(time.courant, number, positive),
       "The step follows this largest Courant number."},
  });
}

}  // namespace

Form case_form(Case& setup, Reading& reading) {
  return map_of({
      {"parameters", parameters_form(), "Names for use in any formula or number of the case."},
      Option{"mesh", mesh_form(setup.mesh, reading), "Where the mesh comes from."}.required(),
      Option{"fluid", fluid_form(setup.fluid, reading), "The fluid's properties."}.required(),
      {"body_force", maybe(setup.body_force, vector_formula, reading), "Force per volume, N/m³."},
      {"equations", choice(setup.equations, {"navier-stokes", "stokes"}),
       "Stokes flow is without the convection of momentum."},
      {"turbulence", turbulence_form(setup.turbulence, reading.catalogue.turbulence_models),
       "The turbulence model."},
      {"heat", maybe(setup.heat, heat_form, reading), "Adds the temperature equation."},
      {"scalars",
       named(setup.scalars, "The field's name in the results.",
             [&](PassiveScalar& scalar) { return scalar_form(scalar, setup, reading); }),
       "Quantities that the flow carries, such as a dye."},
      Option{"boundaries",
             named(setup.boundaries,
                   "A boundary of the mesh, named interior faces, or a glob such as `\"wall*\"`.",
                   [&reading](Boundary& boundary) { return boundary_form(boundary, reading); }),
             "A condition for every boundary."}
          .required(),
      {"zones",
       named(setup.zones, "A cell zone of the mesh, or any name if it has `where`.",
             [&reading](ZoneSettings& zone) { return zone_form(zone, reading); }),
       "Parts of the mesh that turn, are solid, or in which a term acts."},
      {"initial", initial_form(setup.initial, reading),
       "The field to start from. What is not given is derived from the boundaries."},
      {"schemes", schemes_form(setup.schemes), "The discretization."},
      {"solver", solver_form(setup.solver).then([&setup](const YamlNode& node) {
         setup.solver.text = text_with_parameters(node);
       }),
       "How the equations are solved."},
      {"time", maybe(setup.time, time_form), "Makes the run transient, from time 0."},
      {"output", output_form(setup, reading), "What is recorded beside the fields."},
  });
}

}  // namespace thalweg
