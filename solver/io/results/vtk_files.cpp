#include "solver/io/results/vtk_files.hpp"

#include <fmt/core.h>

#include <deque>
#include <limits>

#include "mesh/core/cell_shapes.hpp"
#include "mesh/core/surfaces.hpp"
#include "solver/io/results/vtk_writer.hpp"

namespace thalweg {
namespace {

// This rank's share of a sequence that runs over all ranks.
struct Share {
  GlobalIndex first;
  GlobalIndex total;
};

Share share_of(std::size_t count, Communicator& communicator) {
  const auto offsets = communicator.offsets(static_cast<GlobalIndex>(count));
  return {offsets[communicator.rank()], offsets.back()};
}

// Adds lists of point indices to a file, numbered over all ranks; in 32 bits where they fit.
class Topology {
 public:
  Topology(VtkWriter& writer, const Array<Vec3>& points, Communicator& communicator)
      : writer_(writer),
        communicator_(communicator),
        points_(points),
        share_(share_of(points.size(), communicator)) {}

  GlobalIndex n_points() const { return share_.total; }

  void add_points() {
    writer_.add_text("<Points>\n");
    writer_.add_array<double>(
        "points", 3, {reinterpret_cast<const double*>(points_.data()), 3 * points_.size()});
    writer_.add_text("</Points>\n");
  }

  void add_lists(const Ragged& lists) {
    add_shifted("connectivity", lists.items, share_);
    add_shifted("offsets", std::span(lists.starts).subspan(1),
                share_of(lists.items.size(), communicator_));
  }

  void add_face_streams(const Ragged& streams, Index n_cells) {
    const Share share = share_of(streams.items.size(), communicator_);
    if (share.total == 0) return;
    auto& faces = wide_.emplace_back(streams.items.begin(), streams.items.end());
    auto& ends = wide_.emplace_back(n_cells, -1);
    for (Index cell = 0; cell < streams.size(); ++cell) {
      if (streams[cell].empty()) continue;
      const Index end = streams.starts[cell + 1];
      for (Index i = streams.starts[cell] + 1; i < end; i += streams.items[i] + 1) {
        for (Index j = 1; j <= streams.items[i]; ++j) faces[i + j] += share_.first;
      }
      ends[cell] = share.first + end;
    }
    writer_.add_array<GlobalIndex>("faces", 1, faces);
    writer_.add_array<GlobalIndex>("faceoffsets", 1, ends);
  }

 private:
  void add_shifted(const std::string& name, std::span<const Index> values, const Share& share) {
    const auto add_copy = [&]<class T>(std::deque<Array<T>>& store) {
      auto& shifted = store.emplace_back(values.begin(), values.end());
      for (T& value : shifted) value += static_cast<T>(share.first);
      writer_.add_array<T>(name, 1, shifted);
    };
    if (share.total > std::numeric_limits<Index>::max()) return add_copy(wide_);
    if (share.first > 0) return add_copy(narrow_);
    writer_.add_array(name, 1, values);
  }

  VtkWriter& writer_;
  Communicator& communicator_;
  const Array<Vec3>& points_;
  Share share_;
  std::deque<Array<Index>> narrow_;
  std::deque<Array<GlobalIndex>> wide_;
};

void add_fields(VtkWriter& writer, const std::vector<CellField>& fields) {
  writer.add_text("<CellData Scalars=\"pressure\" Vectors=\"velocity\">\n");
  for (const CellField& field : fields) {
    writer.add_array<double>(field.name, field.n_components, field.values);
  }
}

// The boundary faces as a mesh of their own.
struct Surface {
  Array<Vec3> points;
  Ragged faces;
  Array<Index> mesh_face;
  Array<Index> boundary_id;
  std::vector<std::string> names;
};

Surface surface_of(const Mesh& mesh) {
  Surface surface;
  for (const FaceZone& boundary : boundary_surfaces(mesh)) {
    for (const Index face : boundary.faces) {
      surface.faces.push_back(mesh.face_points[face]);
      surface.mesh_face.push_back(face);
      surface.boundary_id.push_back(size_of(surface.names));
    }
    surface.names.push_back(boundary.name);
  }
  surface.points = keep_used_points(mesh.points, surface.faces);
  return surface;
}

std::vector<CellField> surface_fields(const Case& setup, const Mesh& mesh, const Surface& surface,
                                      const FlowSolver& solver) {
  std::vector<CellField> fields{{"velocity", 3}, {"pressure", 1}, {"wall_shear", 3}, {"y_plus", 1}};
  if (setup.heat) fields.push_back({"heat_flux", 1});
  const std::size_t first_carried = fields.size();
  for (const std::string& name : carried_names(setup))
    fields.push_back(
        {distinct_name({"wall_shear", "y_plus", "heat_flux", "boundary_id"}, name, " scalar"), 1});
  for (const Index face : surface.mesh_face) {
    const FaceValues values = solver.face_values(face);
    const double area = std::max(norm(mesh.face_area[face]), 1e-300);  // A face may have none.
    const Vec3 shear = values.shear_on(mesh.face_area[face]);
    for (int axis = 0; axis < 3; ++axis) {
      fields[0].values.push_back(values.velocity[axis]);
      fields[2].values.push_back(shear[axis]);
    }
    fields[1].values.push_back(values.pressure);
    fields[3].values.push_back(values.y_plus);
    if (setup.heat) fields[4].values.push_back(values.conducted_heat / area);
    std::size_t k = first_carried;
    for (const double value : solver.carried_values(face)) fields[k++].values.push_back(value);
  }
  return fields;
}

// VTK spells a string as the codes of its bytes and a zero.
std::string boundary_names_xml(const std::vector<std::string>& names) {
  if (names.empty()) return "";
  std::string codes;
  for (const std::string& name : names) {
    for (const signed char c : name) codes += fmt::format("{} ", static_cast<int>(c));
    codes += "0\n";
  }
  return fmt::format(
      "<FieldData>\n<Array type=\"String\" Name=\"boundary_names\" NumberOfTuples=\"{}\" "
      "format=\"ascii\">\n{}</Array>\n</FieldData>\n",
      names.size(), codes);
}

template <class Id>
void write_poly_data(VtkWriter& writer, const Mesh& mesh, const Array<Vec3>& points,
                     const Ragged& faces, const std::vector<CellField>& fields, const char* id_name,
                     std::span<const Id> ids, StagedFile& file) {
  const char* kind = mesh.dimension == 2 ? "Lines" : "Polys";
  Topology topology(writer, points, mesh.communicator());
  writer.add_text(fmt::format("<Piece NumberOfPoints=\"{}\" NumberOf{}=\"{}\">\n",
                              topology.n_points(), kind,
                              mesh.communicator().sum(GlobalIndex{faces.size()})));
  topology.add_points();
  writer.add_text(fmt::format("<{}>\n", kind));
  topology.add_lists(faces);
  writer.add_text(fmt::format("</{}>\n", kind));
  add_fields(writer, fields);
  writer.add_array(id_name, 1, ids);
  writer.add_text("</CellData>\n</Piece>\n");
  writer.write("PolyData", file);
}

// Into hexahedra whose third and fourth corners coincide. Their base is wound the other way.
void collapse_prisms(CellShapes& cells) {
  Ragged points;
  for (Index cell = 0; cell < cells.points.size(); ++cell) {
    const auto p = cells.points[cell];
    if (cells.shapes[cell] != Shape::prism) {
      points.push_back(p);
      continue;
    }
    cells.shapes[cell] = Shape::hexahedron;
    points.push_back(std::array{p[0], p[2], p[1], p[1], p[3], p[5], p[4], p[4]});
  }
  cells.points = std::move(points);
}

}  // namespace

void write_cells(const Case& setup, const Mesh& mesh, const std::vector<CellField>& fields,
                 StagedFile& file) {
  CellShapes cells = cell_shapes(mesh);
  if (setup.output.prisms == "hexahedra") collapse_prisms(cells);
  VtkWriter writer(mesh.communicator());
  Topology topology(writer, mesh.points, mesh.communicator());
  writer.add_text(fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                              topology.n_points(), mesh.n_global_cells));
  topology.add_points();
  writer.add_text("<Cells>\n");
  topology.add_lists(cells.points);
  writer.add_array<Shape>("types", 1, cells.shapes);
  topology.add_face_streams(cells.face_streams, mesh.n_cells);
  writer.add_text("</Cells>\n");
  add_fields(writer, fields);
  writer.add_array("cell_id", 1, std::span(mesh.cell_id).first(mesh.n_cells));
  writer.add_text("</CellData>\n</Piece>\n");
  writer.write("UnstructuredGrid", file);
}

void write_slice(const Mesh& mesh, const Plane& plane, const std::vector<CellField>& fields,
                 StagedFile& file) {
  const Polygons polygons = polygons_of(cut_mesh(mesh, plane), plane);
  std::vector<CellField> cut_fields;
  for (const auto& [name, width, values] : fields) {
    Array<double>& cut = cut_fields.emplace_back(CellField{name, width}).values;
    for (const std::size_t cell : polygons.cells)
      std::copy_n(&values[cell * width], width, std::back_inserter(cut));
  }
  Array<GlobalIndex> ids;
  for (const Index cell : polygons.cells) ids.push_back(mesh.cell_id[cell]);
  VtkWriter writer(mesh.communicator());
  write_poly_data<GlobalIndex>(writer, mesh, polygons.points, polygons.corners, cut_fields,
                               "cell_id", ids, file);
}

void write_boundaries(const Case& setup, const Mesh& mesh, const FlowSolver& solver,
                      StagedFile& file) {
  const Surface surface = surface_of(mesh);
  VtkWriter writer(mesh.communicator());
  writer.add_text(boundary_names_xml(surface.names));
  write_poly_data<Index>(writer, mesh, surface.points, surface.faces,
                         surface_fields(setup, mesh, surface, solver), "boundary_id",
                         surface.boundary_id, file);
}

}  // namespace thalweg
