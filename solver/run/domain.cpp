#include "solver/run/domain.hpp"
#include "mesh/formats/load.hpp"
#include "mesh/partition/distribute.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "linalg/error.hpp"
#include "linalg/timings.hpp"
#include "mesh/build/wedge.hpp"
#include "mesh/core/axisymmetry.hpp"
#include "mesh/core/geometry.hpp"
#include "mesh/core/mesh_share.hpp"
#include "mesh/core/solid_walls.hpp"
#include "mesh/core/surfaces.hpp"
#include "solver/case/reader.hpp"
#include "solver/run/shaping.hpp"

namespace thalweg {
namespace {

// Whether it is a wedge, which is then flattened, or 2D with a boundary that is called an axis.
bool take_as_axisymmetric(MeshShare& whole) {
  if (const std::optional<Wedge> wedge = find_wedge(whole)) {
    whole = flatten_wedge(std::move(whole), *wedge);
    return true;
  }
  const Bounds extent = bounds_of(whole.points);
  return whole.dimension == 2 && std::abs(extent.min[1]) < 1e-6 * extent.max[1] &&
         std::ranges::any_of(whole.patches, [&](const Patch& patch) {
           return patch.name == "axis" ||
                  (whole.declared.contains(patch.name) && whole.declared.at(patch.name) == "axis");
         });
}

// A zone with `where` takes the place of any that the mesh has by that name. Collective.
void select_zones(const Case& setup, Mesh& mesh) {
  for (const ZoneSettings& settings : setup.zones) {
    if (!settings.where || settings.solid) continue;
    const Formula& where = *settings.where;
    std::erase_if(mesh.zones, [&](const Zone& zone) { return zone.name == settings.name; });
    Zone& zone = mesh.zones.emplace_back(Zone{settings.name, {}});
    mesh.communicator().together([&] {
      for (Index cell = 0; cell < mesh.n_cells; ++cell) {
        if (where(mesh.cell_centre[cell]) != 0) zone.cells.push_back(cell);
      }
    });
    if (!mesh.communicator().any(!zone.cells.empty())) throw empty_zone(settings, extent_of(mesh));
  }
}

// Where a frame's edge is no surface of revolution, its faces sweep fluid into the cells outside.
void warn_of_ragged_frames(Domain& domain) {
  constexpr double harmless_share = 0.05;
  const Mesh& mesh = domain.mesh;
  const std::vector<TurningZone>& rotors = domain.setup.rotors;
  std::vector<double> sums(2 * rotors.size(), 0.0);  // Across the edge, and along it.
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const int rotor = mesh.cell_rotor[mesh.owner[f]], other = mesh.cell_rotor[mesh.neighbour[f]];
    const int turning = std::max(rotor, other);
    if (rotor == other) continue;
    const double share = mesh.neighbour[f] < mesh.n_cells ? 1 : 0.5;
    const Vec3 velocity = rotors[turning].rotation.velocity_at(mesh.face_centre[f]);
    sums[2 * turning] += share * std::abs(mesh.face_sweep[f]);
    sums[2 * turning + 1] += share * norm(velocity) * norm(mesh.face_area[f]);
  }
  mesh.communicator().sum(sums);
  for (std::size_t k = 0; k < rotors.size(); ++k) {
    if (!(sums[2 * k] > harmless_share * sums[2 * k + 1])) continue;
    domain.warnings.push_back(fmt::format(
        "{}: the edge of this turning zone is not round: it crosses itself at {:.0f}% of its "
        "speed, and stirs the fluid. Give the mesh faces on a surface of revolution there",
        rotors[k].origin, 100 * sums[2 * k] / sums[2 * k + 1]));
  }
}

void set_in_motion(Domain& domain) {
  const Case& setup = domain.setup;
  Joints joints{periodic_pairs(setup, Pairing::sliding), periodic_pairs(setup, Pairing::interface),
                periodic_pairs(setup)};
  std::erase_if(joints.periodic, [&](const PeriodicPair& pair) {
    return std::ranges::count(domain.mesh.seams, pair.first, &Seam::name) > 0;
  });
  std::vector<std::string> taken;
  for (const FaceZone& surface : named_surfaces(domain.mesh)) taken.push_back(surface.name);
  const std::vector<std::string> solids = solid_wall_names(setup, taken);
  std::vector<RotatingZone> zones(setup.rotors.size());
  std::ranges::transform(setup.rotors, zones.begin(), [](const TurningZone& zone) {
    return RotatingZone{zone.name, zone.rotation.origin, zone.rotation.angular_velocity,
                        zone.origin};
  });
  if (joints.sliding.empty() && joints.interfaces.empty() && joints.periodic.empty() &&
      zones.empty()) {
    if (!solids.empty()) find_solid_walls(domain.mesh, solids);
    return;
  }
  const MovingMesh& moving = domain.moving.emplace(std::move(domain.mesh), joints, zones, solids);
  if (setup.time) moving.require_movable();
  domain.mesh = moving.at_time(0);
  if (!zones.empty()) warn_of_ragged_frames(domain);
}

// Collective.
void give_solids_walls(Case& setup, const Mesh& mesh) {
  for (const FaceZone& wall : mesh.solid_walls) {
    imply_wall(setup, wall.name,
               fmt::format("{}: the surface '{}' of a solid", setup.file, wall.name));
    const Boundary& entry = *find_boundary(setup.boundaries, wall.name);
    if (entry.has_heat_condition() || !entry.is.baffle) {
      throw Error(Fault::input,
                  entry.origin +
                      ": this is a wall between the fluid and a solid, whose heat is solved for; "
                      "give it 'type: wall' without a temperature, heat_flux or convection",
                  true);
    }
    const auto slides = [&](Index f) {
      return !mesh.cell_rotor.empty() &&
             mesh.cell_rotor[mesh.owner[f]] != mesh.cell_rotor[mesh.neighbour[f]];
    };
    if (!mesh.communicator().any(std::ranges::any_of(wall.faces, slides))) continue;
    throw Error(
        Fault::input,
        entry.origin +
            ": a solid must turn as the fluid beside it does; put both in one turning zone, "
            "or leave both out of it",
        true);
  }
}

Domain make_domain(const Case& setup, MeshShare share, Communicator& communicator) {
  Domain domain{.setup = setup, .warnings = setup.warnings};
  {
    const ScopedTimer timer("distribute mesh");
    domain.mesh = distribute(std::move(share), periodic_pairs(setup), communicator);
    select_zones(domain.setup, domain.mesh);
    set_in_motion(domain);
    std::ranges::copy(domain.mesh.warnings, std::back_inserter(domain.warnings));
    give_solids_walls(domain.setup, domain.mesh);
    if (setup.mesh.is_axisymmetric) revolve(domain.mesh);
  }
  const ScopedTimer timer("mesh quality");
  domain.quality = measure_quality(domain.mesh);
  std::ranges::copy(domain.quality.warnings, std::back_inserter(domain.warnings));
  return domain;
}

}  // namespace

double Domain::width() const {
  const Vec3 sides = quality.extent.max - quality.extent.min;
  return std::ranges::min(std::span(sides.components).first(quality.dimension));
}

Domain fit_domain(const Case& setup, MeshShare share, Communicator& ranks) {
  const Case own = setup;  // NOLINT(performance-unnecessary-copy-initialization): see Formula.
  {
    const ScopedTimer timer("shape mesh");
    shape_mesh(own, share);
  }
  return make_domain(own, std::move(share), ranks);
}

Domain load_domain(World& world, const MeshSource& source, bool looks_for_axis) {
  Communicator& processes = world.communicator();
  Case setup{.mesh = source};
  MeshShare share = looks_for_axis ? MeshShare() : load_mesh(source, processes);
  if (looks_for_axis) {
    processes.together([&] {
      if (!processes.is_root()) return;
      share = load_mesh(source);
      setup.mesh.is_axisymmetric = take_as_axisymmetric(share);
    });
    setup.mesh.is_axisymmetric = processes.any(setup.mesh.is_axisymmetric);
    share = from_root(std::move(share), processes);
  }
  warn_of_declared_types(setup, share);
  return make_domain(setup, std::move(share), processes);
}

}  // namespace thalweg
