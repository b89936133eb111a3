#include <doctest/doctest.h>
#include <fmt/format.h>
#include <rapidcheck.h>

#include "solver/case/yaml_tree.hpp"
#include "solver/models/catalogue.hpp"

namespace thalweg {
namespace {

const std::string with_parameters = R"yaml(
mesh: {box: {cells: [n, 0.1*30*n], max: [2*h, h]}}
fluid: {density: 1, viscosity: u*h/Re}
boundaries:
  xmin: {type: inlet, velocity: [u*y/h, {table: [[t, v], [0, 0], [h, u]], column: v}]}
  "*": {type: outlet}
output: {probes: {middle: [h, "h*sin(pi/6)"]}}
parameters: {h: 0.5, u: 4*h, Re: 100, n: 4}
)yaml";

std::string refusal_of(const std::string& setting) {
  try {
    parse_case(with_parameters, "case.yaml", {setting});
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("parameters reach numbers, counts, vectors and each other, wherever they stand") {
  const Case setup = parse_case(with_parameters, "case.yaml", {"parameters.h=3"});
  const Box box = setup.mesh.box.value_or(Box());
  CHECK(box.cells == std::array{4, 12, 1});
  CHECK(box.max == Vec3(6, 3, 0));
  CHECK(setup.fluid.viscosity == doctest::Approx(0.36));
  CHECK_FALSE(setup.fluid.law);
  CHECK(setup.output.probes[0].position[1] == doctest::Approx(1.5));
  CHECK(setup.warnings.empty());
}

TEST_CASE("a wrong use of a parameter is refused with its cause") {
  for (const auto& [setting, cause] : std::initializer_list<std::pair<const char*, const char*>>{
           {"parameters.x=1", "a meaning of its own"},
           {"parameters.sin=1", "a meaning of its own"},
           {"parameters.2u=1", "letters, digits and underscores"},
           {"parameters.h=2*u", "expected a finite number"},
           {"parameters.n=2.5", "its value is 2.5"},
           {"fluid.density=1-u", "its value is -1"},
           {"fluid.density=x*u", "expected a finite number"},
           {"fluid.density=Rey", "'Rey' is no parameter, did you mean 'Re'?"},
           {"body_force=[Rey*x, 0]", "did you mean 'Re'?"},
           {"Re=5", "did you mean 'parameters.Re'?"}}) {
    const std::string message = refusal_of(setting), wanted = cause;
    CHECK_MESSAGE(message.find(wanted) != std::string::npos, message);
  }
}

TEST_CASE("a parameter that nothing names draws a warning") {
  const Case setup = parse_case(with_parameters, "case.yaml", {"parameters.hight=1"});
  REQUIRE(setup.warnings.size() == 1);
  CHECK(setup.warnings[0].find("parameters.hight: has no effect") != std::string::npos);
}

TEST_CASE("a parameter passes any number on exactly") {
  CHECK(rc::check([](double value) {
    RC_PRE(std::isnormal(value));
    const Case setup = parse_case(with_parameters, "case.yaml",
                                  {fmt::format("parameters.g={}", value), "body_force=[g, g*y]"});
    RC_ASSERT(setup.body_force.value_or(VectorFormula())({0, 1, 0}) == Vec3(value, value, 0));
  }));
}

TEST_CASE("any text survives as a value in flow style") {
  CHECK(rc::check([] {
    const auto text = *rc::gen::container<std::string>(rc::gen::inRange<char>(' ', 127));
    const YamlNode item{.kind = YamlNode::Kind::scalar, .text = text};
    const YamlNode list{.kind = YamlNode::Kind::list, .children = {item, item}};
    RC_ASSERT(parse_yaml(flow_text(item), "", false).text == text);
    RC_ASSERT(parse_yaml(flow_text(list), "", false).children.at(1).text == text);
  }));
}

}  // namespace thalweg
