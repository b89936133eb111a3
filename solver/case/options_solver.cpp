#include "solver/case/options.hpp"

namespace thalweg {
namespace {

Form aggregate_size_form(int& size) {
  Form form = choice_among({"2", "4", "8"}, 0, [&size](std::size_t index) { size = 2 << index; });
  form.schema = R"({"enum": [2, 4, 8]})";
  return form;
}

Form amg_form(AmgChoices& amg) {
  return map_of({
      {"aggregate_size", maybe(amg.aggregate_size, aggregate_size_form),
       "Cells that merge into one of the next level."},
      {"cycle", maybe(amg.cycle, choice<CycleType>, Words{"v", "w", "k"}), "The multigrid cycle."},
      {"sweeps", maybe(amg.sweeps, count, Range{1, 100}),
       "Smoothing sweeps before and after each coarse correction."},
  });
}

Form inner_solve_form(InnerSolve& inner, const char* default_solver) {
  return map_of({
      {"solver", maybe(inner.solver, keyword, Words{"amg", "ilu0", "direct"}), default_solver},
      {"tolerance", maybe(inner.tolerance, number, fraction),
       "Iterate to this reduction of the residual. By default the solver is applied once."},
  });
}

Form linear_form(LinearChoices& linear) {
  return map_of({
      {"max_iterations", maybe(linear.max_iterations, count, Range{1, 1e6}),
       "Of each linear solve."},
      {"restart", maybe(linear.restart, count, Range{1, 2000}),
       "Directions that `gmres`, `gcr` and `gmresr` keep: 30, or fewer in the default's loose "
       "solves."},
      {"inner_steps", count(linear.inner_steps, Range{1, 100}),
       "GMRES steps in each iteration of `gmresr`."},
      {"degree", count(linear.degree, Range{1, 8}), "The l of `bicgstab-l`."},
      {"shadows", count(linear.shadows, Range{1, 32}), "The s of `idr`."},
      {"continuity_scale", number(linear.continuity_scale, Range{1e-6, 1e6}),
       "Multiplies the continuity equation, and so its share of the linear residual."},
      {"numbering", keyword(linear.numbering, {"sloan", "cuthill-mckee", "natural"}),
       "Of the nodes, in `silu` and `ilud`."},
      {"ordering", keyword(linear.ordering, {"p-last-per-level", "p-last"}),
       "Of the unknowns, in `silu` and `ilud`."},
      {"velocity",
       inner_solve_form(linear.velocity,
                        "By default `amg`; `ilu0` in `block-lu`, and `direct` in `al`."),
       "A block preconditioner's velocity solves."},
      {"pressure", inner_solve_form(linear.pressure, "By default `amg`."), "Its pressure solves."},
      {"gamma", number(linear.gamma, positive), "The augmentation of `al`, `mal` and `grad-div`."},
      {"epsilon", number(linear.epsilon, positive), "The perturbation of `penalty`."},
  });
}

Form relaxation_form(Relaxation& relaxation) {
  return map_of({
      {"velocity", maybe(relaxation.velocity, number, fraction), "Of the momentum equations."},
      {"pressure", maybe(relaxation.pressure, number, fraction), "Of the pressure correction."},
      {"turbulence", maybe(relaxation.turbulence, number, fraction),
       "Of the turbulence equations."},
  });
}

}  // namespace

const Words& method_names() {
  static const Words names{"coupled", "simple", "simplec", "simpler"};
  return names;
}

const Words& preconditioner_names() {
  static const Words names{"amg",    "block-lu",    "ilu0",         "ilud",     "silu",
                           "simple", "simpler",     "hsimpler",     "msimpler", "lsc",
                           "lsc-d",  "pcd",         "al",           "mal",      "grad-div",
                           "direct", "amg-unknown", "amg-variable", "penalty"};
  return names;
}

Form solver_form(SolverSettings& solver) {
  return map_of({
      {"method", choice(solver.method, method_names()),
       "The outer iteration. All reach the same field."},
      {"tolerance", number(solver.tolerance, positive).then([&solver](const YamlNode&) {
         solver.has_own_tolerance = true;
       }),
       "The run has converged when every dimensionless residual is below this."},
      {"settle", maybe(solver.settle, number, fraction),
       "A steady run whose residuals have stopped falling ends with status 0 once its means are "
       "steady to this share."},
      {"max_iterations", maybe(solver.max_iterations, count, not_negative),
       "A steady run stops here, with status 3; a transient one goes on to its next step. By "
       "default 2000, or 50 in a step, and ten times that for the segregated methods. Without this "
       "and `tolerance`, it stops as soon as it has settled."},
      {"max_seconds", maybe(solver.max_seconds, number, positive),
       "The run stops after this much wall time, with status 3 and a checkpoint."},
      {"relaxation", relaxation_form(solver.relaxation),
       "Under-relaxation of the segregated methods. The defaults depend on the method."},
      {"acceleration", maybe(solver.acceleration, choice<Acceleration>, Words{"anderson", "none"}),
       "By default `anderson` for the coupled method and `none` for the others."},
      {"linearization",
       choice(solver.linearization, {"auto", "picard", "newton", "stokes-picard-newton"}),
       "Of convection in the coupled matrix."},
      {"stabilization", choice(solver.stabilization, {"pseudo-time", "diagonal", "none"}),
       "What the coupled method adds to the diagonal of its matrix."},
      {"krylov",
       keyword(solver.krylov, {"gmres", "gcr", "gmresr", "bicgstab", "bicgstab-l", "idr"}),
       "The Krylov method for the coupled system."},
      {"preconditioner", keyword(solver.preconditioner, preconditioner_names()),
       "Its preconditioner."},
      {"linear_tolerance", maybe(solver.linear_tolerance, number, fraction),
       "The reduction of the residual asked of each coupled linear solve."},
      {"linear", linear_form(solver.linear),
       "Parameters of the Krylov method and the preconditioner."},
      {"amg", amg_form(solver.amg), "The coupled method's multigrid."},
  });
}

}  // namespace thalweg
