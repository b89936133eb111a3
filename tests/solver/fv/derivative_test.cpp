// The coupled matrix against central differences of the residual. Gradients and the Rhie-Chow
// coefficient are held, since the matrix leaves their derivatives to the deferred correction.
#include <doctest/doctest.h>

#include <random>

#include "tests/solver/rig.hpp"

namespace thalweg::test {
namespace {

// Per equation, the distance between the two for a random change, relative to their size.
template <int D>
void check_derivative(Rig<D>& rig, double tolerance) {
  const Problem<D>& problem = rig.problem;
  FlowMatrix<D, D + 1> matrix(problem.flow, problem.scales);
  matrix.assemble({.newton = 1});
  std::mt19937 random(1);
  Array<float> change(matrix.blocks().vector_size(), 0.0F), product(change.size());
  for (std::size_t i = 0; i < change.size(); ++i) {
    if (i % 4 <= D) change[i] = std::uniform_real_distribution<float>(-1, 1)(random);
  }
  for (const Index cell : problem.boundaries.pinned_cells()) change[4 * cell + D] = 0;
  matrix.blocks().apply(change, product);

  const Scales& scales = problem.scales;
  const auto moved_by = [&](double length) {
    for (Index cell = 0; cell < rig.mesh.n_cells; ++cell) {
      for (int k = 0; k <= D; ++k) {
        const double unit = k < D ? scales.speed : scales.pressure;
        rig.set_unknown(cell, k, rig.unknown(cell, k) + length * unit * change[4 * cell + k]);
      }
    }
    rig.update_compact_terms();
    std::vector<double> residuals(change.size());
    for (std::size_t i = 0; i < change.size(); ++i) residuals[i] = rig.residual(i / 4, i % 4);
    return residuals;
  };
  constexpr double h = 1e-7;
  const std::vector<double> above = moved_by(h), below = moved_by(-2 * h);
  for (int k = 0; k <= D; ++k) {
    const double unit =
        (k < D ? scales.speed : scales.pressure / rig.setup.fluid.density) / scales.power;
    double miss = 0, size = 0;
    for (std::size_t i = k; i < change.size(); i += 4) {
      miss += std::abs(unit * (above[i] - below[i]) / (2 * h) - product[i]);
      size += std::abs(product[i]);
    }
    CAPTURE(k);
    CHECK(miss <= tolerance * size);
  }
}

FlowAt wavy_flow(const Vec3& x) {
  return {{1 + 0.3 * x[1], 0.4 + 0.2 * std::sin(3 * x[0]), 0.1 + 0.1 * x[0]}, x[0] * x[1]};
}

// Across x = 0.5, the pressure rises by 9 and falls by (3 + 4 |u|) u.
class Grille final : public Term {
 public:
  explicit Grille(Action action) : action_(action) {}
  TermTraits traits() const override { return {action_, Dependence::time}; }
  void add_to(Sources& sources, const TermInputs& inputs) const override {
    for (Index f = 0; f < size_of(inputs.stencil.faces); ++f) {
      if (std::abs(inputs.stencil.mesh.face_centre[f][0] - 0.5) > 1e-9) continue;
      if (action_ == Action::screen) sources.add_screen({f, 3, 4});
      if (action_ == Action::jump)
        sources.add_jump(f, inputs.stencil.faces[f].area[0] > 0 ? 9 : -9);
    }
  }

 private:
  Action action_;
};

const std::string fluid = "fluid: {density: 2, viscosity: 0.05}\nschemes: {convection: upwind}\n";

}  // namespace

TEST_CASE_TEMPLATE("each condition's derivative is that of its flux", T, Plane, Space) {
  constexpr int D = T::value;
  const std::vector<std::string> conditions{"{type: wall, velocity: [0, 1@]}",
                                            "{type: wall, slip_length: 0.1}",
                                            "{type: wall, rotation: {rpm: 10}}",
                                            "{type: symmetry}",
                                            "{type: slip}",
                                            "{type: inlet, velocity: [1, y@]}",
                                            "{type: inlet, mass_flow: -1}",
                                            "{type: inlet, total_pressure: 3}",
                                            "{type: inlet, pressure: 3}",
                                            "{type: outlet, pressure: y}",
                                            "{type: outlet, traction_free: true}",
                                            "{type: farfield, velocity: [1, 0.2@]}"};
  for (const auto make : catalogue().boundary_conditions) {
    const AnyPlugin plugin = make();
    const auto is_tried = [&](const std::string& condition) {
      return condition.starts_with("{type: " + plugin->name());
    };
    const BoundaryTraits is = plugin.as<BoundaryPlugin>().traits();
    if (is.pairing == Pairing::none && !is.jump && !is.axis)
      CHECK_MESSAGE(std::ranges::any_of(conditions, is_tried), "add ", plugin->name());
  }
  for (const std::string& condition : conditions) {
    for (const std::string equations : {"stokes", "navier-stokes"}) {
      CAPTURE(condition);
      CAPTURE(equations);
      Rig<D> rig({.n = 3, .stretch = 2},
                 fmt::format("{}equations: {}\nboundaries: {{xmax: {}, ymax: {{type: outlet}}, "
                             "'*': {{type: inlet, velocity: [1, 0.4@]}}}}",
                             fluid, equations, condition));
      rig.set(wavy_flow);
      check_derivative(rig, 1e-5);
    }
  }
}

// The matrix leaves out how the flux of entering fluid changes, which is a share of the order of
// the cell's Reynolds number: 0.1 here.
TEST_CASE_TEMPLATE("the derivative of backflow is right to its leading order", T, Plane, Space) {
  constexpr int D = T::value;
  for (const std::string condition :
       {"{type: outlet}", "{type: farfield, velocity: [-0.01, 0@]}"}) {
    CAPTURE(condition);
    Rig<D> rig({.n = 3},
               fmt::format("{}boundaries: {{xmin: {}, '*': {{type: wall}}}}", fluid, condition));
    rig.set([](const Vec3&) { return FlowAt{{0.01, 0, 0}, -1e-4}; });
    check_derivative(rig, 0.05);
  }
}

TEST_CASE_TEMPLATE("each term's derivative is that of its force", T, Plane, Space) {
  constexpr int D = T::value;
  const std::vector<std::string> terms{"body_force: [y, x*x@]",
                                       "zones: {right: {rotation: {rad_per_s: 3}}}",
                                       "zones: {right: {porous: {darcy: 1.0e+6}}}",
                                       "zones: {right: {porous: {darcy: [100, 3000, 20], "
                                       "forchheimer: [50, 2, 9], axes: [[1, 1@], [0, 1@]]}}}"};
  for (const std::string& name : names_in(catalogue().zone_terms)) {
    const auto is_tried = [&](const std::string& term) { return term.find(name) != term.npos; };
    CHECK_MESSAGE(std::ranges::any_of(terms, is_tried), "add ", name);
  }
  for (const std::string& term : terms) {
    CAPTURE(term);
    Rig<D> rig({.n = 4, .stretch = 2},
               fmt::format("{}{}\nboundaries: {{'*': {{type: wall}}}}", fluid, term));
    rig.set(wavy_flow);
    check_derivative(rig, 1e-5);
  }
}

TEST_CASE_TEMPLATE("jumps and screens are exact in uniform flow, and have their derivatives", T,
                   Plane, Space) {
  constexpr int D = T::value;
  for (const auto& [action, rise] : {std::pair{Action::jump, 9.0}, {Action::screen, -7.0}}) {
    Rig<D> rig({.n = 4, .stretch = 2}, fluid +
                                           "equations: stokes\nboundaries: {'x*': {type: inlet, "
                                           "velocity: [1, 0@]}, '*': {type: slip}}");
    rig.problem.terms.add(std::make_unique<Grille>(action));
    rig.set([level = rise](const Vec3& x) { return FlowAt{{1, 0, 0}, x[0] > 0.5 ? level : 0.0}; });
    for (int k = 0; k <= D; ++k) CHECK(rig.error(k, 0) < 1e-10);
    rig.set(wavy_flow);
    check_derivative(rig, 1e-5);
  }
}

}  // namespace thalweg::test
