#include "solver/io/checkpoints/checkpoint.hpp"

#include <algorithm>
#include <numeric>
#include <sstream>
#include <utility>

#include "linalg/parallel/route.hpp"
#include "mesh/core/quality.hpp"
#include "solver/io/checkpoints/shared_file.hpp"

namespace thalweg {
namespace {

// The finalizer of SplitMix64 (Steele, Lea and Flood 2014).
std::uint64_t mixed(std::uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

// Names a face as seen from one of its cells, whatever the partition: by a hash of that cell's
// place in the mesh file and of the face's points; for a fixed piece, also of the cell beyond.
class FaceKeys {
 public:
  // Collective.
  explicit FaceKeys(const Mesh& mesh)
      : mesh_(mesh), point_keys_(mesh.points.size(), 0), ids_(mesh.cell_id) {
    ids_.resize(mesh.n_total_cells());
    mesh.halo.exchange(ids_);
    for (std::size_t i = 0; i < point_keys_.size(); ++i) {
      for (const double x : mesh.points[i].components) {
        point_keys_[i] = mixed(point_keys_[i] + std::bit_cast<std::uint64_t>(x) + 1);
      }
    }
  }

  GlobalIndex operator()(Index face, Index cell) const {
    std::uint64_t key = mixed(ids_[cell]);
    if (std::ranges::binary_search(mesh_.fixed_pieces, face)) {
      key = mixed(key + ids_[mesh_.neighbour[face]] + 1);
    }
    for (const Index point : mesh_.face_points[face]) key += point_keys_[point];
    return static_cast<GlobalIndex>(key);
  }

  Array<GlobalIndex> from_owners() const {
    Array<GlobalIndex> keys(mesh_.n_faces());
    for (Index face = 0; face < mesh_.n_faces(); ++face) {
      keys[face] = (*this)(face, mesh_.owner[face]);
    }
    return keys;
  }

  // Whether each of these faces has a point of one of those, of any rank. Collective.
  bool all_touch(const std::vector<Index>& faces, const std::vector<Index>& others) const {
    const auto keys_of = [&](const std::vector<Index>& list) {
      Array<GlobalIndex> keys;
      for (const Index face : list) {
        for (const Index point : mesh_.face_points[face])
          keys.push_back(static_cast<GlobalIndex>(point_keys_[point]));
      }
      return keys;
    };
    const Array<GlobalIndex> known = keys_of(others);
    const Array<char> is_known =
        Directory<char>(mesh_.communicator(), known, Array<char>(known.size(), 1))
            .find(keys_of(faces), 0);
    auto end = is_known.begin();
    return std::ranges::all_of(faces, [&](Index face) {
      const auto first = std::exchange(end, end + size_of(mesh_.face_points[face]));
      return std::count(first, end, 1) > 0;
    });
  }

 private:
  const Mesh& mesh_;
  Array<std::uint64_t> point_keys_;
  Array<GlobalIndex> ids_;  // Of the cells, ghosts too.
};

// For each wanted key, its row in a table of keys, or -1.
Array<GlobalIndex> find_rows(SharedReader& file, const std::string& name,
                             std::span<const GlobalIndex> wanted) {
  const Layout layout = file.layout(name);
  const Array<GlobalIndex> keys = file.read<GlobalIndex>(name, layout, 1);
  Array<GlobalIndex> rows(keys.size());
  std::iota(rows.begin(), rows.end(), layout.first());
  return Directory<GlobalIndex>(layout.communicator(), keys, rows).find(wanted, -1);
}

std::vector<CellField> read_arrays(SharedReader& file, const std::string& group,
                                   std::span<const GlobalIndex> rows) {
  std::vector<CellField> arrays;
  for (const std::string& name : file.members(group)) {
    const std::string path = fmt::format("{}/{}", group, name);
    arrays.push_back({name, static_cast<int>(file.extent(path).width), file.pick(path, rows)});
  }
  return arrays;
}

std::vector<NamedValue> read_numbers(SharedReader& file) {
  std::vector<NamedValue> numbers;
  for (const CellField& number : read_arrays(file, "numbers", std::array<GlobalIndex, 1>{0}))
    numbers.push_back({number.name, number.values[0]});
  return numbers;
}

void require_same_mesh(bool is_same, const std::filesystem::path& path, const std::string& cause,
                       const Mesh& mesh) {
  if (!mesh.communicator().any(!is_same)) return;
  throw Error(Fault::input,
              fmt::format("{}: belongs to another mesh: {}; to start from its fields, give its "
                          "folder as initial.from",
                          path.string(), cause),
              true);
}

Array<GlobalIndex> match_cells(SharedReader& file, const std::filesystem::path& path,
                               const Mesh& mesh) {
  const GlobalIndex n_cells = file.extent("mesh/cell_id").n_rows;
  require_same_mesh(n_cells == mesh.n_global_cells, path,
                    fmt::format("it has {} cells, not {}", n_cells, mesh.n_global_cells), mesh);
  Array<GlobalIndex> rows =
      find_rows(file, "mesh/cell_id", std::span(mesh.cell_id).first(mesh.n_cells));
  file.require(file.extent("mesh/cell_centre").width == 3 && std::ranges::count(rows, -1) == 0,
               "it lacks some cells");
  const Array<double> centres = file.pick("mesh/cell_centre", rows);
  const double tolerance = 1e-10 * extent_of(mesh).diagonal();
  bool is_same = true;
  for (std::size_t cell = 0; cell < rows.size(); ++cell) {
    const Vec3 saved{centres[3 * cell], centres[3 * cell + 1], centres[3 * cell + 2]};
    is_same = is_same && norm(saved - mesh.cell_centre[cell]) <= tolerance + 1e-14 * norm(saved);
  }
  require_same_mesh(is_same, path, "its cells lie elsewhere", mesh);
  return rows;
}

// The points of a periodic or sliding side are computed. Their last bits may differ between two
// builds, and a sliding side's between two partitions. Faces that are not found for that reason get
// zero, and so do all of those sides, since both must pass the same flux. Returns them.
std::vector<Index> forget_lost_faces(Array<GlobalIndex>& rows, const FaceKeys& keys,
                                     const std::filesystem::path& path, const Mesh& mesh,
                                     std::vector<std::string>& warnings) {
  std::vector<Index> lost, paired;
  for (Index face = 0; face < mesh.n_faces(); ++face) {
    if (rows[face] >= 0) continue;
    rows[face] = 0;
    lost.push_back(face);
  }
  const GlobalIndex n_lost = mesh.communicator().sum(std::ssize(lost));
  if (n_lost == 0) return {};
  for (const auto* sides : {&mesh.seams, &mesh.sliding_sides}) {
    for (const Seam& side : *sides) std::ranges::copy(side.faces, std::back_inserter(paired));
  }
  require_same_mesh(keys.all_touch(lost, paired), path, "its faces differ", mesh);
  warnings.push_back(fmt::format(
      "{}: the points of paired boundaries were rounded otherwise when it was written; the fields "
      "are whole, but {} faces there begin without their Rhie-Chow corrections of earlier steps",
      path.string(), n_lost));
  lost.insert(lost.end(), paired.begin(), paired.end());
  return lost;
}

// A face that was saved from its other side only is taken from there, with the opposite sign.
std::vector<CellField> read_face_arrays(SharedReader& file, const std::filesystem::path& path,
                                        const Mesh& mesh, std::vector<std::string>& warnings) {
  if (file.members("faces").empty()) return {};
  const FaceKeys key_of(mesh);
  Array<GlobalIndex> keys = key_of.from_owners();
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    keys.push_back(key_of(face, mesh.neighbour[face]));
  }
  Array<GlobalIndex> rows = find_rows(file, "mesh/face_key", keys);
  std::vector<bool> is_reversed(mesh.n_faces());
  for (Index face = 0; face < mesh.n_interior_faces; ++face) {
    is_reversed[face] = rows[face] < 0;
    if (is_reversed[face]) rows[face] = rows[mesh.n_faces() + face];
  }
  rows.resize(mesh.n_faces());
  const std::vector<Index> forgotten = forget_lost_faces(rows, key_of, path, mesh, warnings);
  std::vector<CellField> arrays = read_arrays(file, "faces", rows);
  for (CellField& array : arrays) {
    for (std::size_t i = 0; i < array.values.size(); ++i) {
      if (is_reversed[i / array.n_components]) array.values[i] = -array.values[i];
    }
    for (const std::size_t face : forgotten)
      std::fill_n(&array.values[face * array.n_components], array.n_components, 0.0);
  }
  return arrays;
}

Table read_history(SharedReader& file) {
  Table history{.values = file.whole<double>("history/values")};
  const std::vector<char> text = file.whole<char>("history/columns");
  std::istringstream names(std::string(text.begin(), text.end()));
  for (std::string name; std::getline(names, name, '\0');) history.columns.push_back(name);
  return history;
}

}  // namespace

void write_checkpoint(const SharedPath& path, const Mesh& mesh, const SavedState& state,
                      const Table& history, const std::vector<double>& series_times) {
  Communicator& communicator = mesh.communicator();
  const std::size_t n_cells = mesh.n_cells;
  const std::size_t from_root = communicator.is_root() ? 1 : 0;
  SharedWriter file(path, checkpoint_version, communicator);
  file.write("mesh/cell_id", 1, std::span(mesh.cell_id).first(n_cells));
  file.write<double>("mesh/cell_centre", 3,
                     {reinterpret_cast<const double*>(mesh.cell_centre.data()), 3 * n_cells});
  Array<GlobalIndex> face_keys;
  if (!state.face_arrays.empty()) {
    face_keys = FaceKeys(mesh).from_owners();
    file.write<GlobalIndex>("mesh/face_key", 1, face_keys);
  }
  for (const CellField& array : state.cell_arrays) {
    file.write<double>("cells/" + array.name, array.n_components, array.values);
  }
  for (const CellField& array : state.face_arrays) {
    file.write<double>("faces/" + array.name, array.n_components, array.values);
  }
  for (const NamedValue& number : state.numbers) {
    file.write<double>("numbers/" + number.name, 1, {&number.value, from_root});
  }
  std::string columns;
  for (const std::string& name : history.columns) columns += name + '\0';
  file.write<char>("history/columns", 1, columns);
  file.write<double>("history/values", communicator.max(std::max(size_of(history.columns), 1)),
                     history.values);
  file.write<double>("history/series_times", 1,
                     {series_times.data(), from_root * series_times.size()});
  file.close();
}

SavedState read_guess(const std::filesystem::path& path, const Mesh& mesh,
                      const std::vector<std::string>& names, bool is_same_mesh) {
  SavedState guess = is_same_mesh ? SavedState() : interpolate_checkpoint(path, mesh, names);
  SharedReader file(path, checkpoint_version, mesh.communicator());
  if (is_same_mesh) guess.cell_arrays = read_arrays(file, "cells", match_cells(file, path, mesh));
  std::erase_if(guess.cell_arrays,
                [&](const CellField& field) { return std::ranges::count(names, field.name) == 0; });
  guess.numbers = read_numbers(file);
  std::erase_if(guess.numbers, [](const NamedValue& number) {
    return number.name.ends_with("iterations") || number.name.ends_with("steps");
  });
  guess.is_guess = true;
  return guess;
}

Checkpoint read_checkpoint(const std::filesystem::path& path, const Mesh& mesh) {
  SharedReader file(path, checkpoint_version, mesh.communicator());
  Checkpoint checkpoint;
  checkpoint.state.cell_arrays = read_arrays(file, "cells", match_cells(file, path, mesh));
  checkpoint.state.face_arrays = read_face_arrays(file, path, mesh, checkpoint.warnings);
  checkpoint.state.numbers = read_numbers(file);
  checkpoint.history = read_history(file);
  checkpoint.series_times = file.whole<double>("history/series_times");
  mesh.communicator().broadcast(checkpoint.series_times);
  return checkpoint;
}

}  // namespace thalweg
