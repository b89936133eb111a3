// Unstructured CGNS: every zone of the base, with its boundary conditions, joined into one mesh.
#include <strings.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "linalg/parallel/route.hpp"
#include "mesh/build/join.hpp"
#include "mesh/formats/cgns_process.hpp"
#include "mesh/formats/cgns_zone.hpp"
#include "mesh/formats/formats.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

// The faces that a boundary condition or a connection applies to.
struct Selection {
  std::string name;
  bool by_points = false;      // A face then belongs if all its points do.
  Array<GlobalIndex> numbers;  // This rank's run of them.
};

// A boundary is named by its family, which gathers conditions from all zones. A family that only
// repeats the name of its one condition in other letter case leaves that name alone.
class BoundaryNames {
 public:
  explicit BoundaryNames(const CgnsNode& base) {
    for (const CgnsNode* zone : base.labelled("Zone_t")) {
      for (const CgnsNode* conditions : zone->labelled("ZoneBC_t")) {
        for (const CgnsNode& node : conditions->children) members_[family(node)].insert(node.name);
      }
    }
  }

  std::string of(const CgnsNode& condition) const {
    const std::string name = family(condition);
    const bool repeats =
        members_.at(name).size() == 1 && strcasecmp(name.c_str(), condition.name.c_str()) == 0;
    // Pointwise puts whatever has no family into one called Unspecified.
    return name.empty() || name == "Unspecified" || repeats ? condition.name : name;
  }

 private:
  static std::string family(const CgnsNode& condition) {
    const auto families = condition.labelled("FamilyName_t");
    return families.empty() ? "" : families[0]->text;
  }

  std::map<std::string, std::set<std::string>> members_;
};

Selection select(const CgnsNode& node, const std::string& name, const CgnsZone& zone,
                 const CgnsTree& tree, Portion portion) {
  const CgnsNode* location = node.named("GridLocation");
  Selection selection{name, location == nullptr || location->text == "Vertex"};
  std::int64_t n_items = zone.n_points;
  for (const auto& section : zone.sections) n_items += section.layout.n_global();
  for (const CgnsNode& child : node.children) {
    if (child.name == "ElementList" || child.name == "ElementRange") selection.by_points = false;
    if (child.name == "ElementList" || child.name == "PointList")
      selection.numbers = tree.integers(&child, portion.of(CgnsTree::n_integers(&child)));
    if (child.name != "ElementRange" && child.name != "PointRange") continue;
    const auto& range = child.integers;
    if (range.size() != 2 || range[0] < 1 || range[1] < range[0] ||
        range[1] - range[0] >= n_items || range[1] == INT64_MAX) {
      throw zone.error(fmt::format("the range of '{}' is damaged", excerpt(node.name)));
    }
    const Portion::Run run = portion.of(range[1] - range[0] + 1);
    selection.numbers.resize(run.size());
    std::iota(selection.numbers.begin(), selection.numbers.end(), range[0] + run.first);
  }
  return selection;
}

// Periodic connections become boundaries, which the case may pair. Plain ones are joined by their
// geometry, so they stay unnamed.
std::vector<Selection> named_faces(const CgnsNode& node, const CgnsZone& zone, const CgnsTree& tree,
                                   const BoundaryNames& names, Portion portion, bool& has_joints) {
  std::vector<Selection> selections;
  for (const CgnsNode* conditions : node.labelled("ZoneBC_t")) {
    for (const CgnsNode* condition : conditions->labelled("BC_t"))
      selections.push_back(select(*condition, names.of(*condition), zone, tree, portion));
  }
  for (const CgnsNode* connections : node.labelled("ZoneGridConnectivity_t")) {
    for (const CgnsNode& connection : connections->children) {
      const CgnsNode* property = connection.named("GridConnectivityProperty");
      if (property != nullptr && property->named("Periodic") != nullptr) {
        selections.push_back(select(connection, connection.name, zone, tree, portion));
      } else {
        has_joints = true;
      }
    }
  }
  return selections;
}

void name_by_points(const Selection& selection, FaceList& faces) {
  std::vector<Index> open;
  Array<GlobalIndex> corners;
  for (Index face = 0; face < faces.n_faces(); ++face) {
    if (faces.neighbour[face] >= 0 || faces.group[face] >= 0) continue;
    open.push_back(face);
    for (const Index point : faces.face_points[face])
      corners.push_back(faces.place.point_id(point) + 1);
  }
  const Array<char> marks(selection.numbers.size(), 1);
  const Array<char> listed =
      Directory<char>(faces.place.ranks(), selection.numbers, marks).find(corners, 0);
  auto first = listed.begin();
  for (const Index face : open) {
    const auto end = first + size_of(faces.face_points[face]);
    if (std::count(std::exchange(first, end), end, 0) == 0)
      faces.group[face] = size_of(faces.group_names);
  }
  faces.group_names.push_back(selection.name);
}

std::vector<CgnsZone::Place> own_places(const CgnsZone& zone, const Array<GlobalIndex>& numbers,
                                        Communicator& ranks) {
  Array<int> holders(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k) holders[k] = zone.holder(numbers[k]);
  std::vector<CgnsZone::Place> places;
  for (const GlobalIndex number : Route(ranks, std::move(holders)).forth(numbers))
    places.push_back(zone.find(number));
  return places;
}

FaceList read_zone(const CgnsTree& tree, const CgnsNode& node, int dimension,
                   const BoundaryNames& names, Communicator& ranks) {
  CgnsZone zone(tree, node, dimension, ranks);
  bool has_joints = false;
  std::vector<Selection> selections;
  ranks.together([&] {
    selections = named_faces(node, zone, tree, names, {ranks.rank(), ranks.size()}, has_joints);
  });
  const auto add_group = [&](const std::string& name, const auto& places) {
    ElementGroup& group = zone.mesh.groups.emplace_back(ElementGroup{name, dimension - 1, {}});
    for (const CgnsZone::Place& place : places) {
      if (place.dimension == dimension - 1) group.elements.push_back(place.index);
    }
  };
  for (const Selection& selection : selections) {
    if (!selection.by_points) add_group(selection.name, own_places(zone, selection.numbers, ranks));
  }
  const bool by_faces =
      ranks.any(zone.polyhedra.size() > 0) ||
      (!ranks.any(zone.mesh.elements[dimension].size() > 0) && ranks.any(!zone.parents.empty()));
  if (selections.empty() && !has_joints && !by_faces) {  // Some writers name only the sections.
    for (const auto& section : zone.sections) add_group(section.name, section.places);
  }
  if (!by_faces && ranks.max(zone.mesh.dimension()) != dimension)
    throw zone.error(fmt::format("its cells are not {}D, as its base says", dimension)).shared();
  FaceList faces = by_faces ? connect_polyhedra(zone, dimension, ranks)
                            : connect_elements(std::move(zone.mesh), ranks);
  for (const Selection& selection : selections) {
    if (selection.by_points) name_by_points(selection, faces);
  }
  std::vector<Index> cells(faces.n_cells);
  std::iota(cells.begin(), cells.end(), 0);
  faces.zones.push_back({node.name, std::move(cells)});
  return faces;
}

}  // namespace

MeshShare mesh_of_cgns_tree(const CgnsTree& tree, Communicator& ranks) {
  const std::string& name = tree.name();
  std::vector<const CgnsNode*> bases = tree.root().labelled("CGNSBase_t");
  std::erase_if(bases, [](const CgnsNode* base) {
    return base->integers.empty() || base->integers[0] < 2 || base->integers[0] > 3 ||
           base->labelled("Zone_t").empty();
  });
  if (bases.empty())
    throw input_error("{}: it holds no CGNS zone of 2D or 3D cells", name).shared();
  // Bases of a lower dimension hold copies of surfaces.
  const std::int64_t dimension =
      std::ranges::max(bases, {}, [](auto* b) { return b->integers[0]; })->integers[0];
  std::erase_if(bases, [&](const CgnsNode* base) { return base->integers[0] != dimension; });
  if (bases.size() > 1) {
    throw input_error("{}: the bases '{}' and '{}' are separate meshes; export one of them", name,
                      excerpt(bases[0]->name), excerpt(bases[1]->name))
        .shared();
  }
  const BoundaryNames names(*bases[0]);
  std::vector<FaceList> blocks;
  for (const CgnsNode* zone : bases[0]->labelled("Zone_t")) {
    blocks.push_back(read_zone(tree, *zone, static_cast<int>(dimension), names, ranks));
  }
  return assemble(join_blocks(std::move(blocks)));
}

MeshShare read_cgns(std::string_view bytes, const std::string& name, Communicator& ranks) {
  std::optional<CgnsProcess> process;
  std::optional<CgnsTree> tree;
  ranks.together([&] {
    tree.emplace(process.emplace(name, bytes.size()).dump(), name,
                 [&](int list, Portion::Run run) { return process->read(list, run); });
  });
  return mesh_of_cgns_tree(*tree, ranks);
}

}  // namespace thalweg
