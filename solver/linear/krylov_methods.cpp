#include "linalg/krylov/bicgstab.hpp"
#include "linalg/krylov/gcr.hpp"
#include "linalg/krylov/idr.hpp"
#include "solver/linear/catalogue.hpp"

namespace thalweg {
namespace {

// Why the preconditioner is not the same linear operator in every iteration, if it is not.
const char* cause_of_variation(const SolverSettings& settings) {
  if (settings.preconditioner == "hsimpler") return "hsimpler changes after its first iteration";
  if (settings.has_multigrid() && settings.amg.cycle == CycleType::k) {
    return "the K-cycle adapts to each residual";
  }
  if (settings.linear.velocity.tolerance || settings.linear.pressure.tolerance) {
    return "inner solves to a tolerance differ from one iteration to the next";
  }
  return nullptr;
}

}  // namespace

bool is_flexible(const std::string& krylov) {
  return krylov == "gmres" || krylov == "gcr" || krylov == "gmresr";
}

template <class T>
std::unique_ptr<KrylovMethod<T>> make_krylov(const SolverSettings& settings) {
  const std::string& name = settings.krylov;
  const LinearChoices& linear = settings.linear;
  const int restart = linear.restart.value_or(30);
  if (name == "gmres") return std::make_unique<Gmres<T>>(restart);
  if (name == "gcr") return std::make_unique<Gcr<T>>(restart);
  if (name == "gmresr") return std::make_unique<Gmresr<T>>(restart, linear.inner_steps);
  if (const char* cause = cause_of_variation(settings)) {
    throw unsuitable(fmt::format(
        "solver.krylov: {} needs a fixed preconditioner, but {}; use gmres, gcr or gmresr", name,
        cause));
  }
  if (name == "bicgstab") return std::make_unique<Bicgstab<T>>();
  if (name == "bicgstab-l") return std::make_unique<BicgstabL<T>>(linear.degree);
  if (name == "idr") return std::make_unique<Idr<T>>(linear.shadows);
  throw unsuitable(fmt::format("solver.krylov: there is no method '{}'", name));
}

template std::unique_ptr<KrylovMethod<float>> make_krylov(const SolverSettings&);
template std::unique_ptr<KrylovMethod<double>> make_krylov(const SolverSettings&);

}  // namespace thalweg
