// What a solver gives out and takes up, in SI units.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "linalg/array.hpp"
#include "linalg/types.hpp"
#include "mesh/core/vec3.hpp"

namespace thalweg {

struct NamedValue {
  std::string name;
  double value;
};

// A field on the owned cells.
struct CellField {
  std::string name;
  int n_components;
  Array<double> values;

  // A scalar's value, or a vector's length.
  double size_in(Index cell) const {
    const double* value = &values[static_cast<std::size_t>(cell) * n_components];
    return n_components == 3 ? norm({value[0], value[1], value[2]}) : value[0];
  }
};

// What a solver needs to go on where another left off.
struct SavedState {
  std::vector<NamedValue> numbers;     // The same on every rank.
  std::vector<CellField> cell_arrays;  // Among them the solved fields, as in cell_fields().
  std::vector<CellField> face_arrays;  // On all faces, with the sign of a flux out of the owner.
  // It is that of a case with other values: for a steady run only a guess, with which the limit on
  // iterations begins anew.
  bool is_guess = false;

  std::optional<double> number(const std::string& name) const {
    for (const NamedValue& entry : numbers) {
      if (entry.name == name) return entry.value;
    }
    return std::nullopt;
  }
};

// The array of that name, or null.
const Array<double>* find_array(const std::vector<CellField>& arrays, const std::string& name);

// The flow at a point.
struct PointValues {
  Vec3 velocity;
  double pressure = 0;
  std::vector<double> scalars;  // In the order of FlowSolver::scalar_names().
};

// The flow on a boundary face. The fluid's force on it is pressure * face_area + viscous_force.
struct FaceValues {
  Vec3 velocity;
  double pressure = 0;
  double mass_flow = 0;  // Out of the domain.
  Vec3 viscous_force;
  double y_plus = 0;          // On walls.
  double askew = 0;           // On turbulent walls: from 0 where the cells lie in layers to 1.
  double heat_flow = 0;       // Out of the domain: conducted, and carried as enthalpy.
  double conducted_heat = 0;  // Into the domain.
  double pressure_rise = 0;   // Across an interior face, whose `pressure` is the mean of its sides.
  bool is_wetted = true;      // Else it is a solid's, and has heat alone.

  // In Pa, on a face of that area vector.
  Vec3 shear_on(const Vec3& face_area) const {
    const double area = std::max(norm(face_area), 1e-300);
    const Vec3 normal = face_area / area;
    return (viscous_force - dot(viscous_force, normal) * normal) / area;
  }
};

}  // namespace thalweg
