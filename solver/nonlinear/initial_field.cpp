#include "solver/nonlinear/initial_field.hpp"

#include "linalg/timings.hpp"
#include "mesh/core/quality.hpp"
#include "solver/nonlinear/flow_drive.hpp"
#include "solver/nonlinear/pressure_equation.hpp"

namespace thalweg {
namespace {

template <int D>
double largest_speed(const Stencil& stencil, const Array<State<D>>& field) {
  double largest = 0;
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    largest = std::max(largest, dot<D>(field[cell].velocity(), field[cell].velocity()));
  }
  return std::sqrt(stencil.communicator().max(largest));
}

// The mean velocity of the far field, if there is one.
template <int D>
Vec4 free_stream(const Problem<D>& problem) {
  std::array<double, 4> sums{};
  for (Index b = 0; b < size_of(problem.stencil.boundary); ++b) {
    if (!problem.boundaries.entry(b).is.free_stream) continue;
    const BoundaryFace& face = problem.stencil.boundary[b];
    const double area = face.conductance * face.distance;
    for (int k = 0; k < 3; ++k) sums[k] += area * problem.boundaries[b].velocity.centre[k];
    sums[3] += area;
  }
  problem.stencil.communicator().sum(sums);
  return sums[3] > 0 ? Vec4{sums[0], sums[1], sums[2], 0} / sums[3] : Vec4{};
}

// The bulk velocity that a body force drives through a turbulent duct along the periodic pairs.
// From rest the turbulence would die before the flow came to feed it.
template <int D>
Vec4 forced_velocity(Problem<D>& problem) {
  const Mesh& mesh = problem.stencil.mesh;
  const Case& setup = problem.setup;
  if (!setup.turbulence || setup.time || mesh.seams.empty()) return Vec4{};
  problem.estimate(0);
  std::array<double, 4> sums{};  // The force, and the volume.
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    for (int k = 0; k < D; ++k)
      sums[k] += mesh.cell_volume[cell] * problem.inputs.sources.body_force(cell)[k];
    sums[3] += mesh.cell_volume[cell];
  }
  mesh.communicator().sum(sums);
  Vec3 force;
  for (std::size_t side = 0; side < mesh.seams.size(); side += 2) {
    const Vec3& along = mesh.seams[side].translation;
    if (norm(along) > 0)
      force += dot({sums[0], sums[1], sums[2]}, along) / (sums[3] * dot(along, along)) * along;
  }
  if (norm(force) == 0) return Vec4{};
  constexpr double friction_factor = 0.025;
  return to_vec4(force) * std::sqrt(2 * problem.scales.length /
                                    (friction_factor * problem.flow.density * norm(force)));
}

template <int D>
Vec4 bulk_velocity(Problem<D>& problem) {
  const Vec4 driven = driven_velocity(problem);
  return dot<D>(driven, driven) > 0 ? driven : forced_velocity(problem);
}

// What drives a transient flow may be zero at first, so it is sampled at ever later times. These
// ignore the end time, which a restart may change, and so a formula may be invalid at them.
template <int D>
double speed_through_time(Problem<D>& problem, double speed) {
  try {
    for (int k = 0; k < 5 || (speed == 0 && k < 15); ++k) {
      problem.set_time(problem.setup.time->step * std::pow(2.9, k));
      problem.estimate(std::max(speed, norm(to_vec3(driven_velocity(problem)))));
      if (problem.scales.is_driven) speed = problem.scales.speed;
    }
  } catch (const Error& error) {
    if (!error.on_all_ranks()) throw;
  }
  problem.set_time(0);
  return speed;
}

}  // namespace

template <int D>
void set_initial_flow(Problem<D>& problem, double least_speed) {
  const Mesh& mesh = problem.stencil.mesh;
  if (mesh.n_global_cells == 0) return;
  const InitialField& given = problem.setup.initial;
  Array<State<D>>& state = problem.inputs.state;
  const auto evaluate = [&](const auto& set) {
    mesh.communicator().together([&] {
      for (Index cell = 0; cell < mesh.n_cells; ++cell) set(cell, mesh.cell_centre[cell]);
    });
  };
  if (given.velocity)
    evaluate([&](Index cell, const Vec3& centre) {
      state[cell] = State<D>::of(to_vec4((*given.velocity)(centre)), 0);
    });

  const Vec4 bulk = bulk_velocity(problem);
  double speed = std::max(least_speed, std::sqrt(dot<D>(bulk, bulk)));
  if (problem.setup.time) {
    speed = speed_through_time(problem, std::max(speed, largest_speed<D>(problem.stencil, state)));
  }
  problem.estimate(speed);
  if (!problem.scales.is_driven) {
    std::ranges::fill(state, State<D>{});  // The steady state is rest.
    return;
  }

  if (!given.velocity) std::ranges::fill(state, State<D>::of(free_stream(problem) + bulk, 0));
  if (!given.pressure) return;
  evaluate([&](Index cell, const Vec3& centre) {
    const double reference = problem.boundaries.reference_pressure(mesh.cell_region[cell]);
    state[cell] = State<D>::of(state[cell].velocity(), (*given.pressure)(centre)-reference);
  });
}

template <int D>
void set_uniform_flow(Problem<D>& problem) {
  const Scales scales = problem.scales;
  const Vec4 velocity = free_stream(problem) + bulk_velocity(problem);
  problem.scales = scales;
  std::ranges::fill(problem.inputs.state, State<D>::of(velocity, 0));
}

// The gradient of the potential makes the velocity meet the boundaries' flows. Where those are
// all zero, given pressures and fans set the potential, and the speed that they can drive sets its
// size.
template <int D>
void add_potential_flow(Problem<D>& problem) {
  if (problem.setup.initial.velocity || !problem.scales.is_driven) return;
  const ScopedTimer timer("potential flow");
  const Stencil& stencil = problem.stencil;
  const Boundaries& boundaries = problem.boundaries;
  const double density = problem.flow.density;
  Array<double> imbalance(stencil.n_total_cells(), 0.0);
  Array<double> excess(stencil.boundary.size(), 0.0);  // The potential's flow through each face.
  for (Index b = 0; b < size_of(excess); ++b) {
    if (boundaries[b].fixes_pressure() && !boundaries[b].is_held) continue;
    const Vec4 uniform = problem.inputs.state[stencil.boundary[b].cell].velocity();
    excess[b] = boundaries[b].mass_flux - density * dot<D>(uniform, stencil.boundary[b].area);
    imbalance[stencil.boundary[b].cell] += excess[b];
  }
  const bool has_flows = stencil.communicator().any(
      std::ranges::any_of(excess, [](double flow) { return flow != 0; }));
  if (!has_flows &&
      ((boundaries.pressure_range() == 0 && problem.fans.empty()) || problem.setup.time))
    return;
  PressureEquation<D> equation(problem.flow);
  equation.least_thickness = 0.01;  // Or the potential's round-off would be a large velocity.
  equation.holds_outlets = true;
  const auto level = [&](Index b) { return has_flows ? 0 : boundaries[b].pressure.centre; };
  for (Index b = 0; b < size_of(excess); ++b) {
    if (!equation.is_open(b)) continue;
    imbalance[stencil.boundary[b].cell] -=
        density * equation.conductance(stencil.boundary[b]) * level(b);
  }
  const auto rise_of = [&](const FanSite& fan) {
    return has_flows ? 0 : fan.jet_pressure(density, 0);
  };
  for (const FanSite& fan : problem.fans) equation.add_jump(fan.zone, rise_of(fan), imbalance);

  equation.assemble(true);
  Array<State<D>> field(stencil.n_total_cells());
  equation.solve(imbalance, field, 1e-3);
  stencil.exchange(field);

  // A cell's velocity is the mean of its faces' flows, each weighted by where it leaves.
  Array<State<D>> velocity(field.size());
  const Mesh& mesh = stencil.mesh;
  const auto add = [&](Index cell, Index f, double flow) {
    velocity[cell] += State<D>::of(
        to_vec4(mesh.face_centre[f] - mesh.cell_centre[cell]) * (flow / mesh.cell_volume[cell]), 0);
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const InteriorFace face = stencil.faces[f];
    const double flow =
        equation.conductance(face) * (field[face.owner] - field[face.neighbour]).pressure();
    add(face.owner, f, flow);
    add(face.neighbour, f, -flow);
  }
  for (const FanSite& fan : problem.fans) {
    const double rise = rise_of(fan);
    for (std::size_t k = 0; k < fan.zone.faces.size(); ++k) {
      const Index f = fan.zone.faces[k];
      const double flow = equation.conductance(stencil.faces[f]) * fan.zone.signs[k] * rise;
      add(mesh.owner[f], f, flow);
      add(mesh.neighbour[f], f, -flow);
    }
  }
  for (Index b = 0; b < size_of(excess); ++b) {
    const BoundaryFace& face = stencil.boundary[b];
    add(face.cell, mesh.n_interior_faces + b,
        equation.is_open(b) ? equation.conductance(face) * (field[face.cell].pressure() - level(b))
                            : excess[b] / density);
  }
  // A fan that blows against a dead end moves nothing but the potential's round-off.
  double least = 1e-300;
  for (const FanSite& fan : problem.fans)
    least = std::max(least, 0.01 * rise_of(fan) / extent_of(mesh).diagonal());
  const double fastest = has_flows ? 0 : largest_speed<D>(stencil, velocity);
  const double factor = has_flows ? 1 : fastest > least ? problem.scales.speed / fastest : 0;
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    problem.inputs.state[cell] += factor * velocity[cell];
}

template void set_uniform_flow(Problem<2>&);
template void set_uniform_flow(Problem<3>&);
template void add_potential_flow(Problem<2>&);
template void add_potential_flow(Problem<3>&);
template void set_initial_flow(Problem<2>&, double);
template void set_initial_flow(Problem<3>&, double);

}  // namespace thalweg
