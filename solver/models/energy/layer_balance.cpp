#include "solver/models/energy/layer_balance.hpp"

#include "linalg/dense.hpp"
#include "solver/fv/convection.hpp"

namespace thalweg {
namespace {

constexpr int n_hats = 24;
constexpr std::ptrdiff_t matrix_size = std::ptrdiff_t{n_hats} * n_hats;
constexpr std::ptrdiff_t system_size =
    matrix_size + n_hats;              // By columns; the last is the right side.
constexpr double kept_inertia = 1e-4;  // It holds hats that no cell tells apart.
constexpr double shift_share = 0.15;   // More would pass the flow's unrest on to the mean.

// The two hats that are not zero at a level.
struct Hats {
  explicit Hats(float level)
      : first(static_cast<int>(level)), upper(level - static_cast<float>(first)) {}
  double operator[](int k) const { return k == 0 ? 1 - upper : upper; }

  int first;
  double upper;
};

}  // namespace

template <int D>
LayerBalance<D>::LayerBalance(const ScalarTransport<D, 1>& temperature, const Vec3& gravity)
    : temperature_(temperature),
      stencil_(temperature.support.stencil),
      levels_(stencil_.n_total_cells()) {
  const Mesh& mesh = stencil_.mesh;
  ScalarBounds heights;
  for (Index cell = 0; cell < mesh.n_cells; ++cell)
    heights.include(dot(mesh.cell_centre[cell], gravity));
  heights.join(mesh.communicator());
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const double rise = dot(mesh.cell_centre[cell], gravity) - heights.low;
    levels_[cell] =
        rise > 0 ? static_cast<float>((n_hats - 1.001) * rise / (heights.high - heights.low)) : 0;
  }
  mesh.halo.exchange(levels_);
}

template <int D>
std::vector<double> LayerBalance<D>::assemble(const Array<PseudoInertia>& inertias,
                                              std::span<const float> step) const {
  const Mesh& mesh = stencil_.mesh;
  const Array<double>& fluxes = temperature_.carrier.mass_fluxes;
  std::vector<double> systems(mesh.n_regions * system_size, 0.0);
  const auto entry = [&](Index cell, int row, int column) -> double& {
    return systems[mesh.cell_region[cell] * system_size + column * std::ptrdiff_t{n_hats} + row];
  };
  const auto add = [&](Index cell, Index column, double coefficient) {
    const Hats own(levels_[cell]), other(levels_[column]);
    for (int k = 0; k < 4; ++k)
      entry(cell, own.first + k / 2, other.first + k % 2) +=
          coefficient * own[k / 2] * other[k % 2];
  };
  Array<double> diagonal(mesh.n_cells, 0.0);
  const auto couple = [&](Index cell, Index other, double coefficient) {
    diagonal[cell] += coefficient;
    add(cell, other, -coefficient);
  };
  for (Index f = 0; f < mesh.n_interior_faces; ++f) {
    const InteriorFace face = stencil_.faces[f];
    const double diffusive = temperature_.face_diffusivity(face) * face.conductance;
    couple(face.owner, face.neighbour, upwind_coefficient(diffusive, fluxes[f]));
    if (face.neighbour < mesh.n_cells)
      couple(face.neighbour, face.owner, upwind_coefficient(diffusive, -fluxes[f]));
  }
  for (Index b = 0; b < size_of(stencil_.boundary); ++b)
    diagonal[stencil_.boundary[b].cell] +=
        upwind_coefficient(temperature_.boundary[b].coefficient, fluxes[mesh.n_interior_faces + b]);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const auto [of_waves, other] = inertias[cell];
    add(cell, cell, diagonal[cell] + other);
    const Hats own(levels_[cell]);
    for (int k = 0; k < 2; ++k) {
      entry(cell, own.first + k, own.first + k) +=
          own[k] * (kept_inertia * of_waves + 1e-9 * diagonal[cell]);
      entry(cell, own.first + k, n_hats) += own[k] * of_waves * step[cell];
    }
  }
  mesh.communicator().sum(systems);
  return systems;
}

template <int D>
void LayerBalance<D>::complete(const Array<PseudoInertia>& inertias, const Array<double>& sources,
                               double unit, std::span<float> step) const {
  const Mesh& mesh = stencil_.mesh;
  const std::vector<double> systems = assemble(inertias, step);
  std::vector<std::array<double, n_hats>> changes(mesh.n_regions);
  for (int region = 0; region < mesh.n_regions; ++region) {
    const double* system = &systems[region * system_size];
    std::vector<double> matrix(system, system + matrix_size);
    for (std::ptrdiff_t k = 0; k < matrix_size; k += n_hats + 1) {
      if (matrix[k] == 0) matrix[k] = 1;
    }
    const std::vector<double> inverse = dense_inverse(std::move(matrix), n_hats);
    for (int k = 0; k < matrix_size; ++k)
      changes[region][k % n_hats] += inverse[k] * system[matrix_size + k / n_hats];
  }
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const Hats own(levels_[cell]);
    const double* change = &changes[mesh.cell_region[cell]][own.first];
    step[cell] += static_cast<float>(own[0] * change[0] + own[1] * change[1]);
  }
  shift_mean(sources, unit, step);
}

// The other inertia still holds back the mean temperature of a closed room. So it takes a share of
// the uniform shift that would close the balance of heat.
template <int D>
void LayerBalance<D>::shift_mean(const Array<double>& sources, double unit,
                                 std::span<float> step) const {
  const Mesh& mesh = stencil_.mesh;
  enum { gain, conductance, flow, n_sums };
  std::vector<double> sums(n_sums * mesh.n_regions, 0.0);
  const auto sums_at = [&](Index cell) { return &sums[n_sums * mesh.cell_region[cell]]; };
  for (Index cell = 0; cell < mesh.n_cells; ++cell) sums_at(cell)[gain] += sources[cell];
  for (Index b = 0; b < size_of(stencil_.boundary); ++b) {
    const Index cell = stencil_.boundary[b].cell;
    const ScalarBoundary<double>& edge = temperature_.boundary[b];
    sums_at(cell)[gain] += edge.inflow(temperature_.value[cell] + unit * step[cell]);
    sums_at(cell)[conductance] += edge.coefficient;
    sums_at(cell)[flow] += std::abs(temperature_.carrier.mass_fluxes[mesh.n_interior_faces + b]);
  }
  mesh.communicator().sum(sums);
  for (Index cell = 0; cell < mesh.n_cells; ++cell) {
    const double* sum = sums_at(cell);
    if (sum[flow] > 0 || sum[conductance] == 0) continue;
    step[cell] += static_cast<float>(shift_share * sum[gain] / (sum[conductance] * unit));
  }
}

template class LayerBalance<2>;
template class LayerBalance<3>;

}  // namespace thalweg
