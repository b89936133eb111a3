// The universal files of I-DEAS, as Salome writes them: numbered datasets between lines of -1.
#include <charconv>
#include <cmath>
#include <map>

#include "mesh/formats/formats.hpp"
#include "mesh/formats/node_tags.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

enum Dataset { units = 164, old_elements = 780, old_nodes = 781, nodes = 2411, elements = 2412 };
enum Entity { element_entity = 8 };

struct Shape {
  int dimension = 0;
  std::vector<int> corners;  // Among its nodes, which go round each layer with those of the edges.
};

bool is_beam(std::int64_t type) { return type >= 11 && type <= 32; }

// Without corners for springs, masses and the like.
Shape shape_of(std::int64_t type, int n_nodes) {
  if (is_beam(type) && n_nodes >= 2) return {1, {0, n_nodes - 1}};
  if (type >= 41 && type <= 96) {
    const std::int64_t digit = type % 10;
    const bool is_triangle = type == 74 || (type != 71 && digit <= 3);
    // Gmsh calls its quadrilaterals of nine nodes linear, and puts their corners first.
    const int most_step = digit == 1 || digit == 4 ? 1 : n_nodes;
    const int step = std::min(most_step, n_nodes / (is_triangle ? 3 : 4));
    if (step > 0 && is_triangle) return {2, {0, step, 2 * step}};
    if (step > 0) return {2, {0, step, 2 * step, 3 * step}};
  }
  if ((type >= 101 && type <= 119) || type == 312) {
    if (n_nodes == 4) return {3, {0, 1, 2, 3}};
    if (n_nodes == 5) return {3, {0, 1, 2, 3, 4}};
    if (n_nodes == 6) return {3, {0, 1, 2, 3, 4, 5}};
    if (n_nodes == 8) return {3, {0, 1, 2, 3, 4, 5, 6, 7}};
    if (n_nodes == 10) return {3, {0, 2, 4, 9}};
    if (n_nodes == 13) return {3, {0, 2, 4, 6, 12}};
    if (n_nodes == 15) return {3, {0, 2, 4, 9, 11, 13}};
    if (n_nodes == 20) return {3, {0, 2, 4, 6, 12, 14, 16, 18}};
    return {3, {}};
  }
  return {};
}

class UnvReader {
 public:
  UnvReader(std::string_view bytes, const std::string& name) : in_(bytes, name), mesh_{name} {}

  MeshInFile read() && {
    while (!in_.at_end()) {
      if (!accept_end()) in_.unexpected("-1 before a dataset");
      const std::int64_t dataset = in_.integer();
      in_.line();
      read_dataset(dataset);
    }
    find_nodes();
    for (const Group& group : groups_) add_group(group);
    if (n_ignored_ > 0) {
      mesh_.warnings.push_back(
          fmt::format("{} elements such as springs and masses are ignored", n_ignored_));
    }
    if (mesh_.elements[2].size() + mesh_.elements[3].size() == 0)
      throw input_error("{}: the file has no cells; compute the mesh, and export it", mesh_.name);
    return {assemble(connect_elements(std::move(mesh_))), unit_};
  }

 private:
  struct Group {
    std::string name;
    std::vector<std::int64_t> labels;  // Of its elements.
  };

  // Of a dataset, or its beginning.
  bool accept_end() {
    if (in_.at_end()) in_.unexpected("-1 after a dataset");
    const std::string_view rest = in_.rest();
    if (!rest.starts_with("-1") || rest.find_first_not_of(" \t\r", 2) < rest.find('\n'))
      return false;
    in_.line();
    return true;
  }

  void skip_integers(int n) {
    while (n-- > 0) in_.integer();
  }

  // Fortran writes the exponent of a double with a D.
  double real() {
    const std::string_view word = in_.word();
    std::string text(word.substr(word.starts_with('+') ? 1 : 0));
    std::ranges::replace_if(
        text, [](char c) { return c == 'D' || c == 'd'; }, 'e');
    double value = 0;
    const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (status == std::errc{} && end == text.data() + text.size() && std::isfinite(value))
      return value;
    if (word.empty()) in_.unexpected("a number");
    throw in_.error("expected a finite number with a decimal point, found '{}'; export it again",
                    excerpt(word));
  }

  void read_dataset(std::int64_t dataset) {
    const auto is = [&](auto... numbers) { return ((dataset == numbers) || ...); };
    if (dataset == units) read_unit();
    while (!accept_end()) {
      if (is(nodes, old_nodes)) {
        read_node();
      } else if (is(elements, old_elements)) {
        read_element(dataset == old_elements);
      } else if (is(2435, 2452, 2467, 2477)) {
        read_group(4);
      } else if (is(2417, 2429, 2430, 2432)) {
        read_group(2);
      } else {
        in_.line();
      }
    }
  }

  void read_unit() {
    in_.line();
    const double units_per_metre = real();
    if (units_per_metre > 0) unit_ = 1 / units_per_metre;
  }

  void read_node() {
    node_labels_.add(in_.integer());
    skip_integers(3);
    mesh_.points.push_back(Vec3{real(), real(), real()});
  }

  void read_element(bool is_old) {
    const std::int64_t label = in_.integer(), type = in_.integer();
    skip_integers(is_old ? 5 : 3);
    nodes_.resize(in_.fitting(in_.integer(), 2, "nodes of an element"));
    if (is_beam(type)) skip_integers(is_old ? 5 : 3);
    for (GlobalIndex& node : nodes_) node = in_.integer();
    const Shape shape = shape_of(type, size_of(nodes_));
    if (shape.dimension == 3 && shape.corners.empty()) {
      throw in_.error("element type {} with {} nodes is not supported; export linear elements",
                      type, nodes_.size());
    }
    if (shape.dimension == 0) ++n_ignored_;
    WideRagged& list = mesh_.elements[shape.dimension];
    element_labels_.add(label);
    places_.emplace_back(shape.dimension, list.size());
    for (const int corner : shape.corners) list.items.push_back(nodes_[corner]);
    list.end_list();
  }

  // The last number of its first line counts its members. Each begins with its kind and label.
  void read_group(int numbers_per_member) {
    std::int64_t count = in_.integer();
    while (in_.rest().find_first_not_of(" \t\r") < in_.rest().find('\n')) count = in_.integer();
    in_.line();
    Group& group = groups_.emplace_back(Group{std::string(in_.line())});
    for (Index n = in_.fitting(count, 4, "members of a group"); n > 0; --n) {
      const std::int64_t kind = in_.integer(), label = in_.integer();
      skip_integers(numbers_per_member - 2);
      if (kind == element_entity) group.labels.push_back(label);
    }
  }

  void find_nodes() {
    if (!node_labels_.prepare() || !element_labels_.prepare()) {
      throw input_error("{}: two nodes or two elements have the same label; export one mesh",
                        mesh_.name);
    }
    for (WideRagged& list : mesh_.elements) {
      for (GlobalIndex& node : list.items) {
        const GlobalIndex label = std::exchange(node, node_labels_.find(node));
        if (node >= 0) continue;
        throw input_error("{}: an element uses the node {}, which the file lacks; export it again",
                          mesh_.name, label);
      }
    }
  }

  // One of nodes alone is kept empty, and so gets a warning.
  void add_group(const Group& group) {
    std::map<int, std::vector<Index>> members{{0, {}}};
    GlobalIndex n_missing = 0;
    for (const std::int64_t label : group.labels) {
      const Index element = element_labels_.find(label);
      if (element < 0) {
        ++n_missing;
      } else {
        members[places_[element].first].push_back(places_[element].second);
      }
    }
    if (n_missing > 0) {
      mesh_.warnings.push_back(fmt::format(
          "the group '{}' lists {} elements that the file lacks; Salome leaves out pyramids and "
          "polyhedra, which MED would keep",
          group.name, n_missing));
    }
    for (auto& [dimension, list] : members)
      mesh_.groups.push_back({group.name, dimension, std::move(list)});
  }

  Scanner in_;
  ElementMesh mesh_;
  double unit_ = 1;
  NodeTags node_labels_, element_labels_;
  std::vector<std::pair<int, Index>>
      places_;  // Of each element: its dimension, and its place there.
  std::vector<GlobalIndex> nodes_;
  std::vector<Group> groups_;
  GlobalIndex n_ignored_ = 0;
};

}  // namespace

MeshInFile read_unv(std::string_view bytes, const std::string& name) {
  return UnvReader(bytes, name).read();
}

}  // namespace thalweg
