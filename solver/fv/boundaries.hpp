// The case's boundary conditions, face by face.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "solver/fv/boundary_condition.hpp"
#include "solver/fv/stencil.hpp"

namespace thalweg {

class Boundaries {
 public:
  // Throws if a closed region cannot conserve mass. Collective.
  Boundaries(const Case& setup, const Stencil& stencil, double time);

  // Evaluates the case's values at another time. Collective.
  void set_time(double time);

  const FaceCondition& operator[](Index b) const { return faces_[b]; }
  const Boundary& entry(Index b) const { return *entries_[faces_[b].patch]; }
  const Boundary& entry_of(int patch) const { return *entries_[patch]; }
  template <class Holds>
  std::vector<Index> faces_where(Holds holds) const {
    std::vector<Index> found;
    for (Index b = 0; b < size_of(faces_); ++b) {
      if (holds(b)) found.push_back(b);
    }
    return found;
  }
  FaceSite site_of(Index b, double time) const;
  // Whether no boundary of a region fixes its pressure level.
  bool is_closed(Index region) const { return is_closed_[region] != 0; }
  // Whether a patch is an outlet whose pressure must follow from its mass flow.
  bool holds_flow(int patch) const { return holds_flow_[patch]; }
  // The state's pressure is relative to this, so that a high level costs no digits.
  double reference_pressure(Index region) const { return reference_pressures_[region]; }
  // This rank's share of the cells, one to a closed region, at which matrices hold the level.
  const std::vector<Index>& pinned_cells() const { return pinned_cells_; }
  double largest_speed() const { return largest_speed_; }
  double pressure_range() const { return pressure_range_; }
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

 private:
  FaceCondition condition(Index b, double time) const;
  double quadrature_error(Index b, double time) const;
  Index region_of(Index b) const { return stencil_.mesh.cell_region[stencil_.boundary[b].cell]; }
  void find_pressure_levels();
  void choose_pinned_cells();
  void measure_scales();
  void warn_of_crossing_walls();
  void balance_closed_regions(double time);
  void choose_leading_outlets();
  void check_held_flows(double time) const;
  void check_axis() const;
  std::vector<double> given_flows(Index region) const;  // By patch, out of it.
  [[noreturn]] void refuse_imbalance(const std::vector<double>& flows, const char* remedy) const;

  const Case& setup_;
  const Stencil& stencil_;
  std::vector<const Boundary*> entries_;  // By patch.
  std::vector<const BoundaryCondition*> conditions_;
  std::vector<double> patch_areas_;
  Array<FaceCondition> faces_;
  std::vector<bool> holds_flow_;
  std::vector<Index> led_regions_;  // As in choose_leading_outlets.
  std::vector<char> is_closed_;
  std::vector<double> reference_pressures_;
  std::vector<Index> pinned_cells_;
  double largest_speed_ = 0;
  double pressure_range_ = 0;
  bool has_reported_imbalance_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace thalweg
