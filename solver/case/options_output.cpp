#include <algorithm>

#include "solver/case/options.hpp"
#include "solver/case/text.hpp"

namespace thalweg {
namespace {

// The name becomes that of a file in the output folder, where one has it already.
ReadNode file_name_check(const char* what, const char* extension, const char* taken) {
  return [=](const YamlNode& node) {
    const std::string& name = node.key;
    const auto is_odd = [](unsigned char c) { return c == '/' || c == '\\' || c < ' '; };
    if (!name.empty() && name.size() <= 200 && !name.starts_with('.') &&
        std::ranges::none_of(name, is_odd) && !equal_ignoring_case(name, taken))
      return;
    throw node.error(
        "a {} is written to NAME.{}, so its name must be a plain file name other than '{}'; "
        "rename it",
        what, extension, taken);
  };
}

Form line_form(Line& line, Reading& reading) {
  return map_of({
                    Option{"from", vector(line.from, reading), "The first point."}.required(),
                    Option{"to", vector(line.to, reading), "The last point."}.required(),
                    {"points", count(line.n_points, {2, 1e6}), "Evenly spaced."},
                })
      .then(file_name_check("line", "csv", "history"));
}

Form fields_form(Case& setup) {
  return {.kind = "list of names",
          .schema = R"({"type": "array", "items": {"type": "string"}, "minItems": 1})",
          .read_value = [&setup](const YamlNode& node) {
            if (node.kind != YamlNode::Kind::list || node.children.empty()) {
              throw node.error("expected a list such as [velocity, pressure]");
            }
            Words names;
            for (const FieldInfo& field : setup.fields) names.push_back(field.name);
            for (const FieldInfo& field : setup.fields) names.push_back(field.name + "_mean");
            for (const YamlNode& child : node.children)
              keyword(setup.output.fields.emplace_back(), names).read(child);
          }};
}

// One name, or a list of them.
Form names_form(Words& names) {
  return {.kind = "name or list of names",
          .schema = R"({"type": ["string", "array"], "items": {"type": "string"}, "minItems": 1})",
          .read_value = [&names](const YamlNode& node) {
            if (node.kind != YamlNode::Kind::list) return word(names.emplace_back()).read(node);
            if (node.children.empty()) throw node.error("expected a list such as [wing, flap]");
            for (const YamlNode& child : node.children) word(names.emplace_back()).read(child);
          }};
}

Form direction_form(Vec3& direction, Reading& reading) {
  return vector(direction, reading).then([&direction](const YamlNode& node) {
    if (!(norm(direction) > 0))
      throw node.error("a direction cannot be zero; give one such as [1, 0, 0]");
    direction = direction / norm(direction);
  });
}

Form slice_form(SliceSettings& slice, Reading& reading) {
  return map_of({
                    Option{"point", vector(slice.point, reading), "Any point of the plane."}
                        .required(),
                    Option{"normal", direction_form(slice.normal, reading), "Of any length."}
                        .required(),
                })
      .then(file_name_check("slice", "vtp", "boundaries"));
}

Form coefficients_form(CoefficientSettings& set, Reading& reading) {
  return map_of({
                    Option{"boundaries", names_form(set.boundaries),
                           "Names or globs. Their forces are summed."}
                        .required(),
                    Option{"speed", number(set.speed, positive), "The reference speed, m/s."}
                        .required(),
                    Option{"area", number(set.area, positive),
                           "The reference area, m²; in 2D a length times 1 m."}
                        .required(),
                    Option{"drag", direction_form(set.drag, reading),
                           "The direction of drag, of any length."}
                        .required(),
                    Option{"lift", direction_form(set.lift, reading), "That of lift."}.required(),
                    {"length", number(set.length, positive), "The moment's reference length, m."},
                    {"centre", vector(set.centre, reading),
                     "The point about which it is taken; by default the origin."},
                })
      .then([&set](const YamlNode& node) {
        if (norm(cross(set.drag, set.lift)) < 1e-6)
          throw node.error("'drag' and 'lift' are parallel; give two directions");
      });
}

Form checkpoint_form(CheckpointSettings& checkpoint) {
  return map_of({
      {"seconds", number(checkpoint.seconds, positive), "Wall time between checkpoints."},
      {"every", maybe(checkpoint.every, count, Range{.min = 1}),
       "Also after every so many iterations or steps."},
  });
}

}  // namespace

Form output_form(Case& setup, Reading& reading) {
  OutputSettings& output = setup.output;
  return map_of({
      {"probes",
       named(output.probes, "A point inside the mesh or on its boundary.",
             [&reading](Probe& probe) { return vector(probe.position, reading); }),
       "Points whose values go to the history and the summary."},
      {"lines",
       named(output.lines, "Written to `NAME.csv`.",
             [&reading](Line& line) { return line_form(line, reading); }),
       "Straight lines along which the result is sampled."},
      {"slices",
       named(output.slices, "Written to `NAME.vtp`.",
             [&reading](SliceSettings& slice) { return slice_form(slice, reading); }),
       "Planes through a 3D mesh, which the report pictures in place of its own choice."},
      {"coefficients",
       named(output.coefficients, "Gives `NAME.drag`, `NAME.lift` and `NAME.moment`.",
             [&reading](CoefficientSettings& set) { return coefficients_form(set, reading); }),
       "Forces over ρ speed² area / 2. The moment is about lift × drag, so positive if it raises "
       "the nose."},
      {"diagnostics", flag(output.diagnostics),
       "Adds each equation's residual and the cells' quality to `solution.vtu`, as a run does that "
       "fails to converge."},
      {"prisms", keyword(output.prisms, {"wedges", "hexahedra"}),
       "How `.vtu` files hold them. VTK 9.7 gives these wedges a negative volume; hexahedra with "
       "two collapsed edges are right in every version."},
      {"linear_system", keyword(output.linear_system, {"none", "matrix-market"}),
       "Also write the coupled system at the last state, for `thalweg linsolve`."},
      {"checkpoint", checkpoint_form(output.checkpoint),
       "When a checkpoint is written, besides at the end."},
      {"interval", maybe(output.interval, number, positive),
       "Time between the files of `solution.pvd`, s; by default a hundredth of `time.end`."},
      {"fields", fields_form(setup), "The arrays in those files; by default all."},
      {"average_from", maybe(output.average_from, number, not_negative),
       "Adds each field's mean since this time, as `velocity_mean` and the like."},
  });
}

}  // namespace thalweg
