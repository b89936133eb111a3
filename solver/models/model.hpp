#pragma once

#include <span>
#include <vector>

#include "mesh/core/submesh.hpp"
#include "solver/core/values.hpp"
#include "solver/fv/scales.hpp"
#include "solver/fv/step_control.hpp"
#include "solver/fv/transport.hpp"
#include "solver/terms/terms.hpp"

namespace thalweg {

// What turbulence needs to know of buoyancy.
struct Stratification {
  double instability;  // beta g . grad(T) / Pr_t, which is -N^2 / Pr_t.
  double tilting;      // -2 beta g . S grad_h(T) / Pr_t, of the horizontal gradient.
  double strain;       // |S|
};

// The temperature in solids, by the cells and faces of the whole mesh.
class SolidTemperature {
 public:
  virtual ~SolidTemperature() = default;
  virtual double in_cell(Index cell, Vec4 displacement) const = 0;
  // These two are for a face whose owner is solid.
  virtual double on_face(Index face) const = 0;
  virtual double heat_flow(Index face) const = 0;  // Out of the owner.
};

// What models tell each other and the iteration.
struct Properties {
  double time = 0;
  Array<float>
      wave_frequency;     // As StepControl::frequency, for the next step of the flow; or empty.
  Vec4 wave_direction{};  // Likewise.
  // By cell, or empty: the change in pressure that balances the models' step, as far as is known.
  Array<double> pressure_shift;
  const Array<double>* temperature = nullptr;
  const SolidTemperature* solids = nullptr;
  Array<Stratification> stratification;  // By cell, or empty.
  // Likewise. A closure that needs them finds them, unless they are given.
  Array<double> wall_distances;
};

// What a model is built from. All of it outlives the model.
template <int D>
struct ModelContext {
  const Case& setup;
  const FlowEquations<D>& flow;
  const Scales& scales;
  Properties& properties;
  const Mesh& whole;          // With the solids, if there are any.
  const Submesh* fluid_part;  // Of that; null if it is all.

  Carrier carrier() const {
    return {flow.mass_fluxes(), flow.inputs.time, flow.density, setup.time.has_value(),
            &flow.inputs.viscosity};
  }
};

// A field that has a time derivative, by its name in a checkpoint.
struct Unknown {
  std::string name;
  TimeLevels levels;
  Index n_cells;         // It lives on so many of the whole mesh's cells,
  Index first_cell = 0;  // from this one on.
};

// Physics beside momentum and continuity, with or without unknowns of its own. Its operations are
// collective, but for the queries at the end.
class Model {
 public:
  virtual ~Model() = default;

  virtual void add_terms(Terms& /*terms*/) const {}
  // Once the scales are known.
  virtual void initialize() {}
  // Takes what it finds of its fields.
  virtual void load(const SavedState& /*start*/) {}
  // Likewise from a guess, which must not decide what the equations leave free.
  virtual void take_guess(const SavedState& guess) { load(guess); }
  virtual void list_unknowns(std::vector<Unknown>& /*unknowns*/) {}
  virtual void follow_time() {}  // Evaluates the case's formulas at the properties' time.

  // The stages of an evaluation, in order.
  virtual void apply_wall_law(Viscosity& /*viscosity*/) {}  // From the state alone.
  virtual void update_gradients() {}                        // After the flow's.
  virtual void set_viscosity(Viscosity& /*viscosity*/) {}   // Before the flow's residual.
  virtual void update_residual(std::vector<NamedValue>& /*residuals*/) {}

  virtual void release_gradients() {}  // Until the next evaluation.

  // Whether the viscosity that it sets depends on the unknowns of any model.
  virtual bool viscosity_follows_models() const { return false; }
  virtual bool wall_law_follows_models() const { return false; }  // Likewise, its shear.

  // Steps are dimensionless, and start from the state last saved.
  virtual int unknowns_per_cell() const { return 0; }
  virtual Index n_other_unknowns() const { return 0; }  // They follow those of the fluid's cells.
  virtual double longest_step() const { return 1; }  // In any cell, or else the largest excursion.
  // How far a cell's unknowns have strayed from what the case would suggest, in the unit of steps.
  virtual double excursion(Index /*cell*/) const { return 0; }
  virtual double largest_excursion() const { return 0; }  // On this rank.
  virtual void save() {}
  virtual void prepare(const StepControl& /*control*/) {}
  // Finds a step, and says how much each of its entries matters to the flow, from 0 to 1.
  virtual void correct(std::span<float> /*step*/, std::span<float> /*weights*/) {}
  // Shortens what is too long in the step, and takes it.
  virtual void move(std::span<float> /*step*/) {}

  // A steady state may be one that no real flow would keep. Then this disturbs the model's
  // unknowns, and returns true.
  virtual bool disturb() { return false; }
  // What is doubtful about the last state of a run.
  virtual std::vector<std::string> doubts() const { return {}; }

  virtual std::vector<std::string> scalar_names() const { return {}; }
  virtual void append_scalars(Index /*cell*/, Vec4 /*displacement*/,
                              std::vector<double>& /*values*/) const {}
  // As in FlowSolver::residual_fields.
  virtual void append_residuals(std::vector<CellField>& /*fields*/) const {}
  // On a boundary face or that of a seam: the temperature or passive scalar, if it has one.
  virtual void append_carried(Index /*face*/, std::vector<double>& /*values*/) const {}
  virtual void add_heat(Index /*face*/, FaceValues& /*values*/) const {}
  // Of its set-up; the same on every rank.
  virtual std::vector<std::string> take_warnings() { return {}; }
};

}  // namespace thalweg
