#include "solver/models/catalogue.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "linalg/error.hpp"
#include "solver/fv/boundary_condition.hpp"

namespace thalweg {
namespace {

const std::string cavity = R"(mesh:
  box: {min: [0, 0], max: [1, 2], cells: [8, 010], stretch: 4}
fluid: {density: 2, kinematic_viscosity: 1.0e-3}
boundaries:
  ymax: &lid {type: wall, velocity: [1, 0]}
  "*": {type: wall}
)";
const std::vector<std::string> box_sides{"xmin", "xmax", "ymin", "ymax"};

// The message with which a case is refused on the 2D box, or "accepted".
std::string refusal(const std::string& text, const std::vector<std::string>& settings = {}) {
  try {
    match_to_mesh(parse_case(text, "a.yaml", settings), 2, box_sides);
  } catch (const Error& error) {
    CHECK(error.fault() == Fault::input);
    return error.what();
  }
  return "accepted";
}

void check_refusal(const std::string& message, const std::string& part) {
  CHECK_MESSAGE(message.find(part) != std::string::npos, message, " lacks ", part);
}

Vec3 wall_velocity(const Boundary& wall) {
  return wall.condition.as<BoundaryCondition>().at({.distance = 1}).velocity.centre;
}

}  // namespace

TEST_CASE("a case is read into typed settings") {
  const Case setup = parse_case(cavity, "cases/lid.yaml");
  CHECK(setup.name == "lid");
  const Box box = setup.mesh.box.value_or(Box());
  CHECK(box.dimension == 2);
  CHECK(box.cells == std::array{8, 10, 1});
  CHECK(box.max == Vec3(1, 2, 0));
  CHECK(box.stretch == Vec3(4, 4, 1));
  CHECK(setup.fluid.viscosity == 2e-3);
  CHECK(setup.boundaries[0].origin == "cases/lid.yaml:5:3: boundaries.ymax");
  CHECK(wall_velocity(setup.boundaries[0]) == Vec3(1, 0, 0));
  CHECK(setup.solver.method == Method::coupled);
  CHECK_FALSE(setup.solver.max_iterations);
}

TEST_CASE("every word selects its enumerator, in any letter case") {
  const Case setup = parse_case(
      cavity + "Turbulence: K-Omega-SST\nschemes: {convection: limited, gradient: gauss}\n" +
      "solver: {method: SIMPLER, linearization: newton, stabilization: diagonal, krylov: IDR,\n" +
      "  acceleration: none, amg: {aggregate_size: 8, cycle: K, sweeps: 2}, max_iterations: 1e3}");
  CHECK(setup.turbulence->name() == "k-omega-sst");
  CHECK(setup.schemes.convection == ConvectionScheme::limited);
  CHECK(setup.schemes.gradient == GradientScheme::gauss);
  CHECK(setup.solver.method == Method::simpler);
  CHECK(setup.solver.linearization == Linearization::newton);
  CHECK(setup.solver.stabilization == Stabilization::diagonal);
  CHECK(setup.solver.krylov == "idr");
  CHECK(setup.solver.acceleration == Acceleration::none);
  CHECK(setup.solver.amg.aggregate_size == 8);
  CHECK(setup.solver.amg.cycle == CycleType::k);
  CHECK(setup.solver.max_iterations == 1000);
}

TEST_CASE("--set adds, replaces and removes keys") {
  const Case setup = parse_case(
      cavity, "a.yaml",
      {"solver.relaxation.velocity=0.5", "fluid.kinematic_viscosity=null", "fluid.viscosity=3",
       "boundaries.\"a.b\"={type: wall, rotation: {axis: [0, 0, -2], rpm: 60}}"});
  CHECK(setup.solver.relaxation.velocity == 0.5);
  CHECK(setup.fluid.viscosity == 3);
  CHECK(setup.boundaries[2].name == "a.b");
  CHECK(setup.boundaries[2].is.rotation.value_or(Rotation()).angular_velocity[2] ==
        doctest::Approx(-2 * std::numbers::pi));
  check_refusal(refusal(cavity, {"solver.tolerance"}), "expected key.path=VALUE");
  check_refusal(refusal(cavity, {"fluid.density.x=1"}), "holds no keys");
  check_refusal(refusal(cavity, {"solver.tolerance=-1"}), "--set: solver.tolerance: expected");
}

TEST_CASE("an exact name wins over globs, and the most specific glob over the others") {
  const std::vector<Boundary> entries{{.name = "*"}, {.name = "x*"}, {.name = "xmin"}};
  CHECK(find_boundary(entries, "xmin")->name == "xmin");
  CHECK(find_boundary(entries, "xmax")->name == "x*");
  CHECK(find_boundary(entries, "a&b<c")->name == "*");
  CHECK(find_boundary({{.name = "x*"}}, "ymin") == nullptr);
}

TEST_CASE("a periodic pair may be given on one side or both") {
  for (const char* other :
       {"", "  xmax: {type: periodic}", "  xmax: {type: periodic, partner: xmin}"}) {
    const Case setup = parse_case(cavity + "  xmin: {type: periodic, partner: xmax}\n" + other);
    const auto pairs = periodic_pairs(setup);
    REQUIRE(pairs.size() == 1);
    CHECK(pairs[0].first + pairs[0].second == "xminxmax");
    CHECK(find_boundary(setup.boundaries, "xmax")->is.pairing == Pairing::periodic);
  }
}

TEST_CASE("each law of viscosity has its textbook value") {
  const auto viscosity = [](const std::string& fluid, double shear_rate) {
    const Case setup = parse_case(
        cavity, "a.yaml",
        {"fluid={density: 2, " + fluid + "}", "heat={conductivity: 1, specific_heat: 1}"});
    return doctest::Approx(setup.fluid.law.as<ViscosityLaw>().at({{1, 0, 0}, 2, shear_rate, 300}));
  };
  CHECK(viscosity("viscosity: {model: power-law, consistency: 6, index: 0.5}", 4) == 3);
  const std::string carreau =
      "viscosity: {model: carreau-yasuda, zero_shear: 11, infinite_shear: 1, relaxation_time: "
      "0.25, index: 0.0001}";
  CHECK(viscosity(carreau, 0) == 11);
  CHECK(viscosity(carreau, 3).epsilon(1e-4) == 1 + 10 / 1.25);
  const std::string bingham =
      "viscosity: {model: herschel-bulkley, consistency: 1, index: 1, yield_stress: 8, "
      "regularization: 10}";
  CHECK(viscosity(bingham, 4) == 1 + 8.0 / 4);
  CHECK(viscosity(bingham, 0) == 1 + 8 * 10);
  CHECK(viscosity("kinematic_viscosity: x + t + shear_rate + T", 4) == 2 * 307);
  CHECK_THROWS_WITH(viscosity("viscosity: -x", 0), doctest::Contains("keep it positive"));
}

TEST_CASE("a merge key brings in what the map does not give itself") {
  const Case setup = parse_case(cavity + "  ymin: {roughness: 1, <<: *lid}\n" +
                                "  xmin: {velocity: [0, 3], <<: [*lid]}");
  CHECK(setup.boundaries[2].roughness == 1);
  CHECK(wall_velocity(setup.boundaries[2])[0] == 1);
  CHECK(wall_velocity(setup.boundaries[3]) == Vec3(0, 3, 0));
}

TEST_CASE("a message says where, what, and what to do") {
  CHECK(refusal(cavity + "  xmin:\n    type: inlet\n    velocty: [1, 0]") ==
        "a.yaml:9:5: boundaries.xmin: unknown key 'velocty'; did you mean 'velocity'?");
  CHECK(refusal(cavity + "  inlet: {type: outlet}") ==
        "a.yaml:7:3: boundaries.inlet: the mesh has no boundary 'inlet'; its boundaries are xmin, "
        "xmax, ymin, ymax");
  CHECK(refusal(cavity + "fluid: {}") ==
        "a.yaml:7:1: key 'fluid' is given twice, here and on line 3; remove one");
}

TEST_CASE("wrong values are refused with their cause") {
  const std::vector<std::pair<std::string, std::string>> rows{
      {"solver.max_iterations=1_000", "whole number"},
      {"solver.max_iterations=2.5", "whole number"},
      {"solver.max_iterations=1e10", "whole number"},
      {"fluid.density=0,001", "decimals with a point"},
      {"fluid={density: 1, viscosity: 0,001}", "decimals with a point"},
      {"fluid.density=.nan", "finite number"},
      {"fluid.density=1e999", "finite number"},
      {"fluid.density=0", "> 0"},
      {"fluid.density=null", "'density' is missing"},
      {"fluid.viscosity=1", "only one of"},
      {"body_force=[0,5, 0]", "decimal comma"},
      {"body_force=[1]", "2 or 3 components"},
      {"body_force=[0, 0, 1]", "the mesh is 2D"},
      {"solver.method=simpel", "did you mean"},
      {"boundaries.*=null", "no condition for xmin, xmax, ymin"},
      {"boundaries.xmin={type: inlet}", "give one of velocity, speed, mass_flow"},
      {"boundaries.xmin={type: wall, pressure: 1}", "does not apply to type 'wall'"},
      {"boundaries.xmin={type: periodic}", "partner"},
      {"boundaries.xmin={type: periodic, partner: ymax}", "another condition"},
      {"boundaries.xmin={type: outlet, turbulence: {k: 0, omega: 1}}", "turbulence.k: expected"},
      {"boundaries.xmin={type: outlet, turbulence: {k: 1, omega: 0}}", "omega: expected"},
      {"boundaries.xmin={type: outlet, turbulence: {k: 1}}", "together with"},
      {"boundaries.ymax.rotation={axis: [1, 0, 0], rpm: 1}", "axes along z"},
      {"boundaries.ymax.temperature=300", "add a 'heat' section"},
      {"fluid={density: 1, viscosity: exp(-T)}", "add a 'heat' section"},
      {"fluid={density: 1, viscosity: {model: power-law, index: 1}}", "'consistency' is missing"},
      {"heat={conductivity: 1, specific_heat: 1, gravity: [0, -1]}", "buoyancy needs all"},
      {"scalars.pressure.diffusivity=1", "rename it"},
      {"initial.scalars.dye=1", "no such scalar"},
      {"output.fields=[presure]", "did you mean 'pressure'"},
      {"body_force=[shear_rate, 0]", "formula in x y z t"},
      {"mesh.box.max=[0, 1]", "must exceed"},
      {"mesh={file: absent.msh}", "there is no 'absent.msh'"},
      {"output.lines={../a: {from: [0, 0], to: [1, 1]}}", "plain file name"},
      {"output.lines={history: {from: [0, 0], to: [1, 1]}}", "plain file name"},
  };
  for (const auto& [setting, part] : rows) check_refusal(refusal(cavity, {setting}), part);
  CHECK(refusal(cavity, {"body_force=[0,5,0]"}) == "accepted");
  CHECK_THROWS_AS(match_to_mesh(parse_case(cavity), 3, box_sides), Error);
}

TEST_CASE("YAML that would hang or exhaust a naive reader is refused") {
  check_refusal(refusal(","), "unexpected text");
  check_refusal(refusal(""), "'mesh' is missing");
  check_refusal(refusal(cavity + "---\nfluid: {}"), "second document");
  check_refusal(refusal(std::string(10'000, '[')), "nested more than");
  check_refusal(refusal("a: &a [*a]"), "must not contain itself");
  check_refusal(refusal("mesh:\n\tfile: a"), "not tabs");
  std::string bomb = "a0: &a0 x\n";
  for (int level = 1; level <= 10; ++level) {
    bomb += fmt::format("a{0}: &a{0} [", level);
    for (int i = 0; i < 10; ++i) bomb += fmt::format("*a{}, ", level - 1);
    bomb += "]\n";
  }
  check_refusal(refusal(bomb), "with aliases expanded");
}

}  // namespace thalweg
