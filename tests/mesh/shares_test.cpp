// Meshes that the ranks read and shape together are those that one rank makes.
#include <doctest/doctest.h>

#include <fmt/ranges.h>
#include <numeric>
#include <random>

#include "mesh/build/box.hpp"
#include "mesh/build/face_zones.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/partition/migrate.hpp"
#include "mesh/partition/partition.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/mesh/samples.hpp"
#include "tests/support/joined_polymesh.hpp"
#include "tests/support/meshes.hpp"

using namespace thalweg;
using doctest::Contains;
using test::Cells;
using test::check_alike_in_shares;

namespace {

using Files = std::map<std::string, std::string>;

template <class T>
std::string foam_list(const std::vector<T>& values, bool binary, std::size_t width = 1) {
  std::string text = fmt::format("{}\n(", values.size() / width);
  if (binary)
    return text.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)) +
           ")\n";
  for (std::size_t k = 0; k < values.size(); k += width) {
    text += width == 1 ? fmt::format("\n{}", values[k])
                       : fmt::format("\n({} {} {})", values[k], values[k + 1], values[k + 2]);
  }
  return text + "\n)\n";
}

// As OpenFOAM writes them. The faces towards foreign cells make a processor patch, and the cells
// at x < 0.4 and the faces at x = 0.5 make zones.
Files foam_files(const MeshShare& mesh, bool binary) {
  std::vector<int> order, foreign, owner, neighbour, starts{0}, corners, cells, faces;
  for (Index f = 0; f < mesh.n_faces(); ++f)
    (f < mesh.n_interior_faces() && mesh.neighbour[f] >= mesh.n_cells ? foreign : order)
        .push_back(f);
  std::string boundary = "(", lists = fmt::format("{}\n(\n", mesh.n_faces());
  for (const auto& [name, first, end] : mesh.patches)
    boundary += fmt::format("{} {{type wall; nFaces {}; startFace {};}}\n", name, end - first,
                            first - size_of(foreign));
  if (!foreign.empty())
    boundary += fmt::format("others {{type processor; nFaces {}; startFace {};}}", foreign.size(),
                            order.size());
  order.insert(order.end(), foreign.begin(), foreign.end());
  std::vector<int> face_ids, cell_ids(mesh.n_cells), point_ids(mesh.points.size());
  for (const int f : order) {
    if (f < mesh.n_interior_faces() && mesh.neighbour[f] < mesh.n_cells)
      neighbour.push_back(mesh.neighbour[f]);
    if (std::abs(mean_point(mesh.points, mesh.face_points[f])[0] - 0.5) < 1e-9)
      faces.push_back(size_of(owner));
    owner.push_back(mesh.owner[f]);
    face_ids.push_back(static_cast<int>(mesh.place.face_id(f)) + 1);
    std::ranges::copy(mesh.face_points[f], std::back_inserter(corners));
    starts.push_back(size_of(corners));
    const char* gap = mesh.face_points[f].size() > 4 ? "\n" : " ";
    lists +=
        fmt::format("{}({})\n", mesh.face_points[f].size(), fmt::join(mesh.face_points[f], gap));
  }
  const Array<Vec3> centres = measure_cells(mesh).cell_centre;
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    if (centres[cell][0] < 0.4) cells.push_back(cell);
    cell_ids[cell] = static_cast<int>(mesh.place.cell_id(cell));
  }
  std::vector<double> coordinates;
  for (Index point = 0; point < size_of(mesh.points); ++point) {
    std::ranges::copy(mesh.points[point].components, std::back_inserter(coordinates));
    point_ids[point] = static_cast<int>(mesh.place.point_id(point));
  }
  Files files{
      {"points", foam_list(coordinates, binary, 3)},
      {"faces", binary ? foam_list(starts, true) + foam_list(corners, true) : lists + ")\n"},
      {"owner", foam_list(owner, binary)},
      {"neighbour", foam_list(neighbour, binary)},
      {"boundary", boundary + ")"},
      {"cellZones", "1(left {cellLabels List<label> " + foam_list(cells, binary) + ";})"},
      {"faceZones", "1(plane {faceLabels List<label> " + foam_list(faces, binary) + ";})"},
      {"cellProcAddressing", foam_list(cell_ids, binary)},
      {"pointProcAddressing", foam_list(point_ids, binary)},
      {"faceProcAddressing", foam_list(face_ids, binary)}};
  for (auto& [name, text] : files) {
    text = fmt::format("FoamFile {{format {}; class {};}}\n{}\n// ***** //\n",
                       binary ? "binary" : "ascii",
                       binary && name == "faces" ? "faceCompactList" : "list", text);
  }
  return files;
}

MeshShare read_files(const Files& files, Communicator& ranks) {
  const auto folder = [&](const std::string& name) {
    return std::optional<std::string_view>(files.at(name));
  };
  return read_polymesh(folder, "polyMesh", ranks);
}

// Each cell on a rank that is drawn by lot.
MeshShare scattered(const MeshShare& whole, Communicator& ranks) {
  MeshShare share = from_root(whole, ranks);
  std::mt19937 random(1);
  Array<int> destination(share.n_cells);
  for (int& rank : destination) rank = static_cast<int>(random() % ranks.size());
  return migrate(std::move(share), destination);
}

}  // namespace

TEST_SUITE("parallel") {
  TEST_CASE("the blocks of a box make the box, with its periodic pairs") {
    for (const Box& box : {Box{2, {}, {1, 2, 0}, {7, 5, 1}, {3, 1, 1}},
                           Box{3, {}, {1, 2, 3}, {6, 3, 9}, {1, 2, 5}}, Box{.cells = {1, 1, 3}}}) {
      check_alike_in_shares([&](Communicator& ranks) { return box_mesh(box, ranks); },
                            {{"xmin", "xmax"}, {"ymin", "ymax"}});
    }
  }

  TEST_CASE("a polyMesh is read in shares, as text and binary, also with a comment in a list") {
    for (const Cells cells : {Cells::boxes, Cells::polyhedra}) {
      for (const bool binary : {false, true}) {
        Files files = foam_files(test::unit_mesh({3, 4, cells}), binary);
        check_alike_in_shares([&](Communicator& ranks) { return read_files(files, ranks); });
        if (binary) continue;
        files["owner"] = test::replaced(
            files["owner"], "(\n", fmt::format("(/*\n{}*/", fmt::join(std::vector(900, 7), "\n")));
        check_alike_in_shares([&](Communicator& ranks) { return read_files(files, ranks); });
      }
    }
    for (const bool binary : {false, true}) {
      check_alike_in_shares([&](Communicator& ranks) {
        return test::read_joined_polymesh(test::sample_polymesh(binary, binary), ranks);
      });
    }
  }

  TEST_CASE("all ranks refuse a damaged polyMesh as one rank does") {
    std::mt19937 random(2);
    for (int trial = 0; trial < 60; ++trial) {
      Files files = foam_files(box_mesh({.cells = {4, 3, 2}}), trial % 2 == 0);
      std::string& text =
          files.at(std::array{"points", "faces", "owner", "neighbour", "cellZones"}[trial % 5]);
      const std::size_t place = random() % text.size();
      trial % 3 == 0 ? text.resize(place)
                     : text.replace(place, 1, 1, "019-() \n"[random() % 8]).shrink_to_fit();
      const auto outcome = [&](Communicator& ranks) -> std::string {
        try {
          return test::fingerprint(distribute(read_files(files, ranks), {}, ranks));
        } catch (const Error& error) {
          CHECK(error.on_all_ranks());
          return "refused";
        }
      };
      const std::string expected = outcome(Communicator::alone());
      test::on_ranks(3, [&](Communicator& ranks) { CHECK(outcome(ranks) == expected); });
    }
  }

  TEST_CASE("the period of a rounded sector has the same bits however its cells are spread") {
    const MeshShare whole =
        test::unit_mesh({.dimension = 3, .n = 5, .mapping = [](const Vec3& p) {
                           const Vec3 exact{(1 + p[0]) * std::cos(0.7 * p[1]),
                                            (1 + p[0]) * std::sin(0.7 * p[1]), p[2]};
                           return Vec3{std::round(1e6 * exact[0]) / 1e6,
                                       std::round(1e6 * exact[1]) / 1e6, exact[2]};
                         }});
    check_alike_in_shares([&](Communicator& ranks) { return scattered(whole, ranks); },
                          {{"ymin", "ymax"}});
  }

  TEST_CASE("baffles are split and joined again between any ranks") {
    MeshShare whole =
        read_files(foam_files(box_mesh({.cells = {4, 3, 3}}), true), Communicator::alone());
    const auto with_baffle = [&](Communicator& ranks) {
      MeshShare share = scattered(whole, ranks);
      share.cell_material.resize(share.n_cells, 0);
      split_into_baffles(share, {"plane"});
      CHECK(share.patches.size() == 7);
      return share;
    };
    check_alike_in_shares(with_baffle);
    check_alike_in_shares([&](Communicator& ranks) {
      MeshShare share = with_baffle(ranks);
      for (Index cell = 0; cell < share.n_cells; ++cell)
        share.cell_material[cell] = share.place.cell_id(cell) % 4 < 2 ? 0 : 1;
      join_materials(share, {"plane"});
      CHECK(share.face_zones.size() == 1);
      return share;
    });
  }

  TEST_CASE("cells that come in no order are divided as well as ordered ones") {
    const MeshShare whole = box_mesh({2, {}, {1, 1, 0}, {120, 120, 1}});
    test::on_ranks(4, [&](Communicator& ranks) {
      const MeshShare share = balance(scattered(whole, ranks));
      CHECK(share.n_cells == doctest::Approx(14400.0 / ranks.size()).epsilon(0.03));
      // Squares would have 4 (sqrt(n) - 1) sides of the mesh between them, counted from both.
      CHECK(ranks.sum(size_of(share.place.foreign)) <
            1.4 * 4 * (std::sqrt(ranks.size()) - 1) * 120);
    });
  }

  // A mesher that refines puts the new cells at the end of its file, far from their neighbours.
  TEST_CASE("a few cells out of order are enough for a sort by place, and slabs stay") {
    const MeshShare whole = box_mesh({2, {}, {8, 1, 0}, {480, 60, 1}});
    test::on_ranks(2, [&](Communicator& ranks) {
      const auto slabs_with_strays = [&](double chance) {
        MeshShare share = from_root(whole, ranks);
        std::mt19937 random(1);
        Array<int> destination(share.n_cells);
        for (Index cell = 0; cell < share.n_cells; ++cell) {
          const int shift = std::bernoulli_distribution(chance)(random) ? 1 : 0;
          destination[cell] = (cell % 480 * ranks.size() / 480 + shift) % ranks.size();
        }
        return migrate(std::move(share), destination);
      };
      const MeshShare slabs = slabs_with_strays(0);
      CHECK(sort_if_scattered(slabs).place.cells == slabs.place.cells);
      // A straight cut has 60 cells on each side, and one more where it steps aside.
      const MeshShare sorted = sort_if_scattered(slabs_with_strays(0.02));
      CHECK(ranks.sum(size_of(sorted.place.foreign)) <= 2 * 61 * (ranks.size() - 1));
    });
  }
}

TEST_CASE("a decomposed polyMesh is read on more and fewer ranks than it has parts") {
  const Box box{.cells = {4, 6, 3}};
  const test::Scratch scratch;
  for (int part = 0; part < 4; ++part) {
    for (const auto& [name, text] : foam_files(box_block(box, part, 4), part % 2 == 0))
      scratch.write(fmt::format("processor{}/constant/polyMesh/{}", part, name), text);
  }
  Communicator alone;
  const auto load = [&](Communicator& ranks) { return load_mesh({.file = scratch.folder}, ranks); };
  const MeshShare whole = read_files(foam_files(box_mesh(box), true), alone);
  CHECK(test::fingerprint(distribute(load(alone), {}, alone)) ==
        test::fingerprint(distribute(whole, {}, alone)));
  check_alike_in_shares(load);
  std::filesystem::remove(scratch.folder / "processor2/constant/polyMesh/cellProcAddressing");
  CHECK(test::outline(load_mesh({.file = scratch.folder / "processor*"})) == test::outline(whole));
  check_alike_in_shares(load);
  std::filesystem::remove_all(scratch.folder / "processor3");
  CHECK_THROWS_WITH(load(alone), Contains("a processor folder is missing"));
}

TEST_CASE("a block of a box of eight billion cells has their numbers") {
  constexpr int n_ranks = 1 << 21;
  const MeshShare last = box_block({.cells = {2048, 2048, 2048}}, n_ranks - 1, n_ranks);
  CHECK(last.n_cells == 16 * 16 * 16);
  CHECK(last.place.cells.back() == (GlobalIndex{1} << 33) - 1);
  CHECK(last.place.points.back() == GlobalIndex{2049} * 2049 * 2049 - 1);
  CHECK(last.place.foreign.size() == 3 * 16 * 16);
}
