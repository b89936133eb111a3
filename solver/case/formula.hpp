#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <string>

#include "mesh/core/vec3.hpp"

namespace thalweg {

class Profile;

constexpr std::size_t max_formula_length = 4000;

// A value of the case that may vary in space and time: a number, an expression in x y z t, or a
// column of a table. Copies are independent, but one object must not be evaluated by two threads
// at once, so each rank works on its own copy of the case.
class Formula {
 public:
  // With the flow, an expression may also use shear_rate and T. That of a curve uses t and flow,
  // which is given as x.
  enum class Variables { place_and_time, with_flow, of_curve };
  using Constants = std::map<std::string, double>;

  Formula(double value = 0);  // NOLINT(google-explicit-constructor): a number is a formula.
  // `origin` is "file:line:column: key", which starts every message about this value.
  Formula(const std::string& expression, std::string origin,
          Variables variables = Variables::place_and_time, const Constants& constants = {});
  Formula(std::shared_ptr<const Profile> profile, std::string origin);
  Formula(const Formula& other);
  Formula& operator=(const Formula& other);
  ~Formula();

  // Throws an input error, with origin and position, where the value is not finite.
  double operator()(const Vec3& position, double time = 0, double shear_rate = 0,
                    double temperature = 0) const;
  // Whether some kind of expression has a variable, a constant or a function of that name.
  static bool is_reserved(const std::string& name);
  bool is_constant() const;
  bool depends_on_time() const { return uses("t"); }
  bool uses(const std::string& variable) const;
  const std::string& origin() const { return origin_; }

 private:
  class Evaluator;
  double value_ = 0;
  std::string origin_;
  std::unique_ptr<Evaluator> evaluator_;
  std::shared_ptr<const Profile> profile_;
};

struct VectorFormula {
  std::array<Formula, 3> components;

  Vec3 operator()(const Vec3& position, double time = 0) const {
    return {components[0](position, time), components[1](position, time),
            components[2](position, time)};
  }
  bool is_constant() const {
    return components[0].is_constant() && components[1].is_constant() &&
           components[2].is_constant();
  }
};

}  // namespace thalweg
