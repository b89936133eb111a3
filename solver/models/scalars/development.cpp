#include "solver/models/scalars/development.hpp"

#include "linalg/error.hpp"

namespace thalweg {
namespace {

[[noreturn]] void refuse_development(const Boundary& entry, const char* cause) {
  throw Error(Fault::input, fmt::format("{}.bulk_temperature: {}", entry.origin, cause), true);
}

}  // namespace

// The side with a bulk temperature, or else a mass flow, or else the one behind a body force.
std::optional<DuctInlet> find_duct_inlet(const Case& setup, const ScalarSpec& spec,
                                         const Mesh& mesh) {
  const Vec3 force =
      setup.body_force && setup.body_force->is_constant() ? (*setup.body_force)({}) : Vec3();
  const bool acts_on_flow =
      spec.heat != nullptr &&
      ((spec.heat->gravity && spec.heat->expansion != 0) ||
       (setup.fluid.law && setup.fluid.law.as<ViscosityLaw>().needs_temperature() != nullptr));
  std::optional<DuctInlet> found;
  double best = 0;
  for (int seam = 0; seam < size_of(mesh.seams); ++seam) {
    const Boundary* entry = find_boundary(setup.boundaries, mesh.seams[seam].name);
    const Vec3& along = mesh.seams[seam].translation;
    if (spec.heat != nullptr && entry->is.bulk_temperature) {
      if (norm(along) == 0 || mesh.n_regions > 1)
        refuse_development(
            *entry, "this needs one duct between sides that are a translation apart; remove it");
      if (acts_on_flow)
        refuse_development(
            *entry,
            "a flow that feels the temperature does not repeat; use an inlet and an outlet");
      return DuctInlet{seam, entry, entry->is.bulk_temperature};
    }
    const bool is_held = entry->is.mass_flow && (*entry->is.mass_flow)({}) != 0;
    const double rank = norm(along) == 0 ? 0
                        : is_held        ? 2
                                         : dot(force, along) / (norm(force) * norm(along));
    if (!(rank > best + 1e-3)) continue;
    best = rank;
    found = {seam, entry};
  }
  return setup.time || acts_on_flow || mesh.n_regions > 1 ? std::nullopt : found;
}

template <int D>
Development<D>::Development(const ModelContext<D>& context, const DuctInlet& inlet,
                            const ScalarConditions& conditions,
                            const ScalarTransport<D, 1>& transport)
    : context_(context), inlet_(inlet), transport_(transport), stencil_(transport.support.stencil) {
  Communicator& ranks = stencil_.communicator();
  for (const Index f : stencil_.mesh.seams[inlet.seam].faces)
    area_ += norm(stencil_.mesh.face_area[f]);
  area_ = ranks.sum(area_);
  ScalarBounds given = conditions.given_values();
  given.join(ranks);
  if (given.low > given.high) return;
  bool is_supplied = context.setup.heat->viscous_heating;
  for (Index b = 0; b < conditions.domain.n_faces(); ++b) is_supplied |= conditions.flux(b) != 0;
  for (Index cell = 0; cell < conditions.domain.mesh.n_cells; ++cell)
    is_supplied |= conditions.source(cell) != 0;
  if (ranks.any(is_supplied) || given.low < given.high)
    refuse_development(*inlet.entry,
                       "walls with a temperature must all have the same, and be all that gives "
                       "heat; else the field repeats as it is, so remove this");
  if (context.setup.time || context.fluid_part != nullptr)
    refuse_development(*inlet.entry,
                       "with walls of a given temperature, this is for steady runs without solids; "
                       "give them a 'heat_flux'");
  if (given.low == inlet.bulk_value)
    refuse_development(*inlet.entry,
                       "it equals that of the walls, so no heat passes; give another");
  wall_value_ = given.low;
}

template <int D>
void Development<D>::start(Array<double>& values) const {
  if (holds_level()) std::ranges::fill(values, inlet_.bulk_value.value_or(0));
}

// Kept from vanishing, for a flow that starts from rest.
template <int D>
double Development<D>::mass_flow() const {
  double flow = 0;
  for (const Index f : stencil_.mesh.seams[inlet_.seam].faces)
    flow -= context_.flow.mass_fluxes()[f];
  flow = stencil_.communicator().sum(flow);
  const double least = 1e-6 * context_.flow.density * context_.scales.speed * area_;
  return std::abs(flow) > least ? flow : context_.flow.density * context_.scales.speed * area_;
}

template <int D>
void Development<D>::balance(double supply) {
  if (!wall_value_) rise_ = stencil_.communicator().sum(supply) / mass_flow();
}

template <int D>
void Development<D>::set_images(ScalarTransport<D, 1>& transport) const {
  const Mesh& mesh = transport.support.stencil.mesh;
  transport.images.clear();
  for (const bool is_upstream : {true, false}) {
    std::vector<Index> ghosts;
    for (const Index f : mesh.seams[inlet_.seam ^ (is_upstream ? 0 : 1)].faces)
      ghosts.push_back(mesh.neighbour[f]);
    std::ranges::sort(ghosts);
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
    const double factor = !wall_value_ ? 1 : is_upstream ? 1 / ratio() : ratio();
    const double offset = wall_value_ ? (1 - factor) * *wall_value_ : is_upstream ? -rise_ : rise_;
    for (const Index ghost : ghosts) transport.images.push_back({ghost, factor, offset});
  }
}

// By the flow through the inlet. Each side of the pair adds its own cells' share of the face's
// value.
template <int D>
template <class ValueOf>
double Development<D>::bulk_of(ValueOf value_of) const {
  std::array<double, 2> sums{};
  for (const bool is_inlet : {true, false}) {
    for (const Index f : stencil_.mesh.seams[inlet_.seam ^ (is_inlet ? 0 : 1)].faces) {
      const InteriorFace face = stencil_.faces[f];
      double value = value_of(face.owner);
      if (!is_inlet)
        value = wall_value_ ? *wall_value_ + (value - *wall_value_) / ratio() : value - rise_;
      const double still =
          1e-9 * context_.flow.density * context_.scales.speed * norm(to_vec3(face.area));
      const double weight =
          face.weight * ((is_inlet ? -1 : 1) * context_.flow.mass_fluxes()[f] + still);
      sums = {sums[0] + weight * value, sums[1] + weight};
    }
  }
  stencil_.communicator().sum(sums);
  return sums[0] / sums[1];
}

template <int D>
double Development<D>::level_error(double unit) const {
  if (!holds_level()) return 0;
  return std::abs(bulk_of([&](Index cell) { return transport_.value[cell]; }) -
                  inlet_.bulk_value.value_or(0)) /
         unit;
}

// The matrix has the ratio in all but the inflow, which keeps it regular.
template <int D>
void Development<D>::add_to(TransportSystem<D, 1>& system) const {
  if (!wall_value_) return;
  for (const bool is_inlet : {true, false}) {
    for (const Index f : stencil_.mesh.seams[inlet_.seam ^ (is_inlet ? 0 : 1)].faces)
      system.add_coupling(
          f, implicit_conductance(transport_, f) * (1 - (is_inlet ? 1 / ratio() : ratio())));
  }
}

template <int D>
void Development<D>::complete(std::span<float> step, double unit) const {
  if (!holds_level()) return;
  const double wanted = inlet_.bulk_value.value_or(0);
  const auto stepped = [&](Index cell) { return transport_.value[cell] + unit * step[cell]; };
  const double after = bulk_of(stepped);
  if (!wall_value_) {
    for (float& change : step) change += static_cast<float>((wanted - after) / unit);
    return;
  }
  const double wall = *wall_value_;
  const double before = bulk_of([&](Index cell) { return transport_.value[cell]; });
  const double growth = std::clamp((after - wall) / (before - wall), 1e-3, 1e3);
  const double excess = (wanted - wall) / (growth * (before - wall)) - 1;
  for (Index cell = 0; cell < stencil_.n_cells(); ++cell)
    step[cell] += static_cast<float>(excess * (stepped(cell) - wall) / unit);
  step.back() = static_cast<float>(std::clamp(-std::log(growth), -1.0, 1.0));
}

template <int D>
void Development<D>::move(std::span<const float> step) {
  if (wall_value_) log_gain_ = saved_ + step.back();
}

template class Development<2>;
template class Development<3>;

}  // namespace thalweg
