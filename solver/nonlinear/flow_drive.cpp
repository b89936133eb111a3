#include "solver/nonlinear/flow_drive.hpp"

#include "linalg/dense.hpp"
#include "linalg/error.hpp"
#include "solver/nonlinear/pressure_equation.hpp"

namespace thalweg {
namespace {

struct DrivenPair {
  int seam;
  const Boundary* entry;
  Vec3 direction;
  double area;  // Across that.
};

std::optional<DrivenPair> find_driven_pair(const Case& setup, const Mesh& mesh) {
  std::optional<DrivenPair> pair;
  for (int seam = 0; seam < size_of(mesh.seams); ++seam) {
    const auto& [name, faces, translation, motion] = mesh.seams[seam];
    const Boundary* entry = find_boundary(setup.boundaries, name);
    if (entry == nullptr || !entry->is.mass_flow) continue;
    if (pair || norm(translation) == 0) {
      throw Error(Fault::input,
                  entry->origin +
                      ": mass_flow can be held on one side of one translational "
                      "periodic pair only; drive other flows with body_force",
                  true);
    }
    const Vec3 direction = translation / norm(translation);
    double area = 0;
    for (const Index f : faces) area -= dot(mesh.face_area[f], direction);
    pair = {seam, entry, direction, mesh.communicator().sum(area)};
  }
  return pair;
}

double held_flow(const Boundary& entry, double time) {
  return entry.is.mass_flow ? (*entry.is.mass_flow)({}, time) : 0;
}

}  // namespace

template <int D>
Vec4 driven_velocity(const Problem<D>& problem) {
  const std::optional<DrivenPair> pair = find_driven_pair(problem.setup, problem.stencil.mesh);
  if (!pair) return Vec4{};
  const Boundary& entry = *pair->entry;
  double flow = 0;
  problem.stencil.communicator().together(
      [&] { flow = held_flow(entry, problem.properties.time); });
  return to_vec4(pair->direction) * (flow / (problem.flow.density * pair->area));
}

template <int D>
std::unique_ptr<FlowDrive<D>> FlowDrive<D>::create(Problem<D>& problem) {
  auto drive = std::make_unique<FlowDrive>(problem);
  return drive->controls_.empty() ? nullptr : std::move(drive);
}

// A face towards a ghost is there from both of its sides.
template <int D>
FlowDrive<D>::FlowDrive(Problem<D>& problem) : problem_(problem) {
  const Mesh& mesh = problem.stencil.mesh;
  if (const std::optional<DrivenPair> pair = find_driven_pair(problem.setup, mesh)) {
    Control& control =
        controls_.emplace_back(Control{"periodic_flow", "", *pair->entry, pair->area});
    control.unit_force =
        to_vec4(pair->direction) * (problem.scales.pressure / problem.scales.length);
    for (const Index f : mesh.seams[pair->seam].faces) control.faces.push_back({f, -0.5});
    for (const Index f : mesh.seams[pair->seam ^ 1].faces) control.faces.push_back({f, 0.5});
  }
  add_outlets();
  for (const FanSite& fan : problem.fans) {
    Control& control =
        controls_.emplace_back(Control{"fan_curve", fan.zone.name, fan.entry, fan.area, {}, &fan});
    for (std::size_t k = 0; k < fan.zone.faces.size(); ++k) {
      const Index f = fan.zone.faces[k];
      control.faces.push_back(
          {f, fan.zone.signs[k] * (mesh.neighbour[f] < mesh.n_cells ? 1 : 0.5)});
    }
    find_potential(control);
  }
}

template <int D>
void FlowDrive<D>::add_outlets() {
  const Mesh& mesh = problem_.stencil.mesh;
  for (int patch = 0; patch < size_of(mesh.patches); ++patch) {
    if (!problem_.boundaries.holds_flow(patch)) continue;
    const auto& [name, first, end] = mesh.patches[patch];
    Control& control = controls_.emplace_back(
        Control{"outlet_flow", name, problem_.boundaries.entry_of(patch), 0});
    for (Index f = first; f < end; ++f) {
      control.faces.push_back({f, 1});
      control.area += norm(mesh.face_area[f]);
    }
    control.area = mesh.communicator().sum(control.area);
    find_potential(control);
  }
}

// For a change by the unit of pressure.
template <int D>
void FlowDrive<D>::find_potential(Control& control) {
  const Stencil& stencil = problem_.stencil;
  const Index n_interior = size_of(stencil.faces);
  PressureEquation<D> equation(problem_.flow);
  equation.least_thickness = 0.01;
  equation.assemble(true);
  Array<double> imbalance(stencil.n_total_cells(), 0.0);
  if (control.fan != nullptr) equation.add_jump(control.fan->zone, 1, imbalance);
  for (const auto [f, share] : control.faces) {
    if (f < n_interior) continue;
    const BoundaryFace& face = stencil.boundary[f - n_interior];
    imbalance[face.cell] -= problem_.flow.density * equation.conductance(face);
  }
  Array<State<D>> field(stencil.n_total_cells());
  equation.solve(imbalance, field, 1e-6);
  Array<Vec4> push;
  equation.find_push(field, push);
  for (const auto [f, share] : control.faces) {
    if (f >= n_interior) {
      push[stencil.mesh.owner[f]] -= stencil.boundary[f - n_interior].area;
      continue;
    }
    const InteriorFace face = stencil.faces[f];
    push[face.owner] += std::copysign(1 - face.weight, share) * face.area;
    push[face.neighbour] += std::copysign(face.weight, share) * face.area;
  }
  for (Index cell = 0; cell < stencil.n_cells(); ++cell) {
    control.potential.push_back(static_cast<float>(field[cell].pressure()));
    control.push.push_back(Balance<D>::of(-problem_.scales.pressure * push[cell], 0));
  }
}

template <int D>
std::vector<double> FlowDrive<D>::present_flows() const {
  std::vector<double> flows;
  for (const Control& control : controls_) {
    double& flow = flows.emplace_back(0);
    for (const auto [f, share] : control.faces) flow += share * problem_.flow.mass_fluxes()[f];
  }
  problem_.stencil.communicator().sum(flows);
  return flows;
}

// Each side of a face adds its own cell's share of the interpolated velocity.
template <int D>
std::vector<double> FlowDrive<D>::flows_of(std::span<const FloatLanes4> step) const {
  const Mesh& mesh = problem_.stencil.mesh;
  std::vector<double> flows;
  for (const Control& control : controls_) {
    double flow = 0;
    for (const auto [f, share] : control.faces) {
      Vec4 velocity = to_doubles(step[mesh.owner[f]]);
      if (f < mesh.n_interior_faces) {
        const InteriorFace face = problem_.stencil.faces[f];
        velocity *= face.weight;
        velocity += face.neighbour < mesh.n_cells
                        ? (1 - face.weight) * to_doubles(step[face.neighbour])
                        : velocity;
      }
      flow += share * dot<D>(velocity, to_vec4(mesh.face_area[f]));
    }
    flows.push_back(problem_.flow.density * problem_.scales.speed * flow);
  }
  mesh.communicator().sum(flows);
  return flows;
}

template <int D>
double FlowDrive<D>::misfit(const Control& control, double flow, double step) const {
  const Scales& scales = problem_.scales;
  const double time = problem_.properties.time, density = problem_.flow.density;
  if (control.fan != nullptr) {
    const double rise = problem_.controls.pressures.at(control.name) + step * scales.pressure;
    const double size = std::max(std::abs(control.fan->rise_at(0, time)), 1e-2 * scales.pressure);
    return (rise - control.fan->rise_at(flow / density, time)) / size;
  }
  const double wanted = held_flow(control.entry, time);
  const bool is_steady = control.entry.is.mass_flow->is_constant() && wanted != 0;
  return (flow - wanted) / (is_steady ? std::abs(wanted) : density * scales.speed * control.area);
}

template <int D>
void FlowDrive<D>::append_residuals(std::vector<NamedValue>& residuals) const {
  const std::vector<double> flows = present_flows();
  for (std::size_t k = 0; k < controls_.size(); ++k) {
    const char* name = controls_[k].residual_name;
    if (k == 0 || residuals.back().name != name) residuals.push_back({name, 0});
    const double error =
        std::isfinite(flows[k]) ? std::abs(misfit(controls_[k], flows[k], 0)) : flows[k];
    residuals.back().value = std::max(error, residuals.back().value);
  }
}

template <int D>
void FlowDrive<D>::prepare(FlowMethod<D>& method) {
  const Mesh& mesh = problem_.stencil.mesh;
  for (Control& control : controls_) {
    Array<Balance<D>> residual = control.push;
    for (Index cell = size_of(residual); cell < mesh.n_cells; ++cell)
      residual.push_back(Balance<D>::of(-mesh.cell_volume[cell] * control.unit_force, 0));
    control.response.resize(mesh.n_cells);
    method.correct(std::move(residual), control.response);
    for (Index cell = 0; cell < size_of(control.potential); ++cell)
      control.response[cell][D] += control.potential[cell];
    control.response_flows = flows_of(control.response);
  }
}

// Newton's method on the flows' linear answer to the steps. Where a fan's curve rises, it counts as
// flat.
template <int D>
std::vector<double> FlowDrive<D>::solve(const std::vector<double>& flows) const {
  const int n = size_of(controls_);
  const auto flow_after = [&](const std::vector<double>& steps, int i) {
    double flow = flows[i];
    for (int j = 0; j < n; ++j) flow += controls_[j].response_flows[i] * steps[j];
    return flow;
  };
  const auto error_of = [&](const std::vector<double>& steps) {
    double sum = 0;
    for (int i = 0; i < n; ++i) {
      const double flow = flow_after(steps, i);
      sum += std::isfinite(flow) ? std::pow(misfit(controls_[i], flow, steps[i]), 2) : flow * flow;
    }
    return sum;
  };
  std::vector<double> steps(n, 0.0);
  for (int iteration = 0; iteration < 20 && std::isnormal(error_of(steps)); ++iteration) {
    std::vector<double> matrix(steps.size() * n), misfits(n);
    for (int i = 0; i < n; ++i) {
      const Control& control = controls_[i];
      const double flow = flow_after(steps, i);
      const double little = 1e-6 * problem_.flow.density * problem_.scales.speed * control.area;
      misfits[i] = misfit(control, flow, steps[i]);
      const double by_flow =
          std::max((misfit(control, flow + little, steps[i]) - misfits[i]) / little, 0.0);
      for (int j = 0; j < n; ++j) matrix[j * n + i] = by_flow * controls_[j].response_flows[i];
      matrix[i * n + i] += misfit(control, flow, steps[i] + 1) - misfits[i];
    }
    matrix = dense_inverse(std::move(matrix), n);
    std::vector<double> trial;
    double share = 2;
    do {
      share /= 2;
      trial = steps;
      for (int k = 0; k < n * n; ++k) trial[k % n] -= share * matrix[k] * misfits[k / n];
    } while (!(error_of(trial) < error_of(steps)) && share > 1e-3);
    if (!(error_of(trial) < error_of(steps))) break;
    steps = trial;
  }
  return steps;
}

template <int D>
void FlowDrive<D>::complete(std::span<FloatLanes4> step, std::span<float> own_steps) const {
  std::vector<double> flows = present_flows();
  std::ranges::transform(flows, flows_of(step), flows.begin(), std::plus<>());
  const std::vector<double> steps = solve(flows);
  for (std::size_t k = 0; k < steps.size(); ++k) {
    own_steps[k] = static_cast<float>(steps[k]);
    for (std::size_t cell = 0; cell < step.size(); ++cell)
      step[cell] += own_steps[k] * controls_[k].response[cell];
  }
}

template <int D>
void FlowDrive<D>::move(std::span<const float> own_steps) {
  for (std::size_t k = 0; k < controls_.size(); ++k) {
    const Control& control = controls_[k];
    if (control.name.empty()) {
      problem_.controls.driving_force = saved_.driving_force + own_steps[k] * control.unit_force;
    } else {
      problem_.controls.pressures[control.name] =
          saved_.pressures[control.name] + own_steps[k] * problem_.scales.pressure;
    }
  }
}

template Vec4 driven_velocity(const Problem<2>&);
template Vec4 driven_velocity(const Problem<3>&);
template class FlowDrive<2>;
template class FlowDrive<3>;

}  // namespace thalweg
