#include "solver/nonlinear/time_march.hpp"

#include <cstring>

#include "linalg/error.hpp"
#include "linalg/timings.hpp"

namespace thalweg {
namespace {

constexpr double fastest_growth = 1.2;  // Of a step that follows the Courant number.
// BDF2 is unstable where steps keep growing by more than 1 + sqrt(2).
constexpr double largest_ratio = 2.4;
// Of the second-order term of a step's first guess to the first-order one. A larger one is noise.
constexpr double largest_bend = 0.25;
// A matrix serves until velocity or inertia has changed by such a share, or for so many steps.
constexpr double drift_of_matrix = 0.1;
constexpr double lifetime_of_matrix = 20;

// A checkpoint holds four numbers for each cell of the whole mesh, whatever the unknown's width.
CellField as_cell_field(const Unknown& unknown, const char* suffix, std::span<const double> level,
                        const Mesh& whole) {
  CellField field{unknown.name + suffix, 4,
                  Array<double>(4 * static_cast<std::size_t>(whole.n_cells), 0.0)};
  const std::size_t width = unknown.levels.width;
  for (std::size_t cell = 0; cell < static_cast<std::size_t>(unknown.n_cells); ++cell)
    std::copy_n(&level[width * cell], width, &field.values[4 * (unknown.first_cell + cell)]);
  return field;
}

// Whether the array was there, and of the right size.
bool copy_cells(const Array<double>* values, const Mesh& whole, const Unknown& unknown,
                std::span<double> level) {
  if (values == nullptr || size_of(*values) != 4 * whole.n_cells) return false;
  const std::size_t width = unknown.levels.width;
  for (std::size_t cell = 0; cell < static_cast<std::size_t>(unknown.n_cells); ++cell)
    std::copy_n(&(*values)[4 * (unknown.first_cell + cell)], width, &level[width * cell]);
  return true;
}

// Between the fluid's faces and the whole mesh's.
Array<double> on_whole_mesh(std::span<const double> values, const std::optional<Submesh>& fluid) {
  if (!fluid) return {values.begin(), values.end()};
  Array<double> all(fluid->own_face.size(), 0.0);
  for (std::size_t f = 0; f < values.size(); ++f) all[fluid->whole_face[f]] = values[f];
  return all;
}
Array<double> on_fluid(const Array<double>& all, const std::optional<Submesh>& fluid) {
  if (!fluid) return all;
  Array<double> values;
  for (const Index f : fluid->whole_face) values.push_back(all[f]);
  return values;
}

// The first field's defects are those of a steady state, whose mobility knows no inertia. Where its
// pressure is out of balance in fluid nearly at rest, they would be a huge flow.
template <int D>
void bound_first_defects(Problem<D>& problem) {
  const Mesh& mesh = problem.stencil.mesh;
  Array<double> flows(mesh.n_total_cells());
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    flows[cell] = problem.flow.throughflow(cell) / problem.flow.density;
  mesh.halo.exchange(flows);
  const std::span<double> defects = problem.defect_levels().now;
  for (Index f = 0; f < mesh.n_faces(); ++f) {
    const Index other = f < mesh.n_interior_faces ? mesh.neighbour[f] : mesh.owner[f];
    const double most = std::min(flows[mesh.owner[f]], flows[other]);
    defects[f] = std::clamp(defects[f], -most, most);
  }
}

}  // namespace

template <int D>
TimeMarch<D>::TimeMarch(const Case& setup, const Mesh& mesh, const MovingMesh* moving,
                        std::unique_ptr<Stage<D>>& stage)
    : setup_(setup),
      settings_(*setup.time),
      mesh_(mesh),
      moving_(setup.rotors.empty() ? nullptr : moving),
      stage_(stage) {
  if (moving_ == nullptr) stage->iteration->fix_structure(1 / settings_.step);
}

template <int D>
double TimeMarch<D>::choose_step() const {
  double step = settings_.step;
  const double remaining = settings_.end - time_;
  if (settings_.courant) {
    const FlowEquations<D>& flow = stage_->problem.flow;
    double rate = 0;
    for (Index cell = 0; cell < flow.stencil.n_cells(); ++cell) {
      rate = std::max(rate, flow.throughflow(cell) / (flow.density * mesh_.cell_volume[cell]));
    }
    step = std::min(step, *settings_.courant / mesh_.communicator().max(rate));
    if (last_step_ > 0) step = std::min(step, fastest_growth * last_step_);
    if (remaining > (1 + slack) * step && remaining < 2 * step) step = remaining / 2;
  }
  return remaining < (1 - slack) * step ? remaining : step;
}

// What the parabola through the last three levels adds to the line through the last two. It is
// zero for velocity or pressure where that changes too roughly to be foreseen, or hardly at all.
template <int D>
Array<State<D>> TimeMarch<D>::bend_of_guess(double step) const {
  if (step_before_ == 0 || step > largest_ratio * last_step_) return {};
  const FlowEquations<D>& flow = stage_->problem.flow;
  const PastLevels<State<D>>& past = flow.inputs.past;
  const double reach = step * (step + last_step_) / (last_step_ + step_before_);
  Array<State<D>> bend(flow.stencil.n_cells());
  Vec4 slopes{}, bends{};
  for (Index cell = 0; cell < flow.stencil.n_cells(); ++cell) {
    const Vec4 slope = (flow.inputs.state[cell] - past.old[cell]).lanes / last_step_;
    bend[cell].lanes = reach * (slope - (past.old[cell] - past.older[cell]).lanes / step_before_);
    slopes += magnitudes(slope);
    bends += magnitudes(bend[cell].lanes);
  }
  const Vec4 ones{1, 1, 1, 1};
  const Vec4 excess = bends - largest_bend * step * slopes;
  std::array sums{sum_of<D>(excess), excess[D]};
  mesh_.communicator().sum(sums);
  const Vec4 share = State<D>::of(sums[0] < 0 ? ones : Vec4{}, sums[1] < 0 ? 1 : 0).lanes;
  for (State<D>& value : bend) value.lanes *= share;
  return bend;
}

template <int D>
void TimeMarch<D>::begin_step() {
  const double step = choose_step();
  double ratio = last_step_ > 0 ? step / last_step_ : 0;
  if (ratio > largest_ratio) ratio = 0;
  const Array<State<D>> bend = bend_of_guess(step);
  if (last_step_ == 0) bound_first_defects(stage_->problem);
  if (moving_ != nullptr) {
    SavedState levels;
    save_levels(levels);
    move_mesh(time_ + step);
    load_levels(levels);
  }
  time_ += step;
  step_before_ = std::exchange(last_step_, step);
  stage_->problem.begin_step(
      time_, TimeWeights::of_step(step, settings_.scheme == TimeScheme::bdf2 ? ratio : 0), ratio);
  for (Index cell = 0; cell < size_of(bend); ++cell)
    stage_->problem.inputs.state[cell] += bend[cell];
  if (!stage_->iteration) stage_->iteration.emplace(stage_->problem);
  if (stage_->iteration->has_replaced_matrix()) basis_.reset();
  stage_->iteration->start(Start::time_step);
  if (moving_ == nullptr && stage_->iteration->can_share_matrix()) share_matrix();
}

template <int D>
bool TimeMarch<D>::is_outworn(const MatrixBasis& basis) const {
  const FlowEquations<D>& flow = stage_->problem.flow;
  if (std::abs(flow.inputs.time.now - basis.inertia) > drift_of_matrix * basis.inertia ||
      time_ - basis.time > (lifetime_of_matrix - 0.5) * last_step_) {
    return true;
  }
  const Array<double>& then = basis.unknowns.front().values;
  double excess = 0;
  for (Index cell = 0; cell < flow.stencil.n_cells(); ++cell) {
    for (int k = 0; k < D; ++k) {
      const double now = flow.inputs.state[cell].velocity()[k];
      excess += std::abs(now - then[4 * cell + k]) - drift_of_matrix * std::abs(now);
    }
  }
  return mesh_.communicator().sum(excess) > 0;
}

template <int D>
void TimeMarch<D>::share_matrix() {
  Problem<D>& problem = stage_->problem;
  if (!basis_ || is_outworn(*basis_)) {
    MatrixBasis& basis = basis_.emplace(MatrixBasis{time_, problem.inputs.time.now});
    for (const Unknown& unknown : problem.unknowns())
      basis.unknowns.push_back(as_cell_field(unknown, ".matrix", unknown.levels.now, mesh_));
    basis.defect_memory.resize(problem.stencil.mesh.n_faces());
    for (Index f = 0; f < size_of(basis.defect_memory); ++f)
      basis.defect_memory[f] = problem.inputs.past_defects.memory(problem.inputs.time, f);
    stage_->iteration->prepare_shared_matrix();
  }
  stage_->iteration->use_shared_matrix();
}

template <int D>
void TimeMarch<D>::save_basis(SavedState& saved) const {
  if (!basis_ || stage_->iteration->has_replaced_matrix()) return;
  saved.numbers.push_back({"matrix_time", basis_->time});
  saved.numbers.push_back({"matrix_inertia", basis_->inertia});
  for (const CellField& unknown : basis_->unknowns) saved.cell_arrays.push_back(unknown);
  saved.face_arrays.push_back(
      {"flux_defect.matrix", 1, on_whole_mesh(basis_->defect_memory, stage_->problem.fluid_part)});
}

// Overwrites the present level. A checkpoint need not hold a basis; the next step then makes one.
template <int D>
void TimeMarch<D>::restore_basis(const SavedState& saved) {
  Problem<D>& problem = stage_->problem;
  const auto time = saved.number("matrix_time");
  const auto inertia = saved.number("matrix_inertia");
  const Array<double>* memory = find_array(saved.face_arrays, "flux_defect.matrix");
  bool is_whole = time && inertia && memory != nullptr && size_of(*memory) == mesh_.n_faces();
  for (const Unknown& unknown : problem.unknowns()) {
    is_whole &= copy_cells(find_array(saved.cell_arrays, unknown.name + ".matrix"), mesh_, unknown,
                           unknown.levels.now);
  }
  if (mesh_.communicator().any(!is_whole) || !time || !inertia || memory == nullptr) return;
  const double present = std::exchange(time_, *time);
  const TimeWeights weights = std::exchange(problem.inputs.time, {.now = *inertia, .old = 1});
  problem.inputs.past_defects.old = problem.inputs.past_defects.older =
      on_fluid(*memory, problem.fluid_part);
  problem.set_time(time_);
  problem.evaluate();
  share_matrix();
  problem.inputs.time = weights;
  time_ = present;
}

template <int D>
void TimeMarch<D>::undo_step() {
  time_ -= last_step_;
  step_before_ = 0;
  for (const Unknown& unknown : stage_->problem.unknowns())
    std::ranges::copy(unknown.levels.old, unknown.levels.now.begin());
  stage_->iteration->evaluate();
}

template <int D>
void TimeMarch<D>::move_mesh(double time) {
  const ScopedTimer timer("move mesh");
  const Scales scales = stage_->problem.scales;
  const Controls controls = stage_->problem.controls;
  const double viscosity = stage_->problem.inputs.viscosity.typical;
  stage_.reset();
  stage_ = std::make_unique<Stage<D>>(setup_, moving_->at_time(time), time);
  stage_->problem.scales = scales;
  stage_->problem.controls.take(controls);
  stage_->problem.inputs.viscosity.typical = viscosity;
  stage_->problem.initialize_models();
}

// The pieces of sliding faces are new at every step, and start without a history.
template <int D>
Array<double> TimeMarch<D>::renumbered(std::span<const double> values, const Mesh& from,
                                       const Mesh& to) const {
  if (from.face_id.empty()) return {values.begin(), values.end()};
  Index n_ids = 0;
  for (const Index id : from.face_id) n_ids = std::max(n_ids, id + 1);
  Array<double> by_id(n_ids, 0.0);
  for (Index f = 0; f < from.n_faces(); ++f) {
    if (from.face_id[f] >= 0) by_id[from.face_id[f]] = values[f];
  }
  Array<double> result(to.n_faces(), 0.0);
  for (Index f = 0; f < to.n_faces(); ++f) {
    if (to.face_id[f] >= 0) result[f] = by_id[to.face_id[f]];
  }
  return result;
}

template <int D>
void TimeMarch<D>::save(SavedState& saved) const {
  saved.numbers.push_back({"time", time_});
  saved.numbers.push_back({"last_step", last_step_});
  save_levels(saved);
  save_basis(saved);
  if (step_before_ == 0) return;
  saved.numbers.push_back({"step_before", step_before_});
  const Unknown flow = stage_->problem.unknowns()[0];
  saved.cell_arrays.push_back(as_cell_field(flow, ".older", flow.levels.older, mesh_));
}

template <int D>
void TimeMarch<D>::save_levels(SavedState& saved) const {
  Problem<D>& problem = stage_->problem;
  for (const Unknown& unknown : problem.unknowns()) {
    saved.cell_arrays.push_back(as_cell_field(unknown, ".now", unknown.levels.now, mesh_));
    saved.cell_arrays.push_back(as_cell_field(unknown, ".old", unknown.levels.old, mesh_));
  }
  const TimeLevels defects = problem.defect_levels();
  for (const auto& [name, level] :
       {std::pair{"flux_defect.now", defects.now}, {"flux_defect.old", defects.old}})
    saved.face_arrays.push_back(
        {name, 1, renumbered(on_whole_mesh(level, problem.fluid_part), problem.whole, mesh_)});
}

template <int D>
const Array<double>& TimeMarch<D>::required(const std::vector<CellField>& arrays,
                                            const std::string& name, Index size) const {
  const Array<double>* values = find_array(arrays, name);
  if (!mesh_.communicator().any(values == nullptr || size_of(*values) != size)) return *values;
  throw Error(Fault::input,
              fmt::format("{}: the checkpoint holds no '{}', so it is of a case with other "
                          "models; start from it with initial.from instead",
                          setup_.file, name),
              true);
}

template <int D>
void TimeMarch<D>::load_levels(const SavedState& saved) {
  Problem<D>& problem = stage_->problem;
  const TimeLevels defects = problem.defect_levels();
  for (const std::string suffix : {".now", ".old"}) {
    const auto level_of = [&](const TimeLevels& levels) {
      return suffix == ".now" ? levels.now : levels.old;
    };
    for (const Unknown& unknown : problem.unknowns()) {
      copy_cells(&required(saved.cell_arrays, unknown.name + suffix, 4 * mesh_.n_cells), mesh_,
                 unknown, level_of(unknown.levels));
    }
    const Array<double>& faces =
        required(saved.face_arrays, "flux_defect" + suffix, mesh_.n_faces());
    std::ranges::copy(on_fluid(renumbered(faces, mesh_, problem.whole), problem.fluid_part),
                      level_of(defects).begin());
  }
}

// The evaluation is for the results; it lacks the time step, and so gives other defects.
template <int D>
bool TimeMarch<D>::restore(const SavedState& saved) {
  if (!saved.number("last_step")) return false;
  if (setup_.turbulence) {
    for (const FieldInfo& field : setup_.turbulence->fields())
      required(saved.cell_arrays, field.name, mesh_.n_cells);
  }
  time_ = saved.number("time").value_or(0);
  last_step_ = *saved.number("last_step");
  if (moving_ != nullptr && time_ > 0) move_mesh(time_);
  if (moving_ == nullptr && stage_->iteration->can_share_matrix()) restore_basis(saved);
  load_levels(saved);
  stage_->problem.set_time(time_);
  const std::span<double> defects = stage_->problem.defect_levels().now;
  const Array<double> loaded(defects.begin(), defects.end());
  if (!stage_->iteration) stage_->iteration.emplace(stage_->problem);
  stage_->iteration->evaluate();
  std::ranges::copy(loaded, defects.begin());
  const Unknown flow = stage_->problem.unknowns()[0];
  const bool has_older =
      copy_cells(find_array(saved.cell_arrays, "flow.older"), mesh_, flow, flow.levels.older);
  if (!mesh_.communicator().any(!has_older)) step_before_ = saved.number("step_before").value_or(0);
  return true;
}

template class TimeMarch<2>;
template class TimeMarch<3>;

}  // namespace thalweg
