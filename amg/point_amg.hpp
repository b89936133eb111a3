// Point-based aggregation multigrid with block ILU(0) smoothing (Engleder 2016, section 3.2): all
// unknowns of a cell coarsen together. With N = 1 it is the scalar method.
#pragma once

#include <memory>
#include <vector>

#include "amg/k_cycle.hpp"
#include "linalg/block/block_ilu.hpp"

namespace thalweg {

enum class Cycle {
  v,
  w,
  k  // Two coarse cycles, combined to minimize the coarse residual (Notay and Vassilevski 2008).
};

struct AmgSettings {
  int aggregate_size = 4;  // 2, 4 or 8.
  Cycle cycle = Cycle::w;
  int pre_sweeps = 1;
  int post_sweeps = 1;
  float damping = 1;  // Of the smoother.
  IluSettings ilu;
  bool is_symmetric = false;  // Positive definite too: the K-cycle then minimizes the energy.
};

template <int N>
class PointAmg final : public Preconditioner<float> {
 public:
  PointAmg(const BlockMatrix<N>& matrix, const AmgSettings& settings);
  ~PointAmg() override;

  void update() override;
  void update_finest();  // The coarse levels stay those of an earlier matrix.
  void rebuild() override;
  void apply(std::span<const float> b, std::span<float> x) override;

  // These need no new hierarchy. The cycle is W or K, as the settings' was.
  void set_cycle(Cycle cycle) { settings_.cycle = cycle; }
  void set_pre_sweeps(int count) { settings_.pre_sweeps = count; }

  int n_levels() const { return size_of(levels_); }

 private:
  struct Level;
  using Points = std::span<Point<N>>;
  using ConstPoints = std::span<const Point<N>>;

  void update_level(int depth);
  void cycle(int depth, ConstPoints b, Points x, bool from_zero);
  void solve_coarse(int depth);
  void accelerate(int depth);

  const BlockMatrix<N>& matrix_;
  AmgSettings settings_;
  LaggedSteps lagged_steps_;
  std::vector<std::unique_ptr<Level>> levels_;
};

}  // namespace thalweg
