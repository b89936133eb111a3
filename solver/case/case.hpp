// A case as typed settings, in SI units. An empty optional leaves the choice to the solver.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "mesh/core/source.hpp"
#include "solver/case/formula.hpp"
#include "solver/case/viscosity.hpp"

namespace thalweg {

struct Fluid {
  double density = 1;
  double viscosity = 1;  // Dynamic. Without meaning if there is a law.
  AnyPlugin law;         // A ViscosityLaw, or none.
};

struct Heat {
  std::string origin;
  double conductivity = 1;
  double specific_heat = 1;
  std::optional<Vec3> gravity;
  double expansion = 0;
  double reference_temperature = 0;
  std::optional<Formula> source;  // W/m^3.
  bool viscous_heating = false;
  double turbulent_prandtl = 0.85;
};

struct PassiveScalar {
  std::string name;
  std::string origin;
  double diffusivity = 1;         // m^2/s.
  std::optional<Formula> source;  // Of the scalar itself, per second.
  double turbulent_schmidt = 0.7;
};

struct Rotation {
  Vec3 origin;
  Vec3 angular_velocity;  // Axis times rad/s.
  Vec3 axis{0, 0, 1};     // Of unit length; torque is reported about it.

  Vec3 velocity_at(const Vec3& position) const {
    return cross(angular_velocity, position - origin);
  }
};

// A key of a zone. It is also a Term.
class ZonePlugin : public Plugin {
 public:
  virtual std::string meaning() const = 0;
};

struct Solid {
  double conductivity = 1;
  std::optional<double> density;  // These two are needed in time only.
  std::optional<double> specific_heat;
};

struct ZoneSettings {
  std::string name;
  std::string origin;
  std::optional<Formula> where;  // If not given, the mesh has a zone of this name.
  std::optional<Rotation> rotation;
  std::optional<Solid> solid;
  std::optional<Formula> heat_source;  // W/m^3.
  std::vector<AnyPlugin> terms;
};

struct TurningZone {
  std::string name;
  std::string origin;
  Rotation rotation;
};

enum class Equations { navier_stokes, stokes };

// The turbulence of entering fluid: k with epsilon or omega, or else an intensity with a length
// scale, a hydraulic diameter or a viscosity ratio.
struct InflowTurbulence {
  std::optional<Formula> k;
  std::optional<Formula> epsilon;
  std::optional<Formula> omega;
  Formula intensity = 0.05;
  std::optional<Formula> length_scale;
  std::optional<Formula> hydraulic_diameter;
  Formula viscosity_ratio = 10;
};

enum class Pairing { none, periodic, sliding, interface };

struct FanCurve {
  Vec3 direction;
  Formula pressure_rise;  // Of Formula::Variables::of_curve.
};

// What the reader, the models and the results know of a boundary's condition.
struct BoundaryTraits {
  bool wall = false;         // It has friction: wall laws apply, and its force and y+ are reported.
  bool inlet = false;        // Fluid is meant to enter, and needs a value of every scalar.
  bool outlet = false;       // Fluid that enters is backflow.
  bool free_stream = false;  // Its velocity is a first guess for the whole domain.
  bool uniform = false;      // Its velocity is the same all over it.
  bool slipping = false;     // A wall on which the fluid slides.
  bool carried = false;      // A wall that moves as its zone does.
  bool hydrostatic = false;  // The weight of the fluid's layers adds to its pressure.
  bool baffle = false;       // On interior faces, it holds on both of their sides.
  bool jump = false;         // It is for interior faces only, and fluid passes through.
  bool axis = false;
  Pairing pairing = Pairing::none;
  std::optional<Rotation> rotation;  // Of a wall that turns by itself.
  // To be held by a force, in through this side of a periodic pair; or by an outlet's pressure.
  std::optional<Formula> mass_flow;
  std::optional<double> bulk_temperature;  // Of what enters through this side of a periodic pair.
  std::optional<FanCurve> fan;
};

// A condition that is neither a pair nor a jump is also a BoundaryCondition.
class BoundaryPlugin : public Plugin {
 public:
  virtual BoundaryTraits traits() const = 0;
};

// The heat flux into the fluid is coefficient * (ambient - the wall's temperature).
struct Convection {
  Formula coefficient;
  Formula ambient;
};

struct Boundary {
  std::string name;    // As written: may be a glob.
  std::string origin;  // "file:line:column: boundaries.NAME", for messages.
  AnyPlugin condition;
  BoundaryTraits is;
  bool is_implied = false;  // The mesh need not have it.
  // The rest is given where the traits allow it.
  std::string partner;
  double roughness = 0;  // Sand-grain height.
  InflowTurbulence turbulence;
  std::optional<Formula> temperature;
  std::optional<Formula> heat_flux;  // W/m^2 into the fluid.
  std::optional<Convection> convection;
  std::map<std::string, Formula> scalars;

  bool has_heat_condition() const { return temperature || heat_flux || convection; }
};

struct InitialField {
  std::string text;            // The same in two cases that give the same.
  std::filesystem::path from;  // The results of another run.
  std::optional<VectorFormula> velocity;
  std::optional<Formula> pressure;
  std::optional<Formula> k;
  std::optional<Formula> epsilon;
  std::optional<Formula> omega;
  std::optional<Formula> temperature;
  std::map<std::string, Formula> scalars;
};

enum class ConvectionScheme { upwind, linear, linear_upwind, limited };
enum class GradientScheme { least_squares, gauss };

struct Schemes {
  ConvectionScheme convection = ConvectionScheme::linear_upwind;
  std::optional<ConvectionScheme> turbulence;
  std::optional<ConvectionScheme> temperature;
  std::optional<ConvectionScheme> scalars;
  GradientScheme gradient = GradientScheme::least_squares;
};

enum class Method { coupled, simple, simplec, simpler };
enum class Linearization { automatic, picard, newton, stokes_picard_newton };
enum class Acceleration { anderson, none };
enum class Stabilization { pseudo_time, diagonal, none };
enum class CycleType { v, w, k };

struct Relaxation {
  std::optional<double> velocity;
  std::optional<double> pressure;
  std::optional<double> turbulence;
};

struct AmgChoices {
  std::optional<int> aggregate_size;
  std::optional<CycleType> cycle;
  std::optional<int> sweeps;
};

// How a block preconditioner solves for velocity or for pressure.
struct InnerSolve {
  std::optional<std::string> solver;
  std::optional<double> tolerance;  // If set, `solver` preconditions a Krylov method to reach it.
};

// The parameters of the coupled system's Krylov methods and preconditioners.
struct LinearChoices {
  std::optional<int> max_iterations;
  std::optional<int> restart;
  int inner_steps = 5;
  int degree = 2;
  int shadows = 4;
  double continuity_scale = 1;
  std::string numbering = "sloan";
  std::string ordering = "p-last-per-level";
  InnerSolve velocity;
  InnerSolve pressure;
  double gamma = 1;
  double epsilon = 1e-8;
};

struct SolverSettings {
  std::string text;  // The same in two cases that give the same.
  Method method = Method::coupled;
  double tolerance = 1e-6;
  bool has_own_tolerance = false;
  std::optional<double> settle;       // The share to which the means of a settled run are steady.
  std::optional<int> max_iterations;  // Of each step, if transient.
  std::optional<double> max_seconds;
  Relaxation relaxation;
  std::optional<Acceleration> acceleration;
  // The rest is for the coupled method.
  Linearization linearization = Linearization::automatic;
  Stabilization stabilization = Stabilization::pseudo_time;
  std::string krylov = "gmres";
  std::string preconditioner = "amg";
  std::optional<double> linear_tolerance;  // Residual reduction asked of each linear solve.
  AmgChoices amg;
  LinearChoices linear;

  bool has_multigrid() const { return preconditioner == "amg"; }
  // Whether the iteration's policy sets how closely each step is solved for. That needs the
  // multigrid: other preconditioners leave smooth errors for last.
  bool solves_loosely() const { return has_multigrid() && !linear_tolerance; }
};

enum class TimeScheme { bdf2, euler };

struct TimeSettings {
  double step = 1;  // The longest, if it follows a Courant number.
  double end = 1;
  TimeScheme scheme = TimeScheme::bdf2;
  std::optional<double> courant;
};

struct Probe {
  std::string name;
  std::string origin;
  Vec3 position;
};

struct Line {
  std::string name;
  std::string origin;
  Vec3 from;
  Vec3 to;
  int n_points = 100;
};

struct SliceSettings {
  std::string name;
  std::string origin;
  Vec3 point;
  Vec3 normal;  // Of unit length.
};

// The force and moment on some boundaries, over rho speed^2 area / 2.
struct CoefficientSettings {
  std::string name;
  std::string origin;
  std::vector<std::string> boundaries;  // Names or globs.
  double speed = 1;
  double area = 1;
  Vec3 drag;  // Directions, of unit length.
  Vec3 lift;
  double length = 1;
  Vec3 centre;
};

struct CheckpointSettings {
  double seconds = 600;
  std::optional<int> every;  // Iterations, or steps.
};

struct OutputSettings {
  std::vector<Probe> probes;
  std::vector<Line> lines;
  std::vector<SliceSettings> slices;
  std::vector<CoefficientSettings> coefficients;
  bool diagnostics = false;
  std::string prisms = "wedges";
  std::string linear_system = "none";
  CheckpointSettings checkpoint;
  // For a transient run.
  std::optional<double> interval;
  std::vector<std::string> fields;  // All, if empty.
  std::optional<double> average_from;
};

// How a vector was written, which can be judged only once the mesh's dimension is known.
struct VectorUse {
  std::string origin;
  bool fits_2d;
  bool fits_3d;
  bool fits_axisymmetric = fits_2d;
};

struct Case {
  std::string name;  // The file's name without its extension.
  std::string file;  // As the user gave it, for messages.
  MeshSource mesh;
  Fluid fluid;
  std::optional<VectorFormula> body_force;
  Equations equations = Equations::navier_stokes;
  AnyPlugin turbulence;  // A Closure, or none.
  std::optional<Heat> heat;
  std::vector<PassiveScalar> scalars;
  std::vector<Boundary> boundaries;
  std::vector<ZoneSettings> zones;
  std::vector<TurningZone> rotors;  // Those of them that turn.
  InitialField initial;
  Schemes schemes;
  SolverSettings solver;
  std::optional<TimeSettings> time;
  OutputSettings output;
  Fields fields;
  AnyPlugin plain_wall;  // The condition of the walls that no entry names.
  std::vector<VectorUse> vectors;
  std::vector<std::string> unused_parameters;
  // Of settings that have no effect at all, and of those that have none on the case's own method.
  std::vector<std::string> warnings;
  std::vector<std::string> method_warnings;
  std::string text;                   // The YAML that was read,
  std::vector<std::string> settings;  // and what --set changed in it.
};

// Those of the zones that are solid. The first is the mesh's material 1.
std::vector<const ZoneSettings*> solid_zones(const Case& setup);

// The temperature, if the case has one, and its passive scalars.
std::vector<std::string> carried_names(const Case& setup);

// What a Boundary or the InitialField gives for one of those, or null.
template <class Owner>
const Formula* given_value(const Owner& owner, const std::string& name) {
  if (name == "temperature") return owner.temperature ? &*owner.temperature : nullptr;
  const auto entry = owner.scalars.find(name);
  return entry == owner.scalars.end() ? nullptr : &entry->second;
}

// Whether a name is that pattern, or fits it as a glob.
bool matches(const std::string& pattern, const std::string& name);

// The entry of `boundaries` for a mesh boundary: an exact name wins over a glob, and the glob with
// the most literal characters over the others, or else the first. Null if none.
const Boundary* find_boundary(const std::vector<Boundary>& boundaries, const std::string& name);
// Likewise for named interior faces, which no glob makes a baffle.
const Boundary* find_interior(const std::vector<Boundary>& boundaries, const std::string& name);

}  // namespace thalweg
