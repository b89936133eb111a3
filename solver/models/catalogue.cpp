#include "solver/models/catalogue.hpp"

#include "solver/case/text.hpp"
#include "solver/models/energy/energy.hpp"
#include "solver/models/rheology/rheology.hpp"
#include "solver/models/turbulence/turbulence.hpp"

namespace thalweg {

namespace {

Fields all_fields() {
  Fields fields;
  fields.add({{"velocity", "m/s", true, "Speed"},
              {"pressure", "Pa", true, "Pressure", 0.01},
              temperature_field(),
              viscosity_field(),
              eddy_viscosity_field()});
  for (const auto make : catalogue().turbulence_models) fields.add(make()->fields());
  return fields;
}

}  // namespace

// A line for each plug-in, in the order of the manual.
constexpr Catalogue all_plugins{
    .boundary_conditions =
        {
            offer<class Wall>,
            offer<class Symmetry>,
            offer<class SymmetryAxis>,
            offer<class Slip>,
            offer<class Inlet>,
            offer<class Outlet>,
            offer<class FarField>,
            offer<class Periodic>,
            offer<class Sliding>,
            offer<class Interface>,
            offer<class Fan>,
            offer<class PorousJump>,
        },
    .viscosity_laws =
        {
            offer<class PowerLaw>,
            offer<class CarreauYasuda>,
            offer<class HerschelBulkley>,
        },
    .turbulence_models =
        {
            offer<class KEpsilon>,
            offer<class RealizableKEpsilon>,
            offer<class KOmegaSst>,
            offer<class SpalartAllmaras>,
        },
    .zone_terms =
        {
            offer<class PorousMedium>,
            offer<class ZoneForce>,
        },
    .fields = all_fields,
};

const Catalogue& catalogue() { return all_plugins; }

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& settings) {
  return parse_case(catalogue(), text, file, settings);
}

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  return parse_case(read_text_file(file, max_case_bytes), file, settings);
}

}  // namespace thalweg
