#include "solver/run/init/init.hpp"

#include "mesh/formats/fluent_settings.hpp"
#include "solver/case/text.hpp"
#include "solver/models/catalogue.hpp"
#include "solver/run/init/fluent_zones.hpp"
#include "solver/run/init/foam_case.hpp"
#include "solver/run/init/starter.hpp"

namespace thalweg {
namespace {

namespace fs = std::filesystem;

// Blank if the path names only a mesh.
fs::path foam_case_folder(const fs::path& path) {
  std::error_code ignored;
  fs::path top = fs::is_directory(path, ignored) ? path : path.parent_path();
  if (top.empty()) top = ".";
  for (const char* part : {"0/U", "0/U.gz", "0.orig", "0.org", "constant/transportProperties",
                           "constant/physicalProperties", "constant/thermophysicalProperties"}) {
    if (fs::exists(top / part, ignored)) return top;
  }
  return {};
}

void draft_head(const Domain& domain, const char* program, bool is_axisymmetric, Draft& draft) {
  draft.line(fmt::format("# Taken over from a case of {}, on a {}D mesh of {} cells. Units are SI.",
                         program, domain.quality.dimension, domain.quality.n_cells));
  draft.line("# To solve it: thalweg run THIS_FILE");
  draft.entry("mesh", "file",
              escape_yaml(fs::absolute(domain.setup.mesh.file).lexically_normal().string()));
  if (is_axisymmetric) draft.entry("mesh", "axisymmetric", "true");
}

// Values that are allowed there may not be here. A case with a value missing is refused anyway.
void proofread(Draft& draft) {
  if (draft.text().find(std::string(": ") + Draft::missing) == std::string::npos)
    draft.attempt([&] { parse_case(draft.text(), "this case"); });
}

// Collective.
ZoneVolumes zone_volumes(const Mesh& mesh) {
  ZoneVolumes volumes;
  for (const Zone& zone : mesh.zones) {
    double sum = 0;
    for (const Index cell : zone.cells) sum += mesh.cell_volume[cell];
    volumes[zone.name] = mesh.communicator().sum(sum);
  }
  return volumes;
}

Draft from_foam(const Domain& domain, const FoamFolders& mesh, const ZoneVolumes& volumes,
                bool wants_starter) {
  Draft draft;
  const fs::path top = wants_starter ? "" : foam_case_folder(domain.setup.mesh.file);
  if (!top.empty()) draft_head(domain, "OpenFOAM", domain.mesh.is_axisymmetric, draft);
  FoamFolder folder(top, mesh, domain, draft);
  if (!top.empty()) {
    draft_foam_case(folder, domain, volumes, draft);
    proofread(draft);
    return draft;
  }
  KnownTypes known;
  for (const FoamPatchFacts& patch : folder.patches()) {
    draft.attempt([&] {
      const Keys keys =
          patch.type == "wall" ? Keys{{"type", "wall"}} : folder.constraint(patch, false);
      if (keys.has("type")) known[patch.name] = keys;
    });
  }
  draft.line(starter_case(domain, known));
  return draft;
}

Draft from_fluent(const Domain& domain, const FluentSettings& file, bool wants_starter) {
  Draft draft;
  if (file.has_values() && !wants_starter) {
    draft_head(domain, "Fluent", file.is_axisymmetric(), draft);
    draft_fluent_case(file, draft);
    proofread(draft);
    return draft;
  }
  KnownTypes known;
  for (const BoundarySize& boundary : domain.quality.boundaries) {
    const FluentZone* zone = file.zone(boundary.name);
    const std::string type = zone != nullptr ? zone->type : "";
    Keys keys;
    draft.attempt([&] { keys = file.joint(boundary.name); });
    // Meshers call every boundary a wall until they are told otherwise, so that says nothing.
    if (type == "symmetry") keys = {{"type", "symmetry"}};
    if (type.ends_with("inlet")) keys = {{"type", "inlet"}};
    if (type.ends_with("outlet") || type == "outflow") keys = {{"type", "outlet"}};
    if (type == "pressure-far-field") keys = {{"type", "farfield"}};
    if (keys.has("type")) known[boundary.name] = keys;
  }
  draft.line(starter_case(domain, known));
  return draft;
}

}  // namespace

Draft draft_case(const Domain& domain, bool wants_starter) {
  const fs::path& path = domain.setup.mesh.file;
  const ZoneVolumes volumes = zone_volumes(domain.mesh);
  Draft draft;
  domain.mesh.communicator().together([&] {
    if (!domain.mesh.communicator().is_root()) return;
    const FoamFolders mesh = find_foam_folders(path);
    draft = mesh.meshes.empty()
                ? from_fluent(domain, FluentSettings(fluent_settings(path), domain), wants_starter)
                : from_foam(domain, mesh, volumes, wants_starter);
  });
  return draft;
}

}  // namespace thalweg
