// Fluent's face zones. Its choices are stored as their places in its menus.
#include <numbers>

#include "solver/run/init/fluent_zones.hpp"

namespace thalweg {
namespace {

class FluentBoundary {
 public:
  FluentBoundary(const FluentZone& zone, const std::string& turbulence, Draft& draft)
      : zone_(zone), file_(zone.file), turbulence_(turbulence), draft_(draft) {}

  Keys keys() {
    const std::string& type = zone_.type;
    if (type == "wall") return wall();
    if (type == "symmetry" || type == "axis") return {{"type", type}};
    if (type == "porous-jump") {
      return {{"type", type},
              {"darcy", yaml_number(1 / zone_.number("alpha"))},
              {"forchheimer", zone_.text("c2")},
              {"thickness", zone_.text("dm")}};
    }
    if (type == "outflow") return outflow();
    Keys keys = opening();
    if (turbulence_ != "laminar")
      keys.add("turbulence", draft_.value([&] { return inflow().text(); }));
    if (file_.uses("rf-energy?")) keys.add("temperature", value(zone_.has("t0") ? "t0" : "t"));
    return keys;
  }

 private:
  std::string value(const char* key, double factor = 1) {
    return draft_.value([&] { return yaml_number(factor * zone_.number(key)); });
  }
  int choice(const char* key, int fallback = 0) const {
    return static_cast<int>(std::clamp(zone_.number_or(key, fallback), -1.0, 99.0));
  }
  std::string vector_text(const Vec3& vector) const {
    return yaml_vector(vector, file_.uses("sg-swirl?") ? 3 : file_.dimension());
  }
  Vec3 direction() const {
    const Vec3 vector = zone_.vector("ni", "nj", "nk");
    if (!std::isnormal(norm(vector))) throw zone_.error("its direction has no length");
    return vector / norm(vector);
  }

  std::string mass_flow(const char* key) {
    if (!file_.is_axisymmetric()) return value(key);
    draft_.gap(
        zone_.error("its flow is taken as stored per radian; check the whole turn's").what());
    return value(key, 2 * std::numbers::pi);
  }

  Keys opening() {
    const std::string& type = zone_.type;
    if (choice("frame-of-reference") == 1 && !type.ends_with("outlet"))
      draft_.gap(zone_.error("its values are taken as absolute, not relative to its cells").what());
    if (type == "velocity-inlet") return velocity_inlet();
    if (type == "pressure-outlet") {
      if (zone_.is_on("radial?")) draft_.gap(zone_.error("radial equilibrium").what());
      if (zone_.is_on("targeted-mf-boundary?"))
        return {{"type", "outlet"}, {"mass_flow", mass_flow("targeted-mf")}};
      return {{"type", "outlet"},
              {"pressure", value("p", zone_.number_or("p-profile-multiplier", 1))}};
    }
    if (type != "pressure-inlet" && !type.starts_with("mass-flow-"))
      throw zone_.error("this type has no equivalent");
    if (choice("direction-spec", 1) != 1)
      draft_.gap(zone_.error("its direction; fluid passes along the normal").what());
    if (type == "pressure-inlet") return {{"type", "inlet"}, {"total_pressure", value("p0")}};
    if (choice("flow-spec") != 0) throw zone_.error("a mass flux; give the whole flow");
    return {{"type", type.ends_with("inlet") ? "inlet" : "outlet"},
            {"mass_flow", mass_flow("mass-flow")}};
  }

  // Magnitude and direction, components, or magnitude along the normal.
  Keys velocity_inlet() {
    const int way = choice("velocity-spec", 2);
    if (way == 2) return {{"type", "inlet"}, {"speed", value("vmag")}};
    return {{"type", "inlet"},
            {"velocity", draft_.value([&] {
               if (choice("coordinate-system") != 0 || zone_.number_or("omega-swirl", 0) != 0)
                 throw zone_.error("cylindrical components; write them as formulas");
               return vector_text(way == 0 ? zone_.number("vmag") * direction()
                                           : zone_.vector("u", "v", "w"));
             })}};
  }

  // It sets no pressure, so one alone may have any.
  Keys outflow() const {
    if (std::ranges::count(file_.zones(), "outflow", &FluentZone::type) > 1)
      throw zone_.error("it takes a share of the flow; give each such outlet its mass_flow");
    return {{"type", "outlet"}};
  }

  // The model's own unknowns, or an intensity with a length, a viscosity ratio or a diameter.
  Keys inflow() const {
    const int way = choice("ke-spec", -1);
    if (turbulence_ == "spalart-allmaras" && way == 2)
      return {{"viscosity_ratio", zone_.text("turb-viscosity-ratio-profile")}};
    if (way == 0 && turbulence_ != "spalart-allmaras") {
      const bool has_omega = file_.uses("rp-kw?");
      return {{"k", zone_.text("k")},
              {has_omega ? "omega" : "epsilon", zone_.text(has_omega ? "o" : "e")}};
    }
    Keys keys{{"intensity", zone_.text("turb-intensity")}};
    if (way == 1) {
      keys.add("length_scale", zone_.text("turb-length-scale"));
      draft_.gap(zone_
                     .error("check its length scale: here epsilon = 0.164 k^1.5 / length, which is "
                            "not so in every Fluent")
                     .what());
    }
    if (way == 2) keys.add("viscosity_ratio", zone_.text("turb-viscosity-ratio"));
    if (way == 3) keys.add("hydraulic_diameter", zone_.text("turb-hydraulic-diam"));
    if (way < 1 || way > 3) throw zone_.error("give its turbulence by a viscosity ratio");
    return keys;
  }

  Keys wall() {
    if (choice("shear-bc") != 0) {
      if (choice("shear-bc") != 1 || zone_.vector("shear-x", "shear-y", "shear-z") != Vec3())
        throw zone_.error("a given shear has no equivalent");
      if (file_.uses("rf-energy?") && (choice("thermal-bc", 1) != 1 || zone_.number("q") != 0))
        draft_.gap(zone_.error("a boundary that slips is adiabatic").what());
      return {{"type", "slip"}};
    }
    Keys keys{{"type", "wall"}};
    if (choice("motion-bc") != 0) keys.add("velocity", draft_.value([&] { return motion(keys); }));
    if (turbulence_ != "laminar") {
      keys.add("roughness", draft_.value([&] {
        const double height =
            zone_.number_or("roughness-height", 0);  // Sand has a constant of 0.5.
        return height > 0 ? yaml_number(height * zone_.number_or("roughness-const", 0.5) / 0.5)
                          : "";
      }));
    }
    if (file_.uses("rf-energy?")) keys.add("temperature", draft_.value([&] { return heat(keys); }));
    return keys;
  }

  // Returns a velocity, or adds a rotation.
  std::string motion(Keys& keys) const {
    const bool turns = zone_.is_on("rotating?");
    const Vec3 velocity = turns                        ? Vec3()
                          : zone_.is_on("components?") ? zone_.vector("u", "v", "w")
                                                       : zone_.number("vmag") * direction();
    const double speed = turns ? zone_.number("omega") : 0;
    const bool has_frames = std::ranges::any_of(file_.zones(), [](const FluentZone& cells) {
      return cells.is_on("mrf-motion?") || cells.is_on("mgrid-motion?");
    });
    if (zone_.is_on("relative?") && velocity == Vec3() && speed == 0) return "";
    if (zone_.is_on("relative?") && has_frames)
      throw zone_.error("it moves relative to its cells; give its absolute motion");
    if (!turns) return vector_text(velocity);
    keys.add("rotation", zone_.rotation("", speed));
    return "";
  }

  // A temperature, which it returns, a flux, convection, or coupled with its shadow.
  std::string heat(Keys& keys) {
    const int way = choice("thermal-bc", 1);
    const SchemeList& layer = zone_.values.find("thin-wall")[1].find("thickness")[1];
    if (zone_.number_or("d", 0) != 0 || zone_.is_on("planar-conduction?") ||
        layer.atom.find_first_not_of("0.") != std::string_view::npos)
      draft_.gap(zone_.error("the wall's thickness").what());
    if (way == 0) return zone_.text("t");
    if (way == 1 && zone_.number_or("q", 0) != 0) keys.add("heat_flux", zone_.text("q"));
    if (way == 2) {
      keys.add("convection",
               Keys{{"coefficient", zone_.text("h")}, {"ambient", zone_.text("tinf")}}.text());
    }
    if (way == 3 && std::ranges::count(file_.zones(), "solid", &FluentZone::type) == 0)
      draft_.gap(zone_.error("heat passes no wall between two fluids").what());
    if (way < 0 || way > 3) throw zone_.error("its thermal condition has no equivalent");
    return "";
  }

  const FluentZone& zone_;
  const FluentSettings& file_;
  const std::string& turbulence_;
  Draft& draft_;
};

}  // namespace

void draft_fluent_boundaries(const FluentSettings& file, const std::string& turbulence,
                             Draft& draft) {
  const MeshQuality& mesh = file.domain().quality;
  for (const auto* surfaces : {&mesh.boundaries, &mesh.interior_surfaces}) {
    for (const BoundarySize& surface : *surfaces) {
      const FluentZone* zone = file.zone(surface.name);
      const bool is_inside = surfaces == &mesh.interior_surfaces;
      if (is_inside && (zone == nullptr || zone->type == "interior")) continue;
      const std::string text = draft.value([&] {
        if (const Keys joint = is_inside ? Keys() : file.joint(surface.name); joint.has("type"))
          return joint.text();
        if (zone != nullptr) return FluentBoundary(*zone, turbulence, draft).keys().text();
        throw input_error("{}: '{}' has no settings", file.name(), surface.name);
      });
      draft.entry("boundaries", surface.name, text == Draft::missing ? "{type: TODO}" : text);
    }
  }
}

}  // namespace thalweg
