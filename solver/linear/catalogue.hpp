// The Krylov methods and the preconditioners for general saddle-point systems, by their names.
#pragma once

#include "linalg/krylov/krylov.hpp"
#include "linalg/saddle/saddle_system.hpp"
#include "solver/case/case.hpp"

namespace thalweg {

// Whether a Krylov method allows its preconditioner to vary from one iteration to the next.
bool is_flexible(const std::string& krylov);

// What a preconditioner shares with whoever solves with it.
struct SolveNotes {
  bool is_first_application = true;  // To be set before each solve.
  GlobalIndex n_velocity_iterations = 0;
  GlobalIndex n_pressure_iterations = 0;
  Index n_zero_pivots = 0;  // On this rank.
};

// Throws on all ranks if the method cannot work with the chosen preconditioner.
template <class T>
std::unique_ptr<KrylovMethod<T>> make_krylov(const SolverSettings& settings);

// Keeps references to `system` and `notes`. Collective.
Inverse make_preconditioner(const SaddleSystem& system, const SolverSettings& settings,
                            SolveNotes& notes);

// Whether a preconditioner reads the mass matrices or the operators on the pressure.
bool uses_pressure_operators(const std::string& preconditioner);

}  // namespace thalweg
