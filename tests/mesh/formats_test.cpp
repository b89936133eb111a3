#include <doctest/doctest.h>

#include <random>

#include "linalg/error.hpp"
#include "mesh/formats/fluent_settings.hpp"
#include "mesh/formats/load.hpp"
#include "tests/mesh/checks.hpp"
#include "tests/mesh/samples.hpp"
#include "tests/support/joined_polymesh.hpp"

using namespace thalweg;
using doctest::Contains;
using test::outline;
using test::replaced;

namespace {

using test::rectangle;
using test::with_zone;

std::string sample(const std::string& name) { return test::sample_files().at(name); }

MeshShare read(const std::string& bytes) {
  return bytes.starts_with("@@") ? test::read_joined_polymesh(bytes) : read_mesh(bytes, "m");
}

std::map<std::string, std::string> all_samples() {
  auto samples = test::sample_files();
  samples["polymesh"] = test::sample_polymesh(false, false);
  samples["polymesh_binary"] = test::sample_polymesh(true, false);
  samples["polymesh_wide"] = test::sample_polymesh(true, true);
  return samples;
}

}  // namespace

TEST_CASE("every format gives the same mesh") {
  for (const auto& entry : all_samples()) {
    const auto& [name, bytes] = entry;
    CAPTURE(entry.first);
    CHECK(outline(read(bytes)) == (name == "su2"                ? rectangle
                                   : name.starts_with("fluent") ? with_zone + "; zone zone_11 2"
                                                                : with_zone));
    CHECK(read(bytes).warnings.empty());
    test::offer_seed(name.substr(0, name.find_first_of("_24", 3)), name,
                     [&] { return entry.second; });
  }
}

TEST_CASE("a polyMesh's face zones are read, in text and binary") {
  for (const bool binary : {false, true}) {
    const MeshShare mesh = read(test::sample_polymesh(binary, false));
    REQUIRE(mesh.face_zones.size() == 1);
    CHECK(mesh.face_zones[0].name == "gate");
    CHECK(mesh.face_zones[0].faces.size() == 1);
  }
}

TEST_CASE("odd Gmsh groups are read with a warning") {
  const std::string base = sample("gmsh2");
  const auto with_line = [&](const std::string& line) {
    return read(replaced(base, "$Elements\n9\n", "$Elements\n10\n" + line + "\n"));
  };
  CHECK(outline(with_line("1 1 2 2 1 4 1")) == with_zone);
  CHECK(test::warns_of(with_line("1 1 2 2 1 4 1"), "both 'inlet' and 'wall'"));
  CHECK(outline(with_line("1 1 2 9 1 2 5")) == with_zone);
  CHECK(with_line("1 1 2 9 1 2 5").face_zones.at(0).name == "group_9");
  CHECK(test::warns_of(with_line("1 1 2 2 1 2 5"), "'wall' lie inside"));
  CHECK(test::warns_of(with_line("1 1 2 2 1 1 6"), "faces of no cell"));
  const MeshShare unnamed = read(replaced(base, "7 1 2 1 1 ", "7 1 2 0 1 "));
  CHECK(outline(unnamed) == "2D, 3 cells, volume 2; wall 5; unnamed 1; zone left 1");
  CHECK(test::warns_of(unnamed, "1 boundary faces near (0, 0.5, 0)"));
  CHECK(read(replaced(base, "inlet",
                      "entr\xe9"
                      "e 1"))
            .patches[0]
            .name == "entrée 1");
}

TEST_CASE("a polyMesh is 3D unless it is one cell between empty patches") {
  CHECK(outline(read(test::sample_polymesh(false, false, "wall"))) ==
        "3D, 3 cells, volume 0.2; inlet 0.1; wall 0.5; lids 4; zone left 1");
  const MeshShare odd =
      read(replaced(test::sample_polymesh(false, false), "type patch", "type empty"));
  CHECK(odd.dimension == 3);
  CHECK(test::warns_of(odd, "'inlet' is of type empty"));
  CHECK(outline(read(replaced(test::sample_polymesh(false, false), "2(2 2 \n)", "2{2}"))) ==
        with_zone);
  // Mirrored, and thin along y.
  std::string turned = test::sample_polymesh(false, false);
  std::string points = "@@points\n(";
  for (int i = 0; i < 12; ++i) points += fmt::format("({} {} {})", i % 3, i / 6, i / 3 % 2);
  CHECK(outline(read(turned + points + ")")) == with_zone);
  CHECK(test::warns_of(read(turned + points + ")"), "xz plane"));
}

TEST_CASE("Fluent's thin walls get two sides, and refined faces give way to their children") {
  const std::string base = sample("fluent");
  CHECK(outline(read(replaced(base, "(c 1 2 2 0)", "(c 1 2 3 0)")))
            .starts_with("2D, 3 cells, volume 2; zone_12 4.82842712;"));
  const std::string refined =
      base + "(10 (2 7 7 1 2)(0 0.5))(13 (d 9 a a 2)(4 7 1 0 7 1 1 0))(59 (3 3 d d)(2 9 a))";
  CHECK(outline(read(refined)).starts_with(with_zone));
  CHECK(read(refined).n_faces() == 9);
}

TEST_CASE("a Fluent file may leave out its cell zones, and give a periodic face two cells") {
  const std::string base = sample("fluent");
  const std::string bare = replaced(replaced(base, "(12 (a ", "(0 ("), "(12 (b ", "(0 (");
  CHECK(outline(read(bare)) == rectangle + "; zone zone_0 3");
  const std::string periodic = replaced(replaced(base, "3 3 a 2", "3 3 c 2"), "4 1 1 0", "4 1 1 2");
  CHECK(outline(read(periodic)).starts_with(with_zone));
}

TEST_CASE("an SU2 file may spell its markers' key without the underscore") {
  const std::string base = sample("su2");
  CHECK(outline(read(replaced(base, "MARKER_TAG= inlet", "MARKERTAG= inlet"))) ==
        outline(read(base)));
}

TEST_CASE("a dead zone of Fluent's is left out, unless all are dead") {
  const std::string base = replaced(sample("fluent"), "(a 1 1 1 3)", "(a 1 1 0 3)");
  CHECK(outline(read(base)) == "2D, 2 cells, volume 1; zone_12 1; wall 3; zone zone_11 2");
  CHECK(test::warns_of(read(base), "'left' is dead"));
  CHECK(test::warns_of(read(base), "the name 'inlet' that the file announces"));
  CHECK(outline(read(replaced(base, "(b 2 3 1 0)", "(b 2 3 0 0)"))).starts_with(with_zone));
}

TEST_CASE("Fluent's intersections are left out, with or without nodes") {
  const MeshShare mesh = read(sample("fluent") + "(13 (f 9 9 3f4 0)(0 1 2))(61 (9 9)(3 4))" +
                              "(13 (10 a a 3f0 0)(2 1 4 2 1))");
  CHECK(outline(mesh).starts_with(with_zone));
  CHECK(test::warns_of(mesh, "non-conformal"));
}

TEST_CASE("Fluent's settings are given without its mesh, and its boundaries declare their types") {
  const test::Scratch scratch;
  for (const char* name : {"fluent", "fluent_binary"}) {
    CHECK(fluent_settings(scratch.write("a.cas", sample(name))) ==
          "(37 ((name \"a \\\" )\") (mark #\\()))\n(45 (10 fluid left)())\n"
          "(39 (13 velocity-inlet inlet 1)((speed . 1)))\n(45 (14 wall wall)())\n");
    CHECK(read(sample(name)).declared ==
          DeclaredTypes{{"inlet", "velocity-inlet"}, {"wall", "wall"}});
  }
  CHECK(fluent_settings(scratch.write("a.msh", sample("gmsh2"))).empty());
  CHECK(fluent_settings(scratch.folder).empty());
}

TEST_CASE("a file's unit of length is named with the scale to set, until that is set") {
  const test::Scratch scratch;
  const std::string of_mesher =
      replaced(sample("fluent"), "(37 (", "(38 ((meshing-to-solver-scaling-factor 0.001)");
  for (const std::string& text :
       {of_mesher, replaced(sample("unv"), "1.00000000000000000D+00", "1D3")}) {
    const auto file = scratch.write("mesh", text);
    CHECK(test::warns_of(load_mesh({.file = file}), "set mesh.scale to 0.001"));
    CHECK(load_mesh({.file = file, .scale = 1e-3}).warnings.empty());
  }
  CHECK(load_mesh({.file = scratch.write("case", of_mesher + "(37 ())")}).warnings.empty());
}

TEST_CASE("a name that a file announces and gives to nothing is reported") {
  const std::string su2 = replaced(sample("su2"), "NMARK= 2", "NMARK= 3");
  for (const std::string& text :
       {su2 + "MARKER_TAG= lost\nMARKER_ELEMS= 0\n",
        sample("gmsh2") + "$PhysicalNames\n1\n1 77 \"lost\"\n$EndPhysicalNames\n",
        sample("unv") + "-1\n2477\n4 0 0 0 0 0 0 1\nlost\n7 10 0 0\n-1\n"}) {
    CHECK(outline(read(text)).starts_with(rectangle));
    CHECK(test::warns_of(read(text), "the name 'lost' that the file announces"));
  }
}

TEST_CASE("SU2's markers are all read, wherever they stand and however they are counted") {
  const std::string base = sample("su2");
  for (const char* other :
       {"NPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\n", "FFD_NBOX= 1\nFFD_TAG= a\nNMARK 1\n"})
    CHECK(outline(read(replaced(base, "NMARK", other + std::string("NMARK")))) == rectangle);
  CHECK(test::warns_of(read(replaced(base, "MARKER_TAG=wall", "MARKER_NAME=wall")), "MARKER_NAME"));
  const MeshShare more = read(replaced(base, "NMARK= 2", "NMARK= 1"));
  CHECK(outline(more) == rectangle);
  CHECK(test::warns_of(more, "NMARK is 1, but all its 2 markers are read"));
}

TEST_CASE("SU2's zones become cell zones, which are joined where they have no markers") {
  const auto square = [](int x, const std::string& markers) {
    return fmt::format(
        "IZONE= {1}\nNDIME= 2\nNELEM= 1\n9 0 1 2 3\nNPOIN= 4\n{0} 0\n{1} 0\n{1} 1\n{0} 1\n{2}", x,
        x + 1, markers);
  };
  const std::string text = "NDIME= 2\nNZONE= 3\n" + square(0, "NMARK= 0\nFFD_NBOX= 0\n") +
                           square(1, "NMARK= 1\nMARKER_TAG= a\nMARKER_ELEMS= 1\n3 1 2\n") +
                           square(2, "NMARK= 1\nMARKER_TAG= b\nMARKER_ELEMS= 1\n3 3 0\n");
  CHECK(outline(read(text)) ==
        "2D, 3 cells, volume 3; a 1; b 1; unnamed 8; zone zone_1 1; zone zone_2 1; zone zone_3 1");
  for (std::size_t size = 0; size + 2 < text.size(); ++size)
    CHECK_THROWS_AS(read(text.substr(0, size)), Error);
  test::offer_seed("su2", "zones", [&] { return std::string_view(text); });
}

TEST_CASE("SU2's periodic halo cells are left out, and a part of a mesh is refused") {
  // Two squares from x = 0 to 2, and a copy of the second before the first.
  const std::string text =
      "NDIME= 2\nNELEM= 3\n9 0 1 3 2\n9 1 4 5 3\n9 6 0 2 7\nNPOIN= 8 4\n0 0\n1 0\n0 1\n1 1\n2 0\n2 "
      "1\n"
      "-1 0\n-1 1\nNMARK= 5\nMARKER_TAG= left\nMARKER_ELEMS= 1\n3 0 2\nMARKER_TAG= right\n"
      "MARKER_ELEMS= 1\n3 4 5\nMARKER_TAG= wall\nMARKER_ELEMS= 6\n3 0 1\n3 1 4\n3 2 3\n3 3 5\n3 6 "
      "0\n3 7 2\n"
      "MARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 4\nSEND_TO= 1\n1 0 1\n1 2 1\n1 1 2\n1 3 2\n"
      "MARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 4\nSEND_TO= -1\n1 4 1\n1 5 1\n1 6 2\n1 7 "
      "2\nNPERIODIC= 3\n";
  CHECK(outline(read(text)) == "2D, 2 cells, volume 2; left 1; right 1; wall 4");
  REQUIRE(read(text).warnings.size() == 1);
  CHECK(test::warns_of(read(text), "1 periodic halo cells"));
  CHECK_THROWS_WITH(read(replaced(text, "SEND_TO= 1", "SEND_TO= 2")),
                    Contains("one part of a mesh"));
  test::offer_seed("su2", "halo", [&] { return std::string_view(text); });
}

TEST_CASE("faults are named with their line, before memory is taken") {
  struct Fault {
    const char *sample, *from, *to, *message;
  };
  for (const Fault& fault :
       {Fault{"gmsh2", "2.2 0", "4 0", "m:2: MSH version 4 is not supported"},
        {"gmsh2", "$Nodes\n6", "$Nodes\n2000000000", "m:11: 2000000000 nodes are announced"},
        {"gmsh2", "$Nodes\n6", "$Nodes\n5", "expected $EndNodes"},
        {"gmsh2", "2 1 0 ", "2 0,5 0 ",
         "m:23: expected a finite number with a decimal point, found '0,5'"},
        {"gmsh2", "2 1 0 ", "2 nan 0 ", "found 'nan'"},
        {"gmsh2", "2 1 0 ", "2 1 1 ", "lie in no coordinate plane"},
        {"gmsh2", "2 3 6 ", "2 3 7 ", "node 7 is not in $Nodes"},
        {"gmsh2", "7 3 2", "7 999 2", "element type 999"},
        {"gmsh2", "2 5 6 ", "2 3 5 ", "two of them overlap"},
        {"gmsh2", "1 2 5 4 ", "1 2 4 5 ", "tangled or flat"},
        {"gmsh2", "$Elements", "$Other\n$EndOther\n$Elementz", "ends before '$EndElementz'"},
        {"su2", "NELEM= 3", "NELEM= 2", "m:6: expected a keyword"},
        {"su2", "NMARK= 2", "NMARK= 3", "may be cut short"},
        {"su2", "NDIME", "NZONE= 2\nNDIME", "NZONE is 2, but 1 follow"},
        {"su2", "5 1 2 5", "5 1 2 6", "uses point 6"},
        {"unv", "1.0D+00 0 0", "1,0 0 0", "m:18: expected a finite number with a decimal point"},
        {"unv", "20 50 60", "20 50 61", "the node 61, which the file lacks"},
        {"unv", "41 2 1 7 3", "41 2 1 7 2000000000", "nodes of an element are announced"},
        {"unv", "17 44", "18 44", "the same label"},
        {"fluent", "(1 1 6 1 2)", "(1 1 7000000 1 2)", "nodes are announced"},
        {"fluent", "(a 1 1 1 3)", "(a 1 7000000 1 3)", "cell sections do not fit"},
        {"fluent", "4 1 1 0", "4 1 9 0", "borders cell 9"},
        {"polymesh", "12\n(", "999999999\n(", "polyMesh/points:6: 999999999 points are announced"},
        {"polymesh", "2(2 2", "2(2 999999999", "cannot bound 1000000000 cells"},
        {"polymesh", "nFaces 5", "nFaces 6", "check startFace and nFaces"},
        {"polymesh", "@@owner", "@@other", "no file 'owner'"}}) {
    CHECK_THROWS_WITH(read(replaced(all_samples().at(fault.sample), fault.from, fault.to)),
                      Contains(fault.message));
  }
  CHECK_THROWS_WITH(read("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"),
                    Contains("add a Physical Surface"));
}

TEST_CASE("a truncated file is refused or whole, and a mutated one is refused or valid") {
  const auto try_outline = [](const std::string& bytes) -> std::string {
    try {
      return outline(read(bytes));
    } catch (const Error& error) {
      CHECK(error.fault() == Fault::input);
      return "";
    }
  };
  std::mt19937 random(8);
  for (const auto& [name, bytes] : all_samples()) {
    for (std::size_t size = 0; size < bytes.size(); size += 3) {
      const std::string found = try_outline(bytes.substr(0, size));
      CHECK((found.empty() || found.starts_with("2D, 3 cells, volume 2;")));
    }
    for (int trial = 0; trial < 300; ++trial) {
      std::string mutant = bytes;
      for (int n = trial % 3; n >= 0; --n) {
        mutant[random() % mutant.size()] =
            trial % 2 ? "0123456789-( )\n"[random() % 15] : static_cast<char>(random());
      }
      CHECK(try_outline(mutant).find("volume -") == std::string::npos);
    }
  }
}
