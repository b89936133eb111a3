// Repairs of the way a mesh lies in space.
#include <algorithm>

#include "linalg/error.hpp"
#include "mesh/build/face_list.hpp"
#include "mesh/core/bounds.hpp"
#include "mesh/core/geometry.hpp"

namespace thalweg {
namespace {

// Calls visit(cell, sign) for the one or two cells of a face.
template <class Visit>
void for_each_side(const FaceList& faces, Index face, Visit visit) {
  visit(faces.owner[face], 1.0);
  if (faces.neighbour[face] >= 0) visit(faces.neighbour[face], -1.0);
}

}  // namespace

// Cells that are closed as given keep their winding, or reverse it as a whole, however concave they
// are. The faces of the others are wound away from the cell's middle.
void orient_faces(FaceList& faces) {
  struct Sums {
    Vec3 middle, opening;
    double surface = 0, volume = 0;
    bool closed() const { return norm(opening) <= 1e-8 * surface; }
  };
  Array<Sums> cells(faces.n_cells + faces.place.foreign.size());
  Array<FaceGeometry> geometry(faces.n_faces());
  for (Index face = 0; face < faces.n_faces(); ++face) {
    const FaceGeometry& own = geometry[face] = measure_face(faces.points, faces.face_points[face]);
    for_each_side(faces, face, [&](Index cell, double sign) {
      cells[cell].middle += norm(own.area) * own.centre;
      cells[cell].opening += sign * own.area;
      cells[cell].surface += norm(own.area);
    });
  }
  for (Sums& cell : cells) cell.middle = cell.middle / cell.surface;
  const Halo halo(faces.place.ranks(), faces.n_cells, faces.place.foreign);
  halo.exchange(cells);
  const auto outwardness = [&](Index face, Index cell, double sign) {
    return sign * dot(geometry[face].area, geometry[face].centre - cells[cell].middle);
  };
  bool all_closed = true;
  for (Index face = 0; face < faces.n_faces(); ++face) {
    for_each_side(faces, face, [&](Index cell, double sign) {
      cells[cell].volume += outwardness(face, cell, sign);
      all_closed = all_closed && cells[cell].closed();
    });
  }
  halo.exchange(cells);
  all_closed = !halo.communicator().any(!all_closed);
  halo.communicator().together([&] {
    for (Index face = 0; face < faces.n_faces() && all_closed; ++face) {
      const Index neighbour = faces.neighbour[face];
      if (neighbour < 0 || cells[neighbour].volume * cells[faces.owner[face]].volume > 0) continue;
      throw input_error("{}: the cells near {} are tangled: one is turned inside out; remesh there",
                        faces.name, describe(geometry[face].centre));
    }
  });
  for (Index face = 0; face < faces.n_faces(); ++face) {
    double vote = 0;
    for_each_side(faces, face, [&](Index cell, double sign) {
      vote += all_closed ? cells[cell].volume : outwardness(face, cell, sign);
    });
    if (vote < 0) std::ranges::reverse(faces.face_points.edit(face));
  }
}

Bounds bounds_in_use(const FaceList& faces) {
  Bounds bounds;
  for (const Index point : faces.face_points.items) bounds.include(faces.points[point]);
  return bounds.over_all(faces.place.ranks());
}

void lay_flat(FaceList& faces) {
  const Bounds bounds = bounds_in_use(faces);
  faces.place.ranks().together([&] { lay_flat(faces.points, bounds, faces.name, faces.warnings); });
}

void lay_flat(Array<Vec3>& points, const Bounds& bounds, const std::string& name,
              std::vector<std::string>& warnings) {
  const Vec3 size = bounds.max - bounds.min;
  int across = 2;
  for (const int axis : {1, 0}) {
    if (size[axis] < size[across]) across = axis;
  }
  if (size[across] > 1e-6 * bounds.diagonal()) {
    throw input_error(
        "{}: the mesh has no volume cells, and its surface cells lie in no coordinate plane; for "
        "3D, mesh and save the volume (in Gmsh, put it in a Physical Volume)",
        name);
  }
  const int first = across == 0 ? 1 : 0;
  const int second = across == 2 ? 1 : 2;
  for (Vec3& point : points) point = {point[first], point[second], 0};
  if (across == 2) return;
  warnings.push_back(fmt::format(
      "the mesh lies in the {0}{1} plane; its {0} and {1} are x and y in the case and the results",
      "xyz"[first], "xyz"[second]));
}

}  // namespace thalweg
