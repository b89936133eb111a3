#include "linalg/types.hpp"
#include "solver/case/options.hpp"

namespace thalweg {
namespace {

Form cells_form(Box& box) {
  return {.kind = "2 or 3 integers",
          .schema = R"({"type": "array", "items": {"type": ["integer", "string"], "minimum": 1},
                        "minItems": 2, "maxItems": 3})",
          .read_value = [&box](const YamlNode& node) {
            const auto& items = read_components(node);
            box.dimension = size_of(items);
            for (int axis = 0; axis < box.dimension; ++axis) {
              box.cells[axis] = read_count(items[axis], {.min = 1});
            }
          }};
}

Form stretch_form(Box& box) {
  return {.kind = "number >= 1, or one per axis",
          .schema = R"({"type": ["number", "string", "array"], "minimum": 1, "minItems": 2,
                        "maxItems": 3, "items": {"type": ["number", "string"], "minimum": 1}})",
          .fallback = "1",
          .read_value = [&box](const YamlNode& node) {
            const bool is_list = node.kind == YamlNode::Kind::list;
            if (is_list && size_of(read_components(node)) != box.dimension) {
              throw node.error("expected one number, or {} as in 'cells'", box.dimension);
            }
            for (int axis = 0; axis < box.dimension; ++axis) {
              box.stretch[axis] = read_number(is_list ? node.children[axis] : node, {.min = 1});
            }
          }};
}

void check_extent(const Box& box, const YamlNode& node) {
  for (int axis = 0; axis < box.dimension; ++axis) {
    if (box.max[axis] > box.min[axis]) continue;
    throw node.error("'max' must exceed 'min' in {}, and both need as many components as 'cells'",
                     "xyz"[axis]);
  }
}

Form box_form(Box& box, Reading& reading) {
  return map_of({
                    Option{"cells", cells_form(box), "Cells along each axis. Two make a 2D case."}
                        .required(),
                    {"min", vector(box.min, reading), "The lowest corner; by default the origin."},
                    {"max", vector(box.max, reading), "The highest corner; by default all ones."},
                    {"stretch", stretch_form(box),
                     "Largest over smallest cell, growing geometrically from both ends."},
                })
      .then([&box](const YamlNode& node) { check_extent(box, node); });
}

Form script_parameters_form(MeshSource& source) {
  double example = NAN;
  return {.kind = "map of names",
          .options = {{"NAME", number(example, any_value), "Replaces the script's own value."}},
          .read_value = [&source](const YamlNode& node) {
            source.parameters.emplace_back(node.key, read_number(node));
          }};
}

}  // namespace

Form mesh_form(MeshSource& source, Reading& reading) {
  return map_of({
                    {"box", maybe(source.box, box_form, reading),
                     "A generated rectangle or cuboid with the boundaries `xmin` to `zmax`."},
                    {"file", path(source.file, reading),
                     "A mesh file, a polyMesh folder, `CASE/processor*`, or a `.geo` script for "
                     "Gmsh to run."},
                    {"parameters", script_parameters_form(source),
                     "Numbers for a `.geo` script, which declares them with `DefineConstant`."},
                    {"scale", number(source.scale, positive), "Metres per unit of the mesh."},
                    {"axisymmetric", flag(source.is_axisymmetric),
                     "A 2D mesh, or a wedge, with x along the axis and y the radius."},
                })
      .one_of({"box", "file"})
      .at_most_one_of({"box", "parameters"});
}

}  // namespace thalweg
