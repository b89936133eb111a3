// The cells of a CGNS zone that are given by their faces, or whose faces name them.
#include <algorithm>
#include <cstdlib>
#include <utility>

#include "linalg/parallel/route.hpp"
#include "mesh/build/face_run.hpp"
#include "mesh/formats/cgns_zone.hpp"

namespace thalweg {
namespace {

// A cell on one side of a face.
struct Attachment {
  GlobalIndex face;  // Its element number.
  GlobalIndex cell;
  int side;
};

Layout attach_polyhedra(const CgnsZone& zone, Communicator& ranks, Array<Attachment>& attachments) {
  Layout cells(ranks, zone.polyhedra.size());
  Array<int> holders;
  for (Index cell = 0; cell < zone.polyhedra.size(); ++cell) {
    for (const GlobalIndex face : zone.polyhedra[cell]) {
      attachments.push_back({std::abs(face), cells.first() + cell, face < 0 ? 1 : 0});
      holders.push_back(zone.holder(std::abs(face)));
    }
  }
  attachments = Route(ranks, std::move(holders)).forth(attachments);
  return cells;
}

// The parents' numbers may have gaps, which are closed.
Layout attach_parents(const CgnsZone& zone, Communicator& ranks, Array<Attachment>& attachments) {
  Array<GlobalIndex> numbers;
  for (const auto& [face, cells] : zone.parents) {
    for (const int side : {0, 1}) {
      if (cells[side] == 0) continue;
      attachments.push_back({face, 0, side});
      numbers.push_back(cells[side]);
    }
  }
  if (ranks.any(!numbers.empty() && std::ranges::min(numbers) < 0))
    throw zone.error("ParentElements holds a negative number").shared();
  Route route(Layout::balancing(ranks, numbers), numbers);
  Array<GlobalIndex> asked = route.forth(numbers), known = asked;
  std::ranges::sort(known);
  known.erase(std::unique(known.begin(), known.end()), known.end());
  Layout cells(ranks, size_of(known));
  for (GlobalIndex& number : asked)
    number = cells.first() + (std::ranges::lower_bound(known, number) - known.begin());
  numbers = route.back(asked);
  for (std::size_t k = 0; k < numbers.size(); ++k) attachments[k].cell = numbers[k];
  return cells;
}

FaceRun attached_faces(const CgnsZone& zone, int dimension, const Array<Attachment>& attachments) {
  const WideRagged& polygons = zone.mesh.elements[dimension - 1];
  std::vector<std::array<GlobalIndex, 2>> cells(polygons.size(), {-1, -1});
  std::vector<GlobalIndex> ids(polygons.size());
  for (const auto& [face, cell, side] : attachments) {
    const auto [face_dimension, index] = zone.find(face);
    if (face_dimension != dimension - 1 || std::min(cells[index][0], cells[index][1]) >= 0)
      throw zone.error(fmt::format("element {} is not a face of one or two cells", face));
    cells[index][cells[index][side] < 0 ? side : 1 - side] = cell;
    ids[index] = face;
  }
  std::vector<Index> group(polygons.size(), -1);
  for (Index k = 0; k < size_of(zone.mesh.groups); ++k) {
    for (const Index face : zone.mesh.groups[k].elements) group[face] = k;
  }
  FaceRun run;
  for (Index face = 0; face < polygons.size(); ++face) {
    const auto [behind, ahead] = cells[face];
    if (behind < 0 && ahead < 0) continue;
    run.add(polygons[face], behind, ahead, group[face]);
    run.ids.push_back(ids[face]);
  }
  return run;
}

}  // namespace

FaceList connect_polyhedra(CgnsZone& zone, int dimension, Communicator& ranks) {
  if (ranks.any(zone.mesh.elements[dimension].size() > 0))
    throw zone.error("it mixes NFACE_n with standard cells; export one kind").shared();
  const bool has_cells = ranks.any(zone.polyhedra.size() > 0);
  Array<Attachment> attachments;
  const Layout cells = has_cells ? attach_polyhedra(zone, ranks, attachments)
                                 : attach_parents(zone, ranks, attachments);
  FaceRun run;
  ranks.together([&] { run = attached_faces(zone, dimension, attachments); });
  FaceList faces{
      .name = zone.mesh.name, .dimension = dimension, .points = std::move(zone.mesh.points)};
  for (const ElementGroup& named : zone.mesh.groups) faces.group_names.push_back(named.name);
  deal_faces(std::move(run), cells, faces);
  if (has_cells) faces.place.cells = std::move(zone.mesh.cell_ids);
  validate(faces);
  if (dimension == 2) lay_flat(faces);
  orient_faces(faces);
  return faces;
}

}  // namespace thalweg
