// Fluent's .msh files and the mesh of a .cas file: numbered sections in parentheses, with
// hexadecimal integers. Sections 20xx and 30xx are binary, with reals of 4 and 8 bytes.
#include <bit>
#include <map>

#include "mesh/formats/formats.hpp"
#include "mesh/formats/scanner.hpp"

namespace thalweg {
namespace {

enum Section {
  dimensions = 2,
  machine = 4,
  nodes = 10,
  cells = 12,
  faces = 13,
  case_zone = 39,
  mesh_zone = 45,
  face_tree = 59,
  interface_parents = 61
};
enum FaceCondition { interior = 2, wall = 3, shadow = 8, periodic = 12, parent = 31, axis = 37 };
constexpr int inactive_cells = 32;

// The numbers first .. last of a zone, counted from 1.
struct Range {
  Index zone = 0, first = 0, last = 0, type = 0, element = 0;
  GlobalIndex size() const { return GlobalIndex{last} - first + 1; }
};

class FluentReader {
 public:
  FluentReader(std::string_view bytes, const std::string& name) : in_(bytes, name) {}

  FaceList read() {
    while (!in_.at_end()) {
      in_.expect('(');
      const std::int64_t index = in_.integer();
      binary_ = index >= 2000;
      real_width_ = index >= 3000 ? 8 : 4;
      integer_width_ = index >= 4000 ? 8 : 4;
      const int depth = read_section(binary_ ? index % 1000 : index);
      if (!binary_) {
        close(depth + 1, index > 1);
      } else if (!in_.accept(')')) {
        in_.skip_past("End of Binary Section");
        in_.skip_past(")");
      }
    }
    FaceList mesh{.name = in_.name(), .dimension = dimension_, .points = gather_points()};
    add_faces(mesh, number_cells(mesh));
    return mesh;
  }

 private:
  // Returns how many parentheses it leaves open, beside the section's own.
  int read_section(std::int64_t index) {
    if (index == dimensions) dimension_ = checked_dimension(in_.integer());
    if (index == machine && in_.accept('(')) {
      in_.swap_bytes((in_.integer() == 60) != (std::endian::native == std::endian::little));
      return 1;
    }
    if (index == case_zone || index == mesh_zone) {
      in_.expect('(');
      auto& [kind, name] = zone_names_[in_.index()];
      kind = in_.word("()");
      name = in_.word("()");
      std::erase(name, '"');
      return 1;
    }
    if (index == nodes) read_nodes(header());
    if (index == faces) read_faces(header());
    if (index == cells) {
      const Range range = header();
      (range.zone == 0 ? declared_cells_ : cell_ranges_.emplace_back()) = range;
    }
    if (index == face_tree || index == interface_parents) {
      const Range range = header();  // Here the first two numbers are the faces.
      dropped_faces_.emplace_back(range.zone, range.first);
    }
    return 0;
  }

  // Skips to the end of `depth` open lists. Only Scheme text has escapes.
  void close(int depth, bool escapes) {
    for (bool quoted = false; depth > 0;) {
      const char c = in_.take(1)[0];
      if (c == '\\' && escapes) in_.take(1);
      if (c == '"') quoted = !quoted;
      if (c == '\n' && !escapes) quoted = false;
      if (!quoted) depth += (c == '(') - (c == ')');
    }
  }

  int checked_dimension(std::int64_t value) const {
    if (value != 2 && value != 3) throw in_.error("the dimension must be 2 or 3, not {}", value);
    return static_cast<int>(value);
  }

  Range header() {
    Range range;
    in_.expect('(');
    for (Index* field : {&range.zone, &range.first, &range.last, &range.type, &range.element}) {
      if (in_.peek() != ')') *field = in_.narrow(in_.hexadecimal());
    }
    in_.skip_past(")");
    return range;
  }

  Index integer() {
    return in_.narrow(binary_ ? in_.binary_integer(integer_width_) : in_.hexadecimal());
  }

  void read_nodes(const Range& range) {
    if (range.zone == 0 || range.size() == 0 || !in_.accept('(')) return;
    const int n_axes = checked_dimension(range.element != 0 ? range.element : dimension_);
    if (dimension_ == 0) dimension_ = n_axes;
    Array<Vec3>& points = node_blocks_[range.first];
    points.resize(in_.fitting(range.size(), n_axes * (binary_ ? real_width_ : 2), "nodes"));
    for (Vec3& point : points) {
      for (int i = 0; i < n_axes; ++i)
        point[i] = binary_ ? in_.binary_real(real_width_) : in_.real();
    }
    in_.expect(')');
  }

  void read_faces(const Range& range) {
    if (range.zone == 0) n_declared_faces_ = range.size();
    if (range.zone == 0 || range.size() == 0 || !in_.accept('(')) return;
    face_ranges_.push_back(range);
    const bool counted = range.element == 0 || range.element == 5;  // Mixed or polygonal.
    for (Index n = in_.fitting(range.size(), 8, "faces"); n > 0; --n) {
      const Index n_points = in_.fitting(counted ? integer() : range.element, 2, "face nodes");
      for (Index i = 0; i < n_points; ++i) face_points_.items.push_back(integer() - 1);
      face_points_.end_list();
      face_cells_.push_back({integer(), integer()});
    }
    in_.expect(')');
  }

  Array<Vec3> gather_points() const {
    Array<Vec3> points;
    for (const auto& [first, block] : node_blocks_) {
      if (first != size_of(points) + 1) {
        throw input_error("{}: the node sections do not join at node {}; the file is damaged",
                          in_.name(), points.size() + 1);
      }
      points.insert(points.end(), block.begin(), block.end());
    }
    if (points.empty() || face_points_.size() < n_declared_faces_) {
      throw input_error("{}: nodes or faces are missing; the file is cut short or holds no mesh",
                        in_.name());
    }
    return points;
  }

  std::string zone_name(Index zone) const {
    const auto found = zone_names_.find(zone);
    return found != zone_names_.end() ? found->second.second : fmt::format("zone_{}", zone);
  }

  // The new index of each of the file's cells; -1 for number 0, and for cells that were refined.
  std::vector<Index> number_cells(FaceList& mesh) {
    std::vector<Index> numbers{-1};
    if (cell_ranges_.empty()) cell_ranges_.push_back(declared_cells_);
    std::ranges::sort(cell_ranges_, {}, &Range::first);
    for (const Range& range : cell_ranges_) {
      if (range.size() <= 0) continue;
      if (range.first != size_of(numbers) || range.last > face_points_.size()) {
        throw input_error("{}: the cell sections do not fit at cell {}; the file is damaged",
                          in_.name(), numbers.size());
      }
      Zone& zone = mesh.zones.emplace_back(Zone{zone_name(range.zone), {}});
      while (size_of(numbers) <= range.last) {
        numbers.push_back(range.type == inactive_cells ? -1 : mesh.n_cells++);
        if (numbers.back() >= 0) zone.cells.push_back(numbers.back());
      }
      if (zone_names_.contains(range.zone) && zone_names_[range.zone].first == "solid") {
        mesh.declared[zone.name] = "solid";
      }
    }
    if (mesh.n_cells == 0) {
      throw input_error("{}: this is a surface mesh without cells; mesh the volume", in_.name());
    }
    return numbers;
  }

  // Faces that others replace: the parents of refined faces, and the pieces of an interface.
  bool is_dropped(GlobalIndex number) const {
    const auto after =
        std::ranges::upper_bound(dropped_faces_, number, {}, &std::pair<Index, Index>::first);
    return after != dropped_faces_.begin() && number <= after[-1].second;
  }

  // A surface has about two cells for each face. The faces that fill a volume have one at most.
  bool is_sheet(const Range& range, Index first_face) const {
    if (range.size() <= 0 || 2 * range.size() > size_of(face_cells_)) return false;
    std::vector<Index> cells;
    for (Index face = first_face; face < first_face + range.size(); ++face)
      cells.insert(cells.end(), face_cells_[face].begin(), face_cells_[face].end());
    std::ranges::sort(cells);
    return 2 * (std::unique(cells.begin(), cells.end()) - cells.begin()) > 3 * range.size();
  }

  void add_faces(FaceList& mesh, const std::vector<Index>& numbers) {
    std::ranges::sort(dropped_faces_);
    const auto cell_of = [&](Index number) {
      if (number >= 0 && number < size_of(numbers)) return numbers[number];
      throw input_error("{}: a face borders cell {}, which no section declares", in_.name(),
                        number);
    };
    Index face = 0;
    for (const Range& range : face_ranges_) {
      const int condition = range.type % 1000;
      const Index group = size_of(mesh.group_names);
      mesh.group_names.push_back(zone_name(range.zone));
      if (condition == axis) mesh.declared[mesh.group_names.back()] = "axis";
      const bool is_named = condition != interior || is_sheet(range, face);
      for (GlobalIndex number = range.first; number <= range.last; ++number, ++face) {
        if (condition == parent || is_dropped(number)) continue;
        const Index ahead = cell_of(face_cells_[face][0]);
        const bool is_periodic = ahead >= 0 && (condition == periodic || condition == shadow);
        const Index behind = is_periodic ? -1 : cell_of(face_cells_[face][1]);
        if (ahead < 0 && behind < 0) continue;
        const bool inside = ahead >= 0 && behind >= 0;
        if (inside && condition == wall) {  // A thin wall has two sides.
          mesh.add_face(face_points_[face], behind, -1, group);
          mesh.add_face(face_points_[face], -1, ahead, group);
        } else {
          mesh.add_face(face_points_[face], behind, ahead, inside && !is_named ? -1 : group);
        }
      }
    }
  }

  Scanner in_;
  int dimension_ = 0;
  bool binary_ = false;
  int real_width_ = 8;
  int integer_width_ = 4;
  GlobalIndex n_declared_faces_ = 0;
  std::map<Index, Array<Vec3>> node_blocks_;
  Ragged face_points_;
  Array<std::array<Index, 2>> face_cells_;
  std::vector<Range> face_ranges_;
  std::vector<Range> cell_ranges_;
  Range declared_cells_{.first = 1};
  std::vector<std::pair<Index, Index>> dropped_faces_;
  std::map<Index, std::pair<std::string, std::string>> zone_names_;  // Kind and name.
};

}  // namespace

MeshShare read_fluent(std::string_view bytes, const std::string& name) {
  FaceList mesh = FluentReader(bytes, name).read();
  validate(mesh);
  if (mesh.dimension == 2) lay_flat(mesh);
  orient_faces(mesh);  // Writers disagree on which side a face's first cell lies.
  return assemble(std::move(mesh));
}

}  // namespace thalweg
