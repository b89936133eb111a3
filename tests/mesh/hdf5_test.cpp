// Fluent's HDF5 files and MED. The lists are laid out as in the files of those programs.
#include <doctest/doctest.h>
#include <hdf5.h>

#include <random>
#include <variant>

#include "linalg/error.hpp"
#include "mesh/formats/fluent_settings.hpp"
#include "mesh/formats/formats.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/formats/tree_process.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/mesh/packing.hpp"

using namespace thalweg;
using doctest::Contains;
using test::outline;
using test::warns_of;

namespace {

using Ints = std::vector<int>;
using Reals = std::vector<double>;
// By path. An attribute follows its object's path, behind '@'.
using Lists = std::map<std::string, std::variant<Ints, Reals, std::string>>;

// Datasets are compressed.
std::filesystem::path write(const test::Scratch& scratch, const Lists& lists) {
  std::filesystem::path path = scratch.folder / "mesh";
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  for (const bool of_attributes : {false, true}) {
    for (const auto& [key, list] : lists) {
      const std::size_t mark = key.find('@');
      if (of_attributes != (mark != key.npos)) continue;
      const hid_t type =
          H5Tcopy(std::array{H5T_NATIVE_INT, H5T_NATIVE_DOUBLE, H5T_C_S1}[list.index()]);
      hsize_t size = std::visit([](const auto& values) { return values.size(); }, list);
      if (list.index() == 2) H5Tset_size(type, std::exchange(size, 1));
      const void* data =
          std::visit([](auto& values) -> const void* { return values.data(); }, list);
      const hid_t space = H5Screate_simple(1, &size, nullptr);
      const hid_t storage = H5Pcreate(H5P_DATASET_CREATE);
      H5Pset_chunk(storage, 1, &size);
      H5Pset_deflate(storage, 6);
      const hid_t object =
          of_attributes ? H5Acreate_by_name(file, key.substr(0, mark).c_str(), &key[mark + 1], type,
                                            space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
                        : H5Dcreate2(file, key.c_str(), type, space, links, storage, H5P_DEFAULT);
      REQUIRE((of_attributes ? H5Awrite(object, type, data)
                             : H5Dwrite(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data)) >= 0);
      for (const hid_t id : {object, storage, space, type}) H5Idec_ref(id);
    }
  }
  H5Pclose(links);
  H5Fclose(file);
  return path;
}

MeshShare load(const Lists& lists) { return load_mesh({.file = write(test::Scratch(), lists)}); }

Lists with(Lists lists, const Lists& changes) {
  for (const auto& [key, list] : changes) lists[key] = list;
  return lists;
}

Lists under(const std::string& prefix, const Lists& lists) {
  Lists moved;
  for (const auto& [key, list] : lists) moved[prefix + key] = list;
  return moved;
}

// With the attributes of a section of a long list.
Lists section(const std::string& path, int first, int last, const Lists& lists) {
  return under("meshes/1/" + path, with(lists, {{"@minId", Ints{first}}, {"@maxId", Ints{last}}}));
}

Lists joined(const std::vector<Lists>& parts) {
  return std::accumulate(parts.begin(), parts.end(), Lists(), with);
}

Lists zones(const char* kind, const Ints& ids, const Ints& firsts, const Ints& lasts,
            const Ints& types, const std::string& names) {
  return under(
      fmt::format("meshes/1/{}/zoneTopology/", kind),
      {{"id", ids}, {"minId", firsts}, {"maxId", lasts}, {"zoneType", types}, {"name", names}});
}

// The rectangle of samples.hpp. The sections' names are not in the order of their numbers.
const std::string with_two_zones =
    "2D, 3 cells, volume 2; inlet 1; wall 5; zone left 1; zone right 2";
Lists fluent() {
  return joined({
      {{"meshes/1@dimension", Ints{2}}},
      section("nodes/coords/9", 1, 2, {{"", Reals{0, 0, 1, 0}}}),
      section("nodes/coords/10", 3, 6, {{"", Reals{2, 0, 0, 1, 1, 1, 2, 1}}}),
      section("faces/nodes/1", 1, 3,
              {{"/nnodes", Ints{2, 2, 2}}, {"/nodes", Ints{2, 5, 6, 2, 4, 1}}}),
      section("faces/nodes/2", 4, 8, {{"/nodes", Ints{1, 2, 2, 3, 3, 6, 6, 5, 5, 4}}}),
      section("faces/c0/1", 1, 8, {{"", Ints{1, 2, 1, 1, 2, 2, 3, 1}}}),
      section("faces/c1/1", 1, 2, {{"", Ints{3, 3}}}),
      zones("faces", {5, 6, 7}, {3, 1, 4}, {3, 2, 8}, {10, 2, 3}, "inlet;inside;wall"),
      zones("cells", {2, 3}, {1, 2}, {1, 3}, {1, 17}, "left;right"),
  });
}

Ints group_names(const std::vector<std::string>& names) {
  Ints codes;
  for (const std::string& name : names)
    std::ranges::copy(fmt::format("{:80}", name), std::back_inserter(codes));
  return codes;
}

// Two unit cubes along x: a hexahedron, and a polyhedron whose floor is two triangles.
Lists med(const std::string& step = "/-01-01/", const std::string& families = "FAS/m/") {
  Reals coordinates;
  for (const int stride : {1, 3, 6}) {
    for (int i = 0; i < 12; ++i) coordinates.push_back(i / stride % (stride == 1 ? 3 : 2));
  }
  return joined({
      {{"ENS_MAA/m@ESP", Ints{3}}, {"ENS_MAA/m@UNI", "m               m               m"}},
      under("ENS_MAA/m" + step, {{"NOE/COO", coordinates},
                                 {"MAI/HE8/NOD", Ints{1, 4, 5, 2, 7, 10, 11, 8}},
                                 {"MAI/HE8/FAM", Ints{-4}},
                                 {"MAI/POE/IFN", Ints{1, 8}},
                                 {"MAI/POE/INN", Ints{1, 4, 7, 11, 15, 19, 23, 27}},
                                 {"MAI/POE/NOD", Ints{2, 5, 6, 2,  6, 3, 8, 9,  12, 11, 2, 3, 9,
                                                      8, 3, 6, 12, 9, 6, 5, 11, 12, 5,  2, 8, 11}},
                                 {"MAI/POE/FAM", Ints{-3}},
                                 {"MAI/QU4/NOD", Ints{1, 2, 4, 5, 10, 11, 7, 8}},
                                 {"MAI/QU4/FAM", Ints{-1, -5}},
                                 {"MAI/POG/INN", Ints{1, 5}},
                                 {"MAI/POG/NOD", Ints{3, 6, 12, 9}},
                                 {"MAI/POG/FAM", Ints{-2}}}),
      under(families + "ELEME/", {{"a@NUM", Ints{-1}},
                                  {"a/GRO/NOM", group_names({"inlet"})},
                                  {"b@NUM", Ints{-2}},
                                  {"b/GRO/NOM", group_names({"outlet"})},
                                  {"c@NUM", Ints{-3}},
                                  {"c/GRO/NOM", group_names({"all cells", "right"})},
                                  {"d@NUM", Ints{-4}},
                                  {"d/GRO/NOM", group_names({"all cells"})},
                                  {"e@NUM", Ints{-5}},
                                  {"e/GRO/NOM", group_names({"gate"})}}),
  });
}
const std::string cubes =
    "3D, 2 cells, volume 2; inlet 1; outlet 1; unnamed 8; zone all cells 2; zone right 1";

void offer_seed(const char* target, const char* name, const Lists& lists) {
  test::offer_seed(target, name,
                   [&] { return dump_tree(hdf5_walk(write(test::Scratch(), lists), name), name); });
}

}  // namespace

TEST_CASE("Fluent's HDF5 is read with its types, packed or not, on any number of ranks") {
  const test::Scratch scratch;
  const auto path = write(scratch, fluent());
  const MeshShare mesh = load_mesh({.file = path});
  CHECK(outline(mesh) == with_two_zones);
  CHECK(mesh.warnings.empty());
  CHECK(mesh.declared ==
        DeclaredTypes{{"inlet", "velocity-inlet"}, {"right", "solid"}, {"wall", "wall"}});
  CHECK(outline(
            load_mesh({.file = scratch.write("packed", test::xzipped(test::content_of(path)))})) ==
        with_two_zones);
  test::check_alike_in_shares(
      [&](Communicator& ranks) { return load_mesh({.file = path}, ranks); });
}

TEST_CASE("Fluent's HDF5 gives its settings, and a mesher's unit") {
  const test::Scratch scratch;
  const Lists of_mesher = with(fluent(), {{"meshes/1@units", "in"}});
  CHECK(warns_of(load_mesh({.file = write(scratch, of_mesher)}), "set mesh.scale to 0.0254"));
  const auto path = write(
      scratch, with(of_mesher,
                    {{"settings/Rampant Variables", "(0 \"a\")\n(37 ((b 1)))"},
                     {"settings/Thread Variables", "(39 (5 mass-flow-inlet inlet 1)((c . 2)))"}}));
  CHECK(fluent_settings(path) ==
        "(37 ((b 1)))\n(39 (5 mass-flow-inlet inlet 1)((c . 2)))\n(45 (2 fluid left)())\n"
        "(45 (3 solid right)())\n(45 (6 interior inside)())\n(45 (7 wall wall)())\n");
  CHECK(load_mesh({.file = path}).warnings.empty());
  CHECK(load_mesh({.file = path}).declared.at("inlet") == "mass-flow-inlet");
  CHECK(fluent_settings(write(scratch, med())).empty());
}

TEST_CASE("Fluent's HDF5 leaves out parents, intersections and dead zones") {
  // The inlet is split in two, and a face without nodes is an intersection.
  const Lists refined = joined(
      {fluent(),
       section("nodes/coords/11", 7, 7, {{"", Reals{0, 0.5}}}),
       section("faces/nodes/3", 9, 10, {{"/nodes", Ints{4, 7, 7, 1}}}),
       section("faces/c0/2", 9, 11, {{"", Ints{1, 1, 2}}}),
       section("faces/tree/1", 3, 3, {{"/nkids", Ints{2}}, {"/kids", Ints{9, 10}}}),
       section("cells/tree/1", 4, 4, {{"/nkids", Ints{2}}, {"/kids", Ints{2, 3}}}),
       under("meshes/1/faces/interface", {{"/nciTopology", Ints{9, 11, 11}}, {"@nData", Ints{3}}}),
       zones("faces", {5, 6, 7, 8, 9}, {9, 1, 4, 3, 11}, {10, 2, 8, 3, 11}, {10, 2, 3, 31, 12},
             "inlet;inside;wall;old;cut"),
       zones("cells", {2, 3}, {1, 2}, {1, 4}, {1, 1}, "left;right"),
       {{"settings/Thread Variables", "(39 (2 fluid left 1)())"}}});
  CHECK(outline(load(refined)) == with_two_zones);
  CHECK(load(refined).n_faces() == 9);
  CHECK(outline(load(with(fluent(), {{"meshes/1/cells/zoneTopology/zoneType", Ints{1, 0}}}))) ==
        "2D, 1 cells, volume 1; inlet 1; inside 1; wall 2; zone left 1");
  offer_seed("fluent_hdf5", "refined", refined);
}

TEST_CASE("a wall in Fluent's HDF5 has two sides, of which its shadow may be one") {
  const Lists thin = with(fluent(), {{"meshes/1/faces/zoneTopology/zoneType", Ints{10, 3, 3}}});
  CHECK(outline(load(thin)).starts_with("2D, 3 cells, volume 2; inlet 1; inside 4.82842712;"));
  const Lists shadowed = joined(
      {fluent(),
       section("faces/nodes/3", 9, 10, {{"/nodes", Ints{5, 2, 2, 6}}}),
       section("faces/c0/2", 9, 10, {{"", Ints{3, 3}}}),
       zones("faces", {5, 6, 7, 8}, {3, 1, 4, 9}, {3, 2, 8, 10}, {10, 3, 3, 3}, "inlet;a;wall;b"),
       {{"meshes/1/faces/zoneTopology/shadowZoneId", Ints{0, 8, 0, 0}}}});
  CHECK(outline(load(shadowed))
            .starts_with("2D, 3 cells, volume 2; inlet 1; a 2.41421356; wall 5; b 2.41421356;"));
  offer_seed("fluent_hdf5", "shadowed", shadowed);
}

TEST_CASE("MED is read with its groups and polyhedra, in the layouts of versions 2 and 3") {
  for (const Lists& lists : {med(), med("/", "ENS_MAA/m/FAS/")}) {
    const MeshShare mesh = load(lists);
    CHECK(outline(mesh) == cubes);
    CHECK(mesh.face_zones.at(0).name == "gate");
    CHECK(mesh.warnings.size() == 1);  // Of the unnamed faces.
  }
  CHECK(warns_of(load(with(med(), {{"ENS_MAA/m@UNI", "cm"}})), "set mesh.scale to 0.01"));
  CHECK(warns_of(load(with(med(), {{"ENS_MAA/m@UNI", "ell"}})), "'ell', is not known"));
  // A hexagonal prism with the outline of both cubes.
  Lists prism =
      with(med(), {{"ENS_MAA/m/-01-01/MAI/O12/NOD", Ints{1, 4, 5, 6, 3, 2, 7, 10, 11, 12, 9, 8}}});
  offer_seed("med", "cubes", med());
  std::erase_if(prism, [](const auto& entry) {
    return entry.first.find("/POE/") != std::string::npos ||
           entry.first.find("/HE8/") != std::string::npos;
  });
  CHECK(outline(load(prism)) == "3D, 1 cells, volume 2; inlet 1; outlet 1; unnamed 8");
  offer_seed("med", "prism", prism);
}

TEST_CASE("an HDF5 file that cannot be used says why, and is not called damaged") {
  const std::string step = "ENS_MAA/m/-01-01/";
  for (const auto& fault : std::vector<std::pair<Lists, const char*>>{
           {{{"settings/Origin", "a"}, {"results/1", Ints{1}}}, "give its .cas.h5"},
           {{{"values", Ints{1}}}, "neither CGNS, nor Fluent's, nor MED"},
           {with(fluent(), {{"meshes/1/faces/c0/1@maxId", Ints{9}}}), "'faces/c0'"},
           {with(fluent(), {{"meshes/1/faces/zoneTopology/maxId", Ints{3, 2, 2000000000}}}),
            "'faces/c0'"},
           {with(fluent(), {{"meshes/1/faces/nodes/1/nnodes", Ints{2, 2, 3}}}), "'faces/nodes'"},
           {with(med(), {{"ENS_MAA/other/a", Ints{1}}}), "'m' and 'other' are separate meshes"},
           {with(med(), {{step + "MAI/POE/IFN", Ints{1, 9}}}), "'POE/IFN'"},
           {with(med(), {{step + "MAI/POG/NOD", Ints{3, 6, 13, 9}}}), "uses point 12"}}) {
    CHECK_THROWS_WITH(load(fault.first), Contains(fault.second));
  }
}

TEST_CASE("a truncated HDF5 file is refused, and a mutated one is refused or valid") {
  const test::Scratch scratch;
  std::mt19937 random(5);
  for (const Lists& lists : {fluent(), med()}) {
    const std::string bytes = test::content_of(write(scratch, lists));
    for (const std::size_t size : {std::size_t{9}, bytes.size() / 2, bytes.size() - 1})
      CHECK_THROWS_WITH(read_mesh(bytes.substr(0, size), "m"), Contains("damaged or cut short"));
    for (int trial = 0; trial < 10; ++trial) {
      std::string mutant = bytes;
      for (int n = 0; n < 50; ++n)
        mutant[8 + random() % (bytes.size() - 8)] = static_cast<char>(random());
      try {
        const std::string found = outline(read_mesh(mutant, "m"));
        CHECK(found.find("volume -") == std::string::npos);
      } catch (const Error& error) {
        CHECK(error.fault() == Fault::input);
      }
    }
  }
}
