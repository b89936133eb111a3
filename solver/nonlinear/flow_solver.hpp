#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mesh/core/mesh.hpp"
#include "solver/case/case.hpp"
#include "solver/core/values.hpp"

namespace thalweg {

class MovingMesh;

enum class Status { running, converged, settled, finished, stopped, diverged };

// Where the iteration stands; the same on every rank.
struct Progress {
  Status status = Status::running;
  double time = 0;
  int steps = 0;              // In time.
  int iterations = 0;         // Over all steps.
  int coarse_iterations = 0;  // On the coarser meshes that the first began with.
  GlobalIndex linear_iterations = 0;
  std::vector<NamedValue> residuals;  // momentum, continuity, then those of the models.
  double step_size = 0;  // Of the last iteration: its root mean square, relative to the field.
  double inverse_courant = 0;  // Of its pseudo-time step.
  int rejected_steps = 0;
  std::string divergence;  // When diverged: the field, iteration and position.
  std::optional<Vec3> divergence_position;
};

// The solution of one case on one rank's part of the mesh. Creating it and `iterate` are
// collective; the queries are local and describe the state that `progress` does.
class FlowSolver {
 public:
  // Keeps references to both arguments. Every patch must have an entry in the case's boundaries.
  // The initial field's residuals are evaluated, so the result may be converged already.
  // `start` is what `save` gave, or else has only some of the solved fields.
  // A case with zones or sliding pairs needs `moving`; `mesh` is that at time zero, and so are the
  // faces of a saved state.
  static std::unique_ptr<FlowSolver> create(const Case& setup, const Mesh& mesh,
                                            const SavedState* start = nullptr,
                                            const MovingMesh* moving = nullptr);
  virtual ~FlowSolver() = default;

  // One outer iteration, or one whole step in time. After a divergence the state is the last good
  // one.
  virtual void iterate() = 0;
  // Stops a steady run that is still running, with the warnings of its end. Collective.
  virtual void end() = 0;
  virtual const Progress& progress() const = 0;
  // Where the mesh now is. The queries count its faces.
  virtual const Mesh& mesh() const = 0;
  // Warnings that arose since the last call; the same on every rank.
  virtual std::vector<std::string> take_warnings() = 0;
  // What holds the mass flow through a periodic pair, per volume.
  virtual Vec3 driving_force() const = 0;
  // The largest speed in the field or on its boundaries.
  virtual double reference_speed() const = 0;

  virtual SavedState save() const = 0;
  // velocity, pressure, then the scalars.
  virtual std::vector<CellField> cell_fields() const = 0;
  virtual std::vector<std::string> scalar_names() const = 0;
  // By equation, each cell's part of the residual in `progress`.
  virtual std::vector<CellField> residual_fields() const = 0;
  // The sum of the momentum residual, as a vector, on its scale: what would move the fluid as a
  // whole. Collective.
  virtual double net_force() const = 0;
  // The linear reconstruction of an owned cell at a position.
  virtual PointValues values_at(Index cell, const Vec3& position) const = 0;
  // For any face, as its owner sees it.
  virtual FaceValues face_values(Index face) const = 0;
  // There too: the temperature, if any, and the passive scalars, as in carried_names().
  virtual std::vector<double> carried_values(Index face) const = 0;
  // The names and texts of the coupled system's Matrix Market files, on the root. Collective.
  virtual std::vector<std::pair<std::string, std::string>> linear_system() const = 0;
};

}  // namespace thalweg
