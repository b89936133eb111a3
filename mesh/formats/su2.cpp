// SU2's native text format: sections under KEY= lines, with VTK's element types.
#include "mesh/formats/formats.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

void skip_comments(Scanner& in) {
  while (in.peek() == '%') in.line();
}

// Appends elements of one dimension. An index may follow each, and is ignored.
void read_elements(Scanner& in, int dimension, WideRagged& elements) {
  struct Type {
    int code, dimension, n_corners;
  };
  constexpr Type types[] = {{3, 1, 2},  {5, 2, 3},  {9, 2, 4}, {10, 3, 4},
                            {12, 3, 8}, {13, 3, 6}, {14, 3, 5}};
  const Index n_elements = in.fitting(in.integer(), 6, "elements");
  in.line();
  for (Index element = 0; element < n_elements; ++element) {
    skip_comments(in);
    const std::int64_t code = in.integer();
    const Type* type = std::ranges::find(types, code, &Type::code);
    if (type == std::end(types) || type->dimension != dimension) {
      throw in.error("{} is not the type of a linear {}D element; check NDIME and the counts", code,
                     dimension);
    }
    for (int corner = 0; corner < type->n_corners; ++corner) elements.items.push_back(in.index());
    elements.end_list();
    in.line();
  }
}

void read_points(Scanner& in, int dimension, Array<Vec3>& points) {
  const Index n_points = in.fitting(in.integer(), 4, "points");
  in.line();
  for (Index point = 0; point < n_points; ++point) {
    skip_comments(in);
    points.push_back(Vec3{in.real(), in.real(), dimension == 3 ? in.real() : 0});
    in.line();
  }
}

}  // namespace

MeshShare read_su2(std::string_view bytes, const std::string& name) {
  Scanner in(bytes, name);
  ElementMesh mesh{name};
  int dimension = 0;
  std::int64_t n_markers = -1;
  std::string tag;
  for (skip_comments(in); !in.at_end(); skip_comments(in)) {
    const std::string_view key = in.word("=");
    const bool is_section = key == "NELEM" || key == "NPOIN" || key == "MARKER_ELEMS";
    if (is_section && dimension == 0) throw in.error("{} comes before NDIME; swap them", key);
    // What follows the markers, such as deformation boxes, is no part of the mesh.
    if (key.starts_with("FFD_") || key == "NPERIODIC") break;
    if (!in.accept('=')) {
      throw in.error("expected a keyword such as NPOIN=, found '{}'; check the count above",
                     excerpt(key));
    }
    if ((key == "NZONE" && in.integer() > 1) || (key == "NDIME" && dimension != 0)) {
      throw in.error("SU2 files of several zones are not supported; write one zone to a file");
    }
    if (key == "NDIME") {
      dimension = in.index();
      if (dimension != 2 && dimension != 3) throw in.error("NDIME must be 2 or 3");
    } else if (key == "NELEM") {
      read_elements(in, dimension, mesh.elements[dimension]);
    } else if (key == "NPOIN") {
      read_points(in, dimension, mesh.points);
    } else if (key == "NMARK") {
      n_markers = in.integer();
    } else if (key == "MARKER_TAG" || key == "MARKERTAG") {  // As some converters spell it.
      tag = in.line();
      if (tag == "SEND_RECEIVE") throw in.error("this is one part of a mesh; give the whole mesh");
    } else if (key == "MARKER_ELEMS") {
      WideRagged& sides = mesh.elements[dimension - 1];
      const Index first = sides.size();
      read_elements(in, dimension - 1, sides);
      std::vector<Index> members(sides.size() - first);
      std::iota(members.begin(), members.end(), first);
      mesh.groups.push_back({std::exchange(tag, ""), dimension - 1, std::move(members)});
    } else {
      in.line();
    }
  }
  if (n_markers != size_of(mesh.groups)) {
    throw in.error("NMARK is missing or does not count the {} markers; the file may be cut short",
                   mesh.groups.size());
  }
  return assemble(connect_elements(std::move(mesh)));
}

}  // namespace thalweg
