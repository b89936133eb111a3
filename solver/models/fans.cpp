#include "solver/models/fans.hpp"

#include "linalg/error.hpp"

namespace thalweg {
namespace {

// A face between two ranks is on both.
double share_of(const Mesh& mesh, Index f) { return mesh.neighbour[f] < mesh.n_cells ? 1 : 0.5; }

}  // namespace

// All ranks ask for the same flow.
double FanSite::rise_at(double flow, double time) const {
  const Formula& curve = entry.is.fan->pressure_rise;
  try {
    const double rise = curve({std::max(flow, 0.0), 0, 0}, time);
    return flow >= 0 ? rise : rise + std::max(rise - curve({-flow, 0, 0}, time), 0.0);
  } catch (const Error&) {
    throw Error(
        Fault::input,
        fmt::format(
            "{}: has no finite value at a flow of {:.6g} m^3/s; give one for any flow from zero on",
            curve.origin(), std::abs(flow)),
        true);
  }
}

double FanSite::jet_pressure(double density, double time) const {
  const double at_rest = rise_at(0, time);
  double low = 0, high = std::abs(at_rest);
  for (int k = 0; k < 30 && at_rest > 0; ++k) {
    const double middle = (low + high) / 2;
    (rise_at(area * std::sqrt(2 * middle / density), time) > middle ? low : high) = middle;
  }
  return high;
}

std::vector<FanSite> find_fans(const Case& setup, const Mesh& mesh) {
  std::vector<FanSite> fans;
  for (const FaceZone& zone : mesh.face_zones) {
    const Boundary* entry = find_interior(setup.boundaries, zone.name);
    if (entry == nullptr || !entry->is.fan) continue;
    double area = 0;
    for (const Index f : zone.faces) area += share_of(mesh, f) * norm(mesh.face_area[f]);
    fans.push_back({zone, *entry, mesh.communicator().sum(area)});
    if (fans.back().area > 0) continue;
    throw Error(Fault::input,
                entry->origin +
                    ": none of these faces has fluid on both sides; move the fan out of the solid",
                true);
  }
  return fans;
}

double flow_through(const FaceZone& zone, const Mesh& mesh, const Array<double>& fluxes) {
  double flow = 0;
  for (std::size_t k = 0; k < zone.faces.size(); ++k)
    flow += share_of(mesh, zone.faces[k]) * zone.signs[k] * fluxes[zone.faces[k]];
  return mesh.communicator().sum(flow);
}

}  // namespace thalweg
