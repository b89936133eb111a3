#include <algorithm>

#include "mesh/search/atlas.hpp"
#include "mesh/search/box_tree.hpp"
#include "mesh/search/territories.hpp"
#include "solver/io/checkpoints/checkpoint.hpp"
#include "solver/io/checkpoints/shared_file.hpp"

namespace thalweg {
namespace {

struct Donor {
  double squared_distance = Bounds::far;
  GlobalIndex row = 0;
  std::array<float, 3> offset{};  // From the cell that receives.
};

constexpr std::size_t most_donors = 10;

// Keeps the donors in order, the nearest first; among equals, as in the file.
void offer(std::span<Donor> donors, const Donor& donor) {
  const auto rank = [](const Donor& d) { return std::pair(d.squared_distance, d.row); };
  if (!(rank(donor) < rank(donors.back()))) return;
  donors.back() = donor;
  for (std::size_t i = donors.size() - 1; i > 0 && rank(donors[i]) < rank(donors[i - 1]); --i)
    std::swap(donors[i], donors[i - 1]);
}

// The saved cells in this rank's territory, with their rows.
Array<std::pair<Vec3, GlobalIndex>> saved_centres(SharedReader& file) {
  const Layout rows = file.layout("mesh/cell_centre");
  const Array<double> values = file.read<double>("mesh/cell_centre", rows, 3);
  Array<Vec3> centres(rows.n_owned());
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const Vec3 centre{values[3 * i], values[3 * i + 1], values[3 * i + 2]};
    if (std::isfinite(norm(centre))) centres[i] = centre;
  }
  const Territories territories(rows.communicator(), centres);
  Array<std::pair<Vec3, GlobalIndex>> saved;
  Array<int> holders;
  for (const Vec3& centre : centres) {
    saved.emplace_back(centre, rows.first() + size_of(saved));
    holders.push_back(territories.rank_of(centre));
  }
  return Route(rows.communicator(), std::move(holders)).forth(saved);
}

// The `n` nearest saved cells of each cell, nearest first.
Array<Donor> find_donors(SharedReader& file, const Mesh& mesh, std::size_t n) {
  const auto saved = saved_centres(file);
  Array<Bounds> boxes(saved.size());
  for (std::size_t i = 0; i < saved.size(); ++i) boxes[i].include(saved[i].first);
  const BoxTree tree(boxes);
  Array<Donor> donors(n * mesh.n_cells);
  const auto find = [&](const Vec3& here, double reach) {
    std::array<Donor, most_donors> nearest;
    tree.search({here, here}, reach, [&](Index item) {
      const Vec3 d = saved[item].first - here;
      offer(std::span(nearest).first(n),
            {dot(d, d),
             saved[item].second,
             {static_cast<float>(d[0]), static_cast<float>(d[1]), static_cast<float>(d[2])}});
      reach = std::min(reach, nearest[n - 1].squared_distance);
    });
    return nearest;
  };
  const auto merge = [&](Index cell, const std::array<Donor, most_donors>& found) {
    for (const Donor& donor : found) offer({&donors[n * cell], n}, donor);
    return donors[n * cell + n - 1].squared_distance;
  };
  Atlas(mesh.communicator(), boxes)
      .search(std::span(mesh.cell_centre).first(mesh.n_cells), find, merge);
  return donors;
}

// The weights that give, at offset zero, the linear function that fits the donors best, each
// counting by its inverse squared distance.
void fit_weights(std::span<const Donor> donors, std::span<double> weights) {
  if (donors.size() == 1 || donors[0].squared_distance <= 1e-12 * donors[1].squared_distance) {
    weights[0] = 1;
    return;
  }
  const double unit = std::sqrt(donors.back().squared_distance);
  const auto offset = [&](std::size_t i) {
    return Vec3(donors[i].offset[0], donors[i].offset[1], donors[i].offset[2]) / unit;
  };
  double total = 0;
  for (const Donor& donor : donors) total += 1 / donor.squared_distance;
  Vec3 mean;
  for (std::size_t i = 0; i < donors.size(); ++i) {
    weights[i] = 1 / (donors[i].squared_distance * total);
    mean += weights[i] * offset(i);
  }
  // The small diagonal leaves the fit flat in directions in which the donors do not spread.
  Mat3 spread{Vec3(1e-7, 0, 0), Vec3(0, 1e-7, 0), Vec3(0, 0, 1e-7)};
  for (std::size_t i = 0; i < donors.size(); ++i) {
    const Vec3 d = offset(i) - mean;
    for (int axis = 0; axis < 3; ++axis) spread[axis] += weights[i] * d[axis] * d;
  }
  const Mat3 adjugate{cross(spread[1], spread[2]), cross(spread[2], spread[0]),
                      cross(spread[0], spread[1])};
  const Vec3 slope = adjugate * mean / dot(spread[0], adjugate[0]);
  for (std::size_t i = 0; i < donors.size(); ++i) weights[i] *= 1 - dot(slope, offset(i) - mean);
}

CellField blend(const std::string& name, int width, const Array<double>& given,
                const Array<double>& weights, std::size_t n) {
  CellField field{name, width, Array<double>(given.size() / n)};
  for (std::size_t i = 0; i < field.values.size(); ++i) {
    double low = Bounds::far;
    double high = -Bounds::far;
    for (std::size_t donor = i / width * n; donor < (i / width + 1) * n; ++donor) {
      const double value = given[donor * width + i % width];
      field.values[i] += weights[donor] * value;
      low = std::min(low, value);
      high = std::max(high, value);
    }
    field.values[i] = std::min(std::max(field.values[i], low), high);
  }
  return field;
}

}  // namespace

SavedState interpolate_checkpoint(const std::filesystem::path& path, const Mesh& mesh,
                                  const std::vector<std::string>& names) {
  SharedReader file(path, checkpoint_version, mesh.communicator());
  const std::size_t n = std::min<GlobalIndex>(mesh.dimension == 2 ? 6 : most_donors,
                                              file.extent("mesh/cell_centre").n_rows);
  file.require(n > 0, "it has no cells");
  const Array<Donor> donors = find_donors(file, mesh, n);
  Array<GlobalIndex> rows(donors.size());
  std::ranges::transform(donors, rows.begin(), &Donor::row);
  Array<double> weights(donors.size(), 0.0);
  for (std::size_t first = 0; first < donors.size(); first += n) {
    fit_weights({&donors[first], n}, {&weights[first], n});
  }
  SavedState state;
  for (const std::string& name : file.members("cells")) {
    if (std::ranges::count(names, name) == 0) continue;
    const int width = name == "velocity" ? 3 : 1;
    file.require(file.extent("cells/" + name).width == width, "a field has the wrong width");
    state.cell_arrays.push_back(blend(name, width, file.pick("cells/" + name, rows), weights, n));
  }
  return state;
}

}  // namespace thalweg
