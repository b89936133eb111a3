#include "tests/mesh/samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace thalweg::test {
namespace {

// Points 1, 2, 3 along y = 0, and 4, 5, 6 along y = 1.
constexpr double xs[] = {0, 1, 2, 0, 1, 2};
constexpr double ys[] = {0, 0, 0, 1, 1, 1};

// Writes numbers as text or as their bytes.
struct Encoding {
  bool binary = false;
  bool swapped = false;
  bool hexadecimal = false;

  template <class T>
  std::string of(const std::vector<T>& values) const {
    std::string text;
    for (const T value : values) {
      std::string bytes(reinterpret_cast<const char*>(&value), sizeof(T));
      if (swapped) std::ranges::reverse(bytes);
      if constexpr (std::is_integral_v<T>) {
        if (hexadecimal && !binary) text += fmt::format("{:x} ", value);
      }
      if (binary || !hexadecimal || !std::is_integral_v<T>)
        text += binary ? bytes : fmt::format("{} ", value);
    }
    return binary ? text : text + "\n";
  }
  std::string ints(const std::vector<std::int32_t>& values) const { return of(values); }
  std::string sizes(const std::vector<std::int64_t>& values) const { return of(values); }
  std::string reals(const std::vector<double>& values) const { return of(values); }
};

std::string gmsh_header(const char* version, const Encoding& out) {
  return fmt::format("$MeshFormat\n{} {:d} 8\n", version, out.binary) +
         (out.binary ? out.ints({1}) + "\n" : "") +
         "$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"inlet\"\n1 2 \"wall\"\n2 1 "
         "\"left\"\n$EndPhysicalNames\n";
}

std::string gmsh2(const Encoding& out) {
  std::string text = gmsh_header("2.2", out) + "$Nodes\n6\n";
  for (int i = 0; i < 6; ++i) text += out.ints({i + 1}) + out.reals({xs[i], ys[i], 0});
  text += "\n$EndNodes\n$Elements\n9\n";
  const auto add = [&](int type, int group, const std::vector<int>& nodes) {
    text += out.binary ? out.ints({type, 1, 2, 7, group, 1}) : out.ints({7, type, 2, group, 1});
    text += out.ints(nodes);
  };
  add(1, 1, {1, 4});
  for (const auto& edge : {std::vector{1, 2}, {2, 3}, {3, 6}, {6, 5}, {5, 4}}) add(1, 2, edge);
  add(3, 1, {1, 2, 5, 4});
  add(2, 0, {2, 3, 6});
  add(2, 0, {2, 5, 6});
  return text + "\n$EndElements\n";
}

// Its last node has a number far from the others'.
std::string gmsh4(const Encoding& out) {
  const std::int64_t far = 6'000'000'000;
  std::string text = gmsh_header("4.1", out) + "$Entities\n" + out.sizes({0, 2, 2, 0});
  for (const auto& [tag, groups] :
       {std::pair(11, std::vector{1}), {12, {2}}, {11, {1}}, {12, {}}}) {
    text += out.ints({tag}) + out.reals({0, 0, 0, 2, 1, 0}) + out.sizes({std::ssize(groups)}) +
            out.ints(groups) + out.sizes({0});
  }
  text += "\n$EndEntities\n$Nodes\n" + out.sizes({1, 6, 1, far}) + out.ints({2, 11, 1}) +
          out.sizes({6, 1, 2, 3, 4, 5, far});
  for (int i = 0; i < 6; ++i) text += out.reals({xs[i], ys[i], 0, 0.5, 0.5});
  return text + "\n$EndNodes\n$Elements\n" + out.sizes({4, 9, 1, 9}) + out.ints({1, 11, 1}) +
         out.sizes({1, 1, 1, 4}) + out.ints({1, 12, 1}) +
         out.sizes({5, 2, 1, 2, 3, 2, 3, 4, 3, far, 5, far, 5, 6, 5, 4}) + out.ints({2, 11, 3}) +
         out.sizes({1, 7, 1, 2, 5, 4}) + out.ints({2, 12, 2}) +
         out.sizes({2, 8, 2, 3, far, 9, 2, 5, far}) + "\n$EndElements\n";
}

std::string fluent(const Encoding& out) {
  const auto section = [&](int index, int binary_index, const char* header,
                           const std::string& body) {
    if (!out.binary) return fmt::format("({} ({})(\n{}))\n", index, header, body);
    return fmt::format("({0} ({1})\n({2})\nEnd of Binary Section {0})\n", binary_index, header,
                       body);
  };
  std::string nodes;
  for (int i = 0; i < 6; ++i) nodes += out.reals({xs[i], ys[i]});
  return "(0 \"a comment (\")\n(2 2)\n(37 ((name \"a \\\" )\") (mark #\\()))\n"
         "(10 (0 1 6 0 2))\n(12 (0 1 3 0))\n(13 (0 1 8 0))\n" +
         section(10, 3010, "1 1 6 1 2", nodes) + "(12 (a 1 1 1 3))\n" +
         section(12, 2012, "b 2 3 1 0", out.ints({1, 1})) +
         section(13, 2013, "c 1 2 2 0", out.ints({2, 2, 5, 1, 3, 2, 6, 2, 2, 3})) +
         section(13, 2013, "d 3 3 a 2", out.ints({4, 1, 1, 0})) +
         section(13, 2013, "e 4 8 3 2",
                 out.ints({1, 2, 1, 0, 2, 3, 2, 0, 6, 3, 0, 2, 6, 5, 3, 0, 5, 4, 1, 0})) +
         "(45 (10 fluid left)())\n(39 (13 velocity-inlet inlet 1)((speed . 1)))\n(45 (14 wall "
         "wall)())\n";
}

// With the exponents of Fortran, a quadratic triangle, and labels that have gaps.
constexpr const char* unv = R"(    -1
   164
         1  SI: Meter (newton)         2
  1.00000000000000000D+00  1.00000000000000000D+00  1.00000000000000000D+00
  2.73149999999999977D+02
    -1
    -1
  2420
         1
SMESH_Mesh
-1.0000000000000000E+00
    -1
    -1
  2411
        10         1         1        11
   0.0000000000000000E+00   0.0000000000000000E+00   0.0000000000000000E+00
20 1 1 11
1.0D+00 0 0
30 1 1 11
0.2d+01 0 0
40 1 1 11
0 1 0
50 1 1 11
1 1 0
60 1 1 11
2 1 0
    -1
    -1
  2412
         1        11         2         1         7         2
         0         1         1
        40        10
2 21 2 1 7 2
0 1 1
10 20
3 22 2 1 7 3
0 1 1
20 99 30
4 11 2 1 7 2
0 1 1
30 60
5 11 2 1 7 2
0 1 1
60 50
6 11 2 1 7 2
0 1 1
50 40
17 44 2 1 7 4
10 20 50 40
18 92 2 1 7 6
20 99 30 99 60 99
19 41 2 1 7 3
20 50 60
    -1
    -1
  2467
         1         0         0         0         0         0         0         2
inlet
         8         1         0         0         7        10         0         0
2 0 0 0 0 0 0 5
wall
8 2 0 0 8 3 0 0
8 4 0 0 8 5 0 0
8 6 0 0
    -1
    -1
  2430
3 0 0 0 0 0 0 1
left
8 17
    -1
)";

constexpr const char* su2 = R"(% A comment
NDIME= 2
NELEM= 3
9 0 1 4 3 0
5 1 2 5 1
5	1	4	5
NPOIN= 6 6
0 0 0
1 0 1
2.0e+00 0
0 1
1 1
2 1
NMARK= 2
MARKER_TAG= inlet
MARKER_ELEMS= 1
3 0 3
MARKER_TAG=wall
MARKER_ELEMS=5
3 0 1
3 1 2
3 2 5
3 5 4
3 4 3
)";

}  // namespace

std::map<std::string, std::string> sample_files() {
  return {{"gmsh2", gmsh2({})},
          {"gmsh2_binary", gmsh2({true})},
          {"gmsh4", gmsh4({})},
          {"gmsh4_binary", gmsh4({true})},
          {"gmsh4_swapped", gmsh4({true, true})},
          {"fluent", fluent({.hexadecimal = true})},
          {"fluent_binary", fluent({true})},
          {"su2", su2},
          {"unv", unv}};
}

std::string sample_polymesh(bool binary, bool wide_labels, const std::string& lid_type) {
  const Encoding out{binary};
  const auto header = [&](const char* name, const char* kind) {
    return fmt::format(
        "@@{}\n/* banner */\nFoamFile\n{{ format {}; class {}; arch \"LSB;label={};scalar=64\"; "
        "}}\n// rule\n",
        name, binary ? "binary" : "ascii", kind, wide_labels ? 64 : 32);
  };
  const auto labels = [&](const std::vector<int>& values) {
    return fmt::format("{}({})\n", values.size(),
                       wide_labels ? out.sizes({values.begin(), values.end()}) : out.ints(values));
  };
  std::string text = header("points", "vectorField") + "12\n(";
  for (int i = 0; i < 12; ++i) {
    const std::string point = out.reals({xs[i % 6], ys[i % 6], i < 6 ? 0 : 0.1});
    text += binary ? point : "(" + point + ")";
  }
  std::vector<std::vector<int>> faces;
  for (const auto& [a, b] :
       {std::pair(1, 4), {5, 1}, {3, 0}, {0, 1}, {1, 2}, {2, 5}, {5, 4}, {4, 3}}) {
    faces.push_back({a, b, b + 6, a + 6});
  }
  faces.insert(faces.end(),
               {{0, 3, 4, 1}, {1, 5, 2}, {1, 4, 5}, {6, 7, 10, 9}, {7, 8, 11}, {7, 11, 10}});
  std::vector<int> starts{0}, items;
  std::string face_list = "14(";
  for (const auto& face : faces) {
    items.insert(items.end(), face.begin(), face.end());
    starts.push_back(size_of(items));
    face_list += labels(face);
  }
  text += ")\n" + (binary ? header("faces", "faceCompactList") + labels(starts) + labels(items)
                          : header("faces", "faceList") + face_list + ")");
  return text + header("owner", "labelList") + labels({0, 1, 0, 0, 1, 1, 2, 0, 0, 1, 2, 0, 1, 2}) +
         header("neighbour", "labelList") + labels({2, 2}) +
         header("boundary", "polyBoundaryMesh") +
         "3(inlet {type patch; nFaces 1; startFace 2;}\n"
         "wall {type wall; inGroups 1(wall); extra {a 1;} nFaces 5; startFace 3;}\n"
         "lids {type " +
         lid_type + "; startFace 8; nFaces 6;})\n" + header("cellZones", "regIOobject") +
         "1(left {type cellZone; cellLabels List<label> " + labels({0}) + ";})\n" +
         header("faceZones", "regIOobject") + "1(gate {type faceZone; faceLabels List<label> " +
         labels({0}) + "; flipMap List<bool> " + (binary ? "1(;)" : "1(0)") + ";})\n";
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  const std::size_t at = text.find(from);
  if (at == std::string::npos) throw std::logic_error("the sample has no '" + from + "'");
  return text.replace(at, from.size(), to);
}

}  // namespace thalweg::test
