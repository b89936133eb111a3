// How a mesh is found: packed or not, in the folders of a case, or made by a script.
#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "linalg/error.hpp"
#include "mesh/formats/file_bytes.hpp"
#include "mesh/formats/geo_script.hpp"
#include "mesh/formats/load.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/mesh/packing.hpp"
#include "tests/mesh/samples.hpp"
#include "tests/support/joined_polymesh.hpp"

using namespace thalweg;
using doctest::Contains;
using test::outline;
using test::warns_of;

namespace {

using test::rectangle;
using test::with_zone;
const std::map<std::string, std::string (*)(std::string)> packers{{".gz", test::gzipped},
                                                                  {".xz", test::xzipped}};

void write_polymesh(const test::Scratch& scratch, const std::string& folder,
                    const std::string& ending = "") {
  const std::string joined = test::sample_polymesh(false, false);
  for (const auto& [name, view] : test::split_polymesh(joined)) {
    const std::string bytes(view);
    scratch.write(fmt::format("{}/polyMesh/{}{}", folder, name, ending),
                  ending.empty() ? bytes : packers.at(ending)(bytes));
  }
}

// Two strips of `length` and 1, of which the first is the fluid.
const std::string strips = R"(
    Point(1) = {0, 0, 0};
    side[] = Extrude {0, 1, 0} { Point{1}; Layers{2}; };
    kept[] = Extrude {length, 0, 0} { Curve{side[1]}; Layers{3}; Recombine; };
    Extrude {1, 0, 0} { Curve{kept[0]}; Layers{1}; Recombine; }
    Physical Curve("in") = {side[1]};
    Physical Surface("fluid") = {kept[1]};
  )";

}  // namespace

TEST_CASE("files are known by content, packed, with byte-order marks and CRLF, and are scaled") {
  const test::Scratch scratch;
  for (const std::string name : {"gmsh2", "gmsh4", "fluent", "su2", "unv"}) {
    const std::string sample = test::sample_files().at(name);
    std::string text = "\xef\xbb\xbf";
    for (const char c : sample) text += c == '\n' ? "\r\n" : std::string{c};
    CHECK(outline(load_mesh({.file = scratch.write("mesh.txt", text)})).starts_with(rectangle));
    for (const auto& [ending, pack] : packers) {
      const auto file = scratch.write("mesh", pack(text));
      CHECK(outline(load_mesh({.file = file, .scale = 1e-3}))
                .starts_with("2D, 3 cells, volume 2e-06; inlet 0.001"));
    }
  }
  for (const auto& [ending, pack] : packers) {
    const std::string top = "case" + ending, mesh = top + "/constant/polyMesh/";
    write_polymesh(scratch, top + "/constant", ending);
    for (const std::string& path : {top, mesh, fmt::format("{}faces{}", mesh, ending)})
      CHECK(outline(load_mesh({.file = scratch.folder / path})) == with_zone);
  }
  CHECK_THROWS_WITH(load_mesh({.file = scratch.folder}), Contains("no polyMesh"));
  CHECK_THROWS_WITH(load_mesh({.file = scratch.folder / "none"}), Contains("No such file"));
  CHECK_THROWS_WITH(load_mesh({.file = scratch.write("a.msh", "")}), Contains("is empty"));
  CHECK_THROWS_WITH(load_mesh({.file = scratch.write("a.bz2", "BZh9")}), Contains("bzip2"));
  CHECK_THROWS_WITH(load_mesh({.file = scratch.write("a.stl", "solid a\n")}),
                    Contains("begins 'solid a?'"));
}

TEST_CASE("packed data comes back whole from several streams, and is refused if it is cut short") {
  CHECK(rc::check([](const std::string& first, const std::string& second) {
    for (const auto& [ending, pack] : packers) {
      const std::string packed = pack(first);
      RC_ASSERT(unpack(packed + pack(second), "a") == first + second);
      const std::string cut = packed.substr(0, *rc::gen::inRange<std::size_t>(6, packed.size()));
      CHECK_THROWS_WITH(unpack(cut, "a"), Contains("cut short"));
    }
  }));
}

TEST_CASE("packed data that is damaged or expands without bound is refused") {
  for (const auto& [ending, pack] : packers) {
    const std::string megabyte = pack(std::string(1'000'000, ' '));
    std::string bomb, damaged = megabyte;
    for (int k = 0; k < 24; ++k) bomb += megabyte;
    damaged[damaged.size() - 6] ^= 1;
    CHECK_THROWS_WITH(unpack(bomb, "a"), Contains("expands more than"));
    CHECK_THROWS_WITH(unpack(damaged, "a"), Contains("damaged"));
  }
}

TEST_CASE("a case's other meshes are reported, and can be chosen") {
  const test::Scratch scratch;
  const auto load = [&](const char* path) { return load_mesh({.file = scratch.folder / path}); };
  write_polymesh(scratch, "constant");
  scratch.write("0/U", "");
  CHECK(load("").warnings.empty());
  write_polymesh(scratch, "processor0/constant");
  CHECK(warns_of(load(""), "CASE/processor* or CASE/constant/polyMesh"));
  CHECK(load("constant/polyMesh").warnings.empty());
  CHECK(load("processor*").warnings.empty());

  // The mesh is made anew at time 2, and is stretched by time 10.
  std::string points = "FoamFile {format ascii;} (";
  for (int i = 0; i < 12; ++i) points += fmt::format("({} {} {})", i % 3 * 2, i / 3 % 2, i / 6);
  for (const std::string top : {"", "processor0/"}) {
    write_polymesh(scratch, top + "2");
    scratch.write(top + "10/polyMesh/points", points + ")");
  }
  for (const char* path : {"", "constant/polyMesh/", "2"})
    CHECK(warns_of(load(path), "give CASE/10"));
  CHECK(warns_of(load("processor*"), "give CASE/processor*/10"));
  for (const char* path : {"10", "10/polyMesh", "processor*/10"}) {
    CHECK(outline(load(path)) == "2D, 3 cells, volume 4; inlet 1; wall 9; zone left 1");
    CHECK(load(path).warnings.empty());
  }
  test::check_alike_in_shares(
      [&](Communicator& ranks) { return load_mesh({.file = scratch.folder}, ranks); });
  std::filesystem::remove_all(scratch.folder / "constant");
  std::filesystem::remove_all(scratch.folder / "processor0");
  CHECK(outline(load("")).starts_with("2D, 3 cells, volume 4;"));
}

TEST_CASE("a script is meshed with its parameters, whatever its options for output") {
  const test::Scratch scratch;
  const auto mesh = [&](const std::string& more) {
    const auto file = scratch.write("-$(a); b.geo", "DefineConstant[length = 1];" + strips + more);
    return outline(load_mesh({.file = file, .parameters = {{"length", 2.5}}}));
  };
  CHECK(mesh("Mesh.MshFileVersion = 2.2; Mesh.Format = 42; Mesh.SaveAll = 0;") ==
        "2D, 6 cells, volume 2.5; in 1; unnamed 6; zone fluid 6");
  CHECK(mesh("Mesh.SaveAll = 1; Mesh.ScalingFactor = 2;") ==
        "2D, 8 cells, volume 14; in 2; unnamed 16; zone fluid 6");
  CHECK_THROWS_WITH(load_mesh({.file = scratch.write("bad.geo", "\nPoint(1) = {;\n")}),
                    Contains("line 2"));
}

TEST_CASE("a parameter that a script does not take is refused") {
  const test::Scratch scratch;
  const auto file = scratch.write("a.geo", "length = 1;" + strips);
  CHECK_THROWS_WITH(load_mesh({.file = file, .parameters = {{"length", 2}}}),
                    Contains("write DefineConstant[length = 1];"));
  CHECK_THROWS_WITH(load_mesh({.file = file, .parameters = {{"width", 2}}}),
                    Contains("does not take 'width'"));
  const auto mesh = scratch.write("a.su2", test::sample_files().at("su2"));
  CHECK(
      warns_of(load_mesh({.file = mesh, .parameters = {{"n", 2}}}), "mesh.parameters is ignored"));
}

TEST_CASE("a script's first use of a name is told from its words") {
  using enum GeoScript::Use;
  for (const auto& row : std::map<std::string, GeoScript::Use>{
           {"n = 4; a = n;", assigned},
           {"DefineConstant[a = 1, n = {4, Name \"n\"}]; n = 8;", assigned},
           {"n = DefineNumber[4, Name \"Parameters/n\"];", assigned},
           {"DefineConstant[n = 4]; // n", declared},
           {"DefineConstant[n = 4]; n = 2 * n;", read},
           {"DefineConstant[a = n];", read},
           {"If (!Exists(n)) n = 4; EndIf", read},
           {"If (n == 4) EndIf", read},
           {"Include \"parts/b.geo\";", read},
           {"Include StrCat(a, b);", read},
           {"Include \"a.geo\"; /* n */ nn = 1; a.n = 1e-3; Printf('n');", none}}) {
    const GeoScript script("a.geo", [&](const std::filesystem::path& file) {
      return file == "a.geo"         ? row.first
             : file == "parts/b.geo" ? "Include \"c.geo\";"
             : file == "parts/c.geo" ? "a = n;"
                                     : "";
    });
    CHECK_MESSAGE(script.first_use("n") == row.second, row.first);
  }
  test::offer_seed("geo", "strips",
                   [] { return "DefineConstant[n = 1]; Include \"b.geo\";" + strips; });
}
